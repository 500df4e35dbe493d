import { Site } from '../../test/support/site.js';
import { IN_A_SHELL, throughOutrider, throughXargs } from './contenders.js';
import { startPeers } from './peers/start-peers.js';
import { interleaveWarm, printRates, ratio } from './rounds.js';
import { usageOf } from './usage.js';

const JOBS = 500;
const SLOTS = 8;
const XARGS = `xargs -P${SLOTS}`;

/** From the submission until every result is committed, beside xargs doing the bare work, and two job queues. */
export async function shortJobs(rounds) {
  console.log(
    `${JOBS} jobs of sh -c /bin/true on ${SLOTS} slots; controller and agent apart, over TLS, with full sync`,
  );
  const site = new Site();
  try {
    const peers = await startPeers(site, JOBS, SLOTS);
    const daemons = [await site.startController(['--tls']), await site.startAgent('BENCH', ['--slots', String(SLOTS)])];
    const costs = [];
    const seconds = await interleaveWarm(rounds, {
      [XARGS]: () => throughXargs(JOBS, SLOTS, ['sh', '-c', '/bin/true']),
      async outrider() {
        const before = daemons.map(usageOf);
        await throughOutrider(site, Array(JOBS).fill(IN_A_SHELL));
        costs.push(daemons.map((daemon, index) => (1000 * (usageOf(daemon).seconds - before[index].seconds)) / JOBS));
      },
      'outrider, run: /bin/true': () => throughOutrider(site, Array(JOBS).fill({ run: '/bin/true' })),
      'outrider, run: /bin/echo x': () => withLogs(site),
      ...peers,
    });
    printRates(JOBS, seconds, XARGS);
    for (const form of Object.keys(seconds).filter((name) => name.startsWith('outrider'))) {
      const times = Object.keys(peers).map((peer) => `${ratio(seconds[peer], seconds[form])} times ${peer}`);
      console.log(`  ${form.padEnd(30)}${times.join(', ')}`);
    }
    const [controller, agent] = costs.at(-1).map((ms) => ms.toFixed(2));
    console.log(`  Processor time for each job in the last round: controller ${controller} ms, agent ${agent} ms`);
  } finally {
    await site.close();
  }
}

/** Logs are shipped in order, so the last job's stands for all. */
async function withLogs(site) {
  const occurrence = await throughOutrider(site, Array(JOBS).fill({ run: '/bin/echo x' }));
  const [{ id }] = await site.api('GET', `/jobs?occurrence=${occurrence}&order=newest&limit=1`);
  const log = String(await site.api('GET', `/jobs/${id}/log?raw=true&follow=true`));
  if (log !== 'x\n') throw new Error(`The last log is "${log}"`);
}
