import { fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Command } from '../../../test/support/command.js';
import { POSTGRES, Postgres } from '../../../test/support/postgres.js';
import { toItsEnd } from '../contenders.js';
import { freePort } from '../../../test/support/listen.js';

const HERE = fileURLToPath(new URL('.', import.meta.url));

/** Starts each queue whose server is installed, with a worker process. Returns, by name, the way to run a round on it. */
export async function startPeers(site, jobs, slots) {
  if (!existsSync(`${HERE}node_modules`))
    await toItsEnd(['npm', 'install', '--no-package-lock', '--ignore-scripts'], { cwd: HERE, env: process.env });
  const peers = {};
  const start = async (file, address) => {
    const worker = fork(HERE + file, [address, jobs, slots], { env: { PATH: '/bin:/usr/bin' } });
    site.beforeClose(() => worker.kill('SIGKILL'));
    const answer = () =>
      new Promise((resolve, reject) => {
        worker.removeAllListeners('exit').once('exit', () => reject(new Error(`${file} has ended`)));
        once(worker, 'message').then(resolve, reject);
      });
    await answer();
    return () => worker.send('round') && answer();
  };

  if (spawnSync('redis-server', ['--version']).error) console.log('  No BullMQ: install redis-server.');
  else peers['BullMQ + execa'] = await start('bullmq.js', await startRedis(site));
  if (!existsSync(POSTGRES)) console.log('  No graphile-worker: install postgresql.');
  else {
    const postgres = await Postgres.start({ syncs: true });
    site.onClose(() => postgres.close());
    peers['graphile-worker + execa'] = await start('graphile-worker.js', postgres.url);
  }
  return peers;
}

async function startRedis(site) {
  const port = await freePort();
  const settings = [
    '--port',
    port,
    '--bind',
    '127.0.0.1',
    '--save',
    '',
    '--appendonly',
    'yes',
    '--appendfsync',
    'always',
  ];
  const redis = new Command(['redis-server', ...settings], { cwd: site.folder });
  site.onClose(() => redis.stop('SIGKILL'));
  await redis.until(() => redis.stdout.includes('Ready to accept'));
  return port;
}
