import { expect, test } from '@jest/globals';
import { MINUTE, planOf } from '../support/pure-plan.js';

const withRecovery = (recovery, ...others) =>
  planOf([{ name: 'a', recovery }, { name: 'next', follows: ['a'] }, ...others]);

test.each([
  ['stop', undefined, 'ABEND HOLD STUCK'],
  ['continue', undefined, 'ABEND INTRO EXEC'],
  ['rerun', undefined, 'INTRO HOLD EXEC'],
  ['stop', 'SUCC', 'ABEND INTRO SUCC EXEC'],
  ['stop', 'ABEND', 'ABEND HOLD ABEND STUCK'],
  ['continue', 'SUCC', 'ABEND INTRO SUCC EXEC'],
  ['continue', 'ABEND', 'ABEND INTRO ABEND EXEC'],
  ['rerun', 'SUCC', 'INTRO HOLD SUCC EXEC'],
  ['rerun', 'ABEND', 'ABEND HOLD ABEND STUCK'],
])('after a failure, %s with a recovery job that is %s leaves %s', (action, fix, statuses) => {
  const run = fix ? withRecovery({ action, job: 'fix' }, { name: 'fix' }) : withRecovery(action);
  run.end('a', 'ABEND');
  expect(run.waits('a')).toEqual(fix ? ['its recovery job fix (INTRO)'] : []);
  if (fix) run.end('fix', fix);
  expect(run.statuses()).toBe(statuses);
});

test('a recovery job that is not needed does not run, and a stream that continued has ended well', () => {
  const [smooth, rough] = [withRecovery({ job: 'fix' }, { name: 'fix' }), withRecovery('continue')];
  smooth.end('a');
  rough.end('a', 'ABEND');
  for (const run of [smooth, rough]) run.end('next');
  expect([smooth.statuses(), rough.statuses()]).toEqual(['SUCC SUCC SUPPR SUCC', 'ABEND SUCC SUCC']);
});

test('reruns wait for their delay, hide the failure from conditions, and end in a question', () => {
  const run = withRecovery(
    { action: 'rerun', attempts: 2, delay: '5m' },
    { name: 'alarm', follows: [{ job: 'a', if: 'ABEND' }] },
  );
  for (let rerun = 0; rerun < 2; rerun += 1) {
    run.end('a', 'ABEND');
    expect(run.pass(5 * MINUTE - 1).statuses()).toBe('HOLD HOLD HOLD WAIT');
    run.pass(1);
  }
  run.end('a', 'ABEND');
  expect([run.statuses(), run.waits('a')]).toEqual([
    'ABEND HOLD INTRO EXEC',
    ['a yes to "a failed on attempt 3. Run it again?"'],
  ]);
  run.command('reply', 'a', 'yes');
  run.end('a', 'ABEND');
  run.command('reply', 'a', 'no');
  expect([run.job('a').attemptCount, run.waits('a')]).toEqual([4, []]);
});

test('a prompt comes before the recovery, and a no ends it', () => {
  const [yes, no] = ['yes', 'no'].map((answer) => {
    const run = withRecovery({ action: 'continue', job: 'fix', prompt: 'Clean up?' }, { name: 'fix' });
    run.end('a', 'ABEND');
    expect(run.statuses()).toBe('ABEND HOLD SUPPR STUCK');
    run.command('reply', 'a', answer);
    return run.statuses();
  });
  expect([yes, no]).toEqual(['ABEND HOLD INTRO EXEC', 'ABEND HOLD SUPPR STUCK']);
});

test.each([
  ['is lost', (run) => run.end('a', 'LOST', { reason: 'lost' })],
  ['is killed', (run) => run.end('a', 'ABEND', { reason: 'killed' })],
  ['fails after its occurrence was cancelled', (run) => [run.commandAll('cancel'), run.end('a', 'ABEND')]],
])('a job that %s is neither rerun nor repeated', (_, act) => {
  const run = planOf([{ name: 'a', recovery: 'rerun', every: '1m' }]);
  act(run);
  expect([run.pass(10 * MINUTE).job('a').attemptCount, run.plan.occurrence('s').status]).toEqual([1, 'ABEND']);
});

test('a recovery job runs where its job does', () => {
  const agents = ['A', 'B'].map((name) => ({ name, slots: name === 'A' ? 9 : 1 }));
  const run = planOf([{ name: 'a', workstation: 'B', recovery: { job: 'fix' } }, { name: 'fix' }], { agents });
  run.end('a', 'FAIL');
  expect(run.job('fix').attempt.agent).toBe('B');
});
