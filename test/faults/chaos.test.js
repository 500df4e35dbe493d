import { expect } from '@jest/globals';
import { Command, ROOT } from '../support/command.js';
import { needs } from '../support/needs.js';
import { POSTGRES } from '../support/postgres.js';

const chaos = (...args) =>
  new Command([process.execPath, 'scripts/chaos/run.js', '--rounds', '1', ...args], { cwd: ROOT }).ended;

needs('linux')('a short round of chaos passes', async () => {
  expect(await chaos('--jobs', '120', '--faults', '20')).toMatchObject({
    stdout: expect.stringContaining('Passed'),
    code: 0,
  });
});

needs('linux', POSTGRES)('a short round passes on two controllers', async () => {
  expect(await chaos('--cluster', '--jobs', '40', '--faults', '6')).toMatchObject({
    stdout: expect.stringMatching(/controller (kills|pauses)[^]*Passed/),
    code: 0,
  });
});

needs('linux')('chaos fails when a restarted agent is made to start its jobs again', async () => {
  expect(await chaos('--jobs', '120', '--faults', '12', '--sabotage', 'journal')).toMatchObject({
    stdout: expect.stringMatching(/ran [2-9] times/),
    code: 1,
  });
});
