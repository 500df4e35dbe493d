import { readdirSync, utimesSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { takeInstanceLock } from '../../host/instance-lock.ts';
import { Command, ROOT } from '../support/command.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();

function contender() {
  const source = `const { takeInstanceLock } = await import('${ROOT}dist/host/instance-lock.js');
    await takeInstanceLock(process.argv[1], 'agent').then(() => console.log('won'), () => console.log('lost'));
    setInterval(() => {}, 1000);`;
  const command = new Command([process.execPath, '--input-type=module', '-e', source, site.folder]);
  site.onClose(() => command.stop('SIGKILL'));
  return command;
}

test('of several processes that start together, no two win', async () => {
  const contenders = Array.from({ length: 6 }, contender);
  await until(() => contenders.every(({ stdout }) => stdout));
  expect(contenders.filter(({ stdout }) => stdout === 'won\n')).toHaveLength(1);
});

test('the lock of a killed process is taken over, and that of a live one is not', async () => {
  const holder = contender();
  await holder.until(() => holder.stdout);
  await expect(takeInstanceLock(site.folder, 'agent')).rejects.toThrow(`Another agent (pid ${holder.pid})`);
  await holder.stop('SIGKILL');
  (await takeInstanceLock(site.folder, 'agent')).release();
  expect(readdirSync(site.folder)).toEqual([]);
});

test('a holder on another host counts for as long as it keeps its file fresh', async () => {
  const file = site.write('agent.lock.7.1.elsewhere', '');
  const toucher = setInterval(() => utimesSync(file, new Date(), new Date()), 50);
  await expect(takeInstanceLock(site.folder, 'agent').finally(() => clearInterval(toucher))).rejects.toThrow(
    'on another host',
  );
  utimesSync(file, 0, 0);
  (await takeInstanceLock(site.folder, 'agent')).release();
  expect(readdirSync(site.folder)).toEqual([]);
});
