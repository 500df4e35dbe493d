import { describe, expect, test } from '@jest/globals';
import { DAY, HOUR, planOf, PurePlan } from '../support/pure-plan.js';

describe('conditions', () => {
  const branches = [
    { name: 'a' },
    { name: 'good', follows: [{ job: 'a', if: 'SUCC' }] },
    { name: 'bad', follows: [{ job: 'a', if: 'abend | fail' }] },
    { name: 'both', follows: ['good', 'bad'] },
  ];

  test('the branch that is not taken is suppressed, and a plain successor of both goes on', () => {
    const run = planOf(branches);
    run.end('a');
    expect(run.statuses()).toBe('SUCC INTRO SUPPR HOLD EXEC');
    run.end('good');
    run.end('both');
    expect(run.statuses()).toBe('SUCC SUCC SUPPR SUCC SUCC');
  });

  test('a rerun of the predecessor has its conditions judged again', () => {
    const run = planOf(branches.slice(0, 3));
    run.end('a', 'ABEND');
    run.end('bad');
    expect(run.statuses()).toBe('ABEND SUPPR SUCC ABEND');
    run.command('rerun', 'a');
    run.end('a');
    expect(run.statuses()).toBe('SUCC INTRO SUCC EXEC');
  });

  test.each([
    ['LOST', (run) => run.end('a', 'LOST'), 'LOST HOLD HOLD HOLD STUCK'],
    ['unfinished', (run) => run.start('a'), 'EXEC HOLD HOLD HOLD EXEC'],
  ])('no branch is chosen after a predecessor that is %s', (_, act, statuses) => {
    const run = planOf(branches);
    act(run);
    expect(run.statuses()).toBe(statuses);
  });

  test('a return code chooses a branch, and EXEC is met at the start', () => {
    const tests = ['RC = 4', 'RC > 4', 'EXEC'];
    const run = planOf([{ name: 'a' }, ...tests.map((text) => ({ name: text, follows: [{ job: 'a', if: text }] }))]);
    run.start('a');
    expect(run.statuses()).toBe('EXEC HOLD HOLD INTRO EXEC');
    run.end('a', 'SUCC', { returnCode: 4 });
    expect(run.statuses()).toBe('SUCC INTRO SUPPR INTRO EXEC');
  });

  test('a false condition waits for the plain predecessors, so that nothing overtakes them', () => {
    const run = planOf([
      { name: 'a' },
      { name: 'slow' },
      { name: 'b', follows: ['slow', { job: 'a', if: 'ABEND' }] },
      { name: 'c', follows: ['b'] },
    ]);
    run.end('a');
    expect(run.statuses()).toBe('SUCC INTRO HOLD HOLD EXEC');
    run.end('slow');
    expect(run.statuses()).toBe('SUCC SUCC SUPPR INTRO EXEC');
  });
});

describe('joins', () => {
  const twoOfThree = (extra) => [
    ...['a', 'b', 'c'].map((name) => ({ name })),
    { name: 'join', follows: [{ atLeast: 2, of: ['a', 'b', 'c'].map((job) => ({ job, ...extra })) }] },
  ];

  test('a join is met by enough of its members', () => {
    const run = planOf(twoOfThree());
    run.end('a');
    run.end('b', 'ABEND');
    expect(run.waits('join')).toEqual([
      'b (ABEND) [1 of the 2 needed are met]',
      'c (INTRO) [1 of the 2 needed are met]',
    ]);
    run.end('c');
    expect(run.job('join').status).toBe('INTRO');
  });

  test('a join of conditions is suppressed as soon as it is out of reach', () => {
    const run = planOf(twoOfThree({ if: 'SUCC' }));
    run.end('a', 'ABEND');
    run.end('b', 'ABEND');
    expect(run.statuses()).toBe('ABEND ABEND INTRO SUPPR EXEC');
  });
});

