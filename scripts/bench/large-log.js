import { once } from 'node:events';
import { createWriteStream, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { Site } from '../../test/support/site.js';
import { throughOutrider, toItsEnd } from './contenders.js';
import { interleave, printRates, spread } from './rounds.js';
import { peakDuring, usageOf } from './usage.js';

const MEBIBYTES = 1024;
const BYTES = MEBIBYTES * 1024 * 1024;
const SEND = 'process.stdin.pipe(require("net").connect(process.argv[1], "127.0.0.1"))';
const COPY = 'a TCP copy to a file';

/** From the submission until the collector has synced the last byte, beside the same output sent to a file and synced. */
export async function largeLog(rounds) {
  console.log('A job that prints 1 GiB, on loopback');
  const sites = { outrider: new Site(), 'outrider, over TLS': new Site() };
  try {
    const source = sites.outrider.path('source');
    await toItsEnd([
      'sh',
      '-c',
      `yes '2030-01-01 00:00:00 posted one more line of the ledger' | head -c ${BYTES} >"$0"; sync "$0"`,
      source,
    ]);
    const [contenders, growth] = [{ [COPY]: () => copy(source, sites.outrider.path('copy')) }, {}];
    for (const [name, site] of Object.entries(sites)) {
      await site.startController(site === sites.outrider ? [] : ['--tls']);
      const agent = await site.startAgent();
      await site.run({ run: 'echo warm' });
      const start = usageOf(agent).megabytes;
      growth[name] = [];
      contenders[name] = async () => {
        growth[name].push((await peakDuring(agent, () => ship(site, source))) - start);
        return () => deleteLogs(site);
      };
    }
    printRates(MEBIBYTES, await interleave(rounds, contenders), COPY, 'MiB');
    for (const name of Object.keys(sites)) console.log(`  ${name}: the agent grows by ${spread(growth[name], 0)} MB`);
  } finally {
    for (const site of Object.values(sites)) await site.close();
  }
}

async function copy(source, target) {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const receive = ([socket]) => pipeline(socket, createWriteStream(target, { flush: true, highWaterMark: 4 << 20 }));
  const send = ['sh', '-c', 'cat "$0" | "$1" -e "$2" "$3"', source, process.execPath, SEND, server.address().port];
  await Promise.all([once(server, 'connection').then(receive), toItsEnd(send)]);
  server.close();
  return () => {
    if (statSync(target).size !== BYTES) throw new Error('The copy is short');
    rmSync(target);
  };
}

async function ship(site, source) {
  const occurrence = await throughOutrider(site, [{ with: { program: 'cat', args: [source] } }]);
  const [{ id }] = await site.jobs(`occurrence=${occurrence}`);
  const last = await site.api('GET', `/jobs/${id}/log?raw=true&follow=true&offset=${BYTES - 1}`);
  if (last.length !== 1) throw new Error('The log has another size');
}

/** Or the disk would still be writing them in the next contender's time. */
async function deleteLogs(site) {
  await toItsEnd(['sh', '-c', 'find "$0/A1/stdlist" "$0/controller/logs" -type f -delete; sync -f "$0"', site.folder]);
}
