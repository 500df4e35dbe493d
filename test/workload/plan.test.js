import { expect, test } from '@jest/globals';
import { submitStream } from '../../workload/plan/submit.ts';
import { NOON, planOf } from '../support/pure-plan.js';

const chain = [{ name: 'a' }, { name: 'b', follows: ['A'] }, { name: 'c', follows: ['b'] }];

test('a failed job holds its successors until a rerun succeeds', () => {
  const run = planOf(chain);
  run.end('a', 'ABEND');
  expect(run.statuses()).toBe('ABEND HOLD HOLD STUCK');
  expect(run.waits('b')).toEqual(['a (ABEND)']);
  run.command('rerun', 'a');
  expect(run.job('a').attempt.id).toBe('s-1.2');
  run.end('a', 'SUCC');
  expect(run.statuses()).toBe('SUCC INTRO HOLD EXEC');
});

test('cancelling a job frees its successors, and cancelling the occurrence frees none', () => {
  const [one, all] = [planOf(chain), planOf(chain)];
  one.command('cancel', 'b');
  all.commandAll('cancel');
  expect([one.statuses(), all.statuses()]).toEqual(['INTRO CANCL INTRO EXEC', 'INTRO CANCL CANCL EXEC']);
});

test('a held job stays held when its predecessor ends', () => {
  const run = planOf(chain);
  run.command('hold', 'b');
  run.end('a', 'SUCC');
  expect([run.statuses(), run.waits('b')]).toEqual(['SUCC HOLD HOLD HOLD', ['release by an operator']]);
  run.command('release', 'b');
  expect(run.statuses()).toBe('SUCC INTRO HOLD EXEC');
});

test('a true result overrules a LOST that was declared without one, and nothing overrules a true result', () => {
  const run = planOf(chain);
  run.command('abandon', 'a');
  expect(run.job('a').status).toBe('LOST');
  run.end('a', 'SUCC');
  expect(run.end('a', 'ABEND')).toEqual([]);
  expect(run.statuses()).toBe('SUCC INTRO HOLD EXEC');
});

test('a job goes to the eligible agent with the most free slots', () => {
  const agents = [
    { name: 'A', slots: 1, pool: 'P' },
    { name: 'B', slots: 3, pool: 'P' },
    { name: 'C', slots: 2 },
  ];
  const wanted = ['p', 'p', undefined, 'a', 'a', 'nowhere'];
  const run = planOf(
    wanted.map((workstation, index) => ({ name: `j${index}`, workstation })),
    { agents },
  );
  expect(run.plan.jobsOf('s').map(({ attempt }) => attempt?.agent)).toEqual(['B', 'B', 'C', 'A', undefined, undefined]);
  expect([run.waits('j4'), run.waits('j5')]).toEqual([['a free slot on a'], ['nowhere to come online']]);
});

test.each([
  [{ status: 'pending' }, 'is pending'],
  [{ validFrom: '2027-03-02' }, 'is not valid before 2027-03-02'],
  [{ validTo: '2027-03-01', timezone: 'Pacific/Auckland' }, 'is not valid after 2027-03-01'],
])('a stream with %j cannot be submitted', (fields, cause) => {
  expect(() =>
    submitStream({ name: 'S', jobs: [], timezone: 'UTC', ...fields }, { id: 's', scheduledAt: NOON }),
  ).toThrow(cause);
});