describe('other streams', () => {
  const feed = { name: 'FEED', jobs: [{ name: 'get' }, { name: 'tidy' }] };
  const after = (follows) => ({ name: 'S', jobs: [{ name: 'use', follows: [{ stream: 'feed', ...follows }] }] });

  test('a run that has not been submitted is waited for, and a job is followed without its stream', () => {
    const run = new PurePlan().submit(after({ job: 'GET' }));
    expect([run.statuses(), run.waits('use')]).toEqual(['HOLD WAIT', ['a run of stream feed on the same day']]);
    run.pass(HOUR).submit(feed);
    expect(run.waits('use')).toEqual(['feed.get (INTRO)']);
    run.end('feed.get');
    expect(run.statuses()).toBe('INTRO EXEC');
  });

  test.each([
    [{}, 'today-early'],
    [{ match: 'previous' }, 'today-early'],
    [{ from: '-30h', to: '-20h' }, 'yesterday'],
    [{ from: '+1h', to: '+1d' }, 'today-late'],
  ])('%j picks the closest earlier run, else the closest later one', (match, picked) => {
    const run = new PurePlan()
      .submit(feed, 'yesterday')
      .pass(DAY - HOUR)
      .submit(feed, 'today-early')
      .pass(HOUR);
    run
      .submit(after(match))
      .pass(2 * HOUR)
      .submit(feed, 'today-late')
      .pass(HOUR)
      .submit(feed, 'today-later');
    const [{ best }] = run.plan.occurrenceEntry('s').references;
    expect(best.occurrence.id).toBe(picked);
  });

  test("yesterday's run is not of the same day, unless the day starts later", () => {
    const statusWith = (startOfDay) => {
      const run = new PurePlan().submit({ ...feed, jobs: [] });
      return run
        .pass(14 * HOUR)
        .submit({ ...after(), startOfDay })
        .job('use').status;
    };
    expect([statusWith(undefined), statusWith('06:00')]).toEqual(['HOLD', 'INTRO']);
  });

  test.each([
    [{ match: 'previous' }, 'INTRO'],
    [{ match: 'previous', ifNone: 'wait' }, 'HOLD'],
    [{ ifNone: 'run' }, 'INTRO'],
  ])('with no run to match, %j leaves the job %s', (keys, status) => {
    expect(new PurePlan().submit(after(keys)).job('use').status).toBe(status);
  });

  test("a stream's own dependency holds back every job, even one whose predecessor is cancelled", () => {
    const run = new PurePlan()
      .submit(feed)
      .submit({ name: 'S', follows: ['FEED'], jobs: [{ name: 'a' }, { name: 'b', follows: ['a'] }] });
    run.command('cancel', 'a');
    run.end('feed.get');
    expect([run.statuses(), run.waits('b')]).toEqual(['CANCL HOLD WAIT', ['stream FEED (EXEC)']]);
    run.end('feed.tidy');
    expect(run.statuses()).toBe('CANCL INTRO EXEC');
  });

  test('a stream waits for its own previous run, and an operator can waive that', () => {
    const daily = { name: 'S', follows: [{ match: 'previous' }], jobs: [{ name: 'a' }] };
    const run = new PurePlan().submit(daily, 'first');
    run.end('first.a', 'ABEND');
    run.pass(DAY).submit(daily);
    expect(run.waits('a')).toEqual(['stream S (ABEND)']);
    run.commandAll('waive');
    expect(run.statuses()).toBe('INTRO EXEC');
  });

  test('an occurrence that others depend on stays in memory until they have ended', () => {
    const run = new PurePlan().submit({ ...feed, jobs: [] }).submit(after());
    run.plan.unloadEnded();
    expect(run.runs()).toHaveLength(2);
    run.end('use');
    run.plan.unloadEnded();
    expect(run.runs()).toEqual([]);
  });
});

test('a rerun from a job onward runs its successors again, in order, and nothing else', () => {
  const run = planOf([
    { name: 'a' },
    { name: 'b', follows: ['a'] },
    { name: 'c', follows: ['b'] },
    { name: 'side', follows: ['a'] },
  ]);
  for (const name of ['a', 'b', 'c', 'side']) run.end(name);
  run.rerunFrom('b');
  expect(run.statuses()).toBe('SUCC INTRO HOLD SUCC EXEC');
  expect(() => run.rerunFrom('a')).toThrow('Job b (s-2) has not ended');
});
