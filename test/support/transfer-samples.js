import { spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, existsSync } from 'node:fs';
import { afterAll, beforeAll } from '@jest/globals';
import ssh2 from 'ssh2';
import { scriptedFtp } from './scripted-ftp.js';
import { until } from './until.js';
import { listen } from './listen.js';

/** For the conformance suite. The servers run in the test's process, so that the suite needs neither root nor a package. */
export function transferSamples(site) {
  const cleanUps = [];
  const suite = { onClose: (cleanUp) => cleanUps.push(cleanUp) };
  let ftp, ssh;
  beforeAll(async () => {
    ftp = await scriptedFtp(suite, { day: 'pay' }, { RETR: retrieve });
    ssh = await commandServer(suite);
  });
  afterAll(() => Promise.all(cleanUps.map((cleanUp) => cleanUp())));

  async function retrieve(_name, send) {
    const [runs, gate] = [site.path('runs'), site.path('go')];
    appendFileSync(runs, 'run\n');
    await until(() => existsSync(gate) || !existsSync(runs));
    await send('pay');
    return '226 Done';
  }

  return {
    filetransfer: {
      code: 0,
      begins: (watched) => watched.output() && site.read('runs'),
      settings: () => ({ ...ftp, direction: 'download', remote: 'day', local: 'day' }),
      output: /^Connecting to .*\nCopied day to day: 3 bytes\nTransferred 1 of 1 file, 3 bytes\n$/,
      runs: 'run\n',
    },
    remotecommand: {
      code: 3,
      settings: () => ({ ...ssh, command: `echo run >>${site.path('runs')}; echo begun; ${site.gate('go')}; exit 3` }),
      output: /^begun\n$/,
      runs: 'run\n',
    },
  };
}

async function commandServer(suite) {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const key = privateKey.export({ type: 'sec1', format: 'pem' });
  const server = new ssh2.Server({ hostKeys: [key] }, (client) => {
    client.on('error', () => undefined).on('authentication', (login) => login.accept());
    client.on('session', (acceptSession) =>
      acceptSession().on('exec', async (accept, _reject, { command }) => {
        const [channel, shell] = [accept(), spawn('sh', ['-c', command])];
        client.on('close', () => shell.kill());
        shell.stdout.pipe(channel, { end: false });
        const [code] = await once(shell, 'close');
        channel.exit(code ?? 1);
        channel.end();
      }),
    );
  });
  const hostKey = `ecdsa-sha2-nistp256 ${ssh2.utils.parseKey(key).getPublicSSH().toString('base64')}`;
  return { host: '127.0.0.1', port: await listen(suite, server), hostKey };
}
