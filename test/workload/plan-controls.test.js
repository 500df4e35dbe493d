import { describe, expect, test } from '@jest/globals';
import { assignmentOf } from '../../workload/plan/assignment.ts';
import { capacityOf } from '../../workload/plan/usage.ts';
import { HOUR, MINUTE, NOON, planOf, PurePlan } from '../support/pure-plan.js';

const named = (...definitions) => definitions.map((job, index) => ({ name: `j${index}`, ...job }));
const typesOf = (run, pattern) => run.events.map(({ type }) => type).filter((type) => pattern.test(type));

describe('times', () => {
  test.each([
    ['14:30', {}, '2027-03-01T14:30'],
    ['+90m', {}, '2027-03-01T13:30'],
    ['04:00 +1d', {}, '2027-03-02T04:00'],
    ['04:00', { startOfDay: '06:00' }, '2027-03-02T04:00'],
    ['14:30', { timezone: 'Europe/Berlin' }, '2027-03-01T13:30'],
    ['02:30 +13d', { timezone: 'America/New_York' }, '2027-03-14T07:00'],
  ])('an earliest start of %s with %j is %s UTC', (earliestStart, stream, time) => {
    const run = planOf(named({ earliestStart }), stream);
    expect(run.pass(Date.parse(`${time}Z`) - NOON - 1).statuses()).toBe('HOLD WAIT');
    expect(run.pass(1).statuses()).toBe('INTRO EXEC');
  });

  test.each([
    ['suppress', 'INTRO SUPPR SUPPR EXEC'],
    ['cancel', 'INTRO CANCL INTRO EXEC'],
    ['continue', 'INTRO HOLD HOLD EXEC'],
  ])('at its latest start, %s leaves %s', (onLatestStart, statuses) => {
    const run = planOf(named({}, { follows: ['j0'], latestStart: '13:00', onLatestStart }, { follows: ['j1'] }));
    expect(run.pass(HOUR - 1).statuses()).toBe('INTRO HOLD HOLD EXEC');
    expect(run.pass(1).statuses()).toBe(statuses);
    expect(typesOf(run, /late/)).toHaveLength(Number(onLatestStart === 'continue'));
  });

  test("a stream's latest start goes on applying, and a rerun of the occurrence overrules it", () => {
    const run = planOf(named({}, { follows: ['j0'] }, { follows: ['j1'] }), { latestStart: '+1h' });
    run.pass(HOUR).end('j0');
    expect([run.statuses(), run.message('j1')]).toEqual([
      'SUCC SUPPR SUPPR SUPPR',
      "Not started by its stream's latest start",
    ]);
    run.rerunFrom(undefined, 's');
    expect(run.statuses()).toBe('SUCC INTRO HOLD EXEC');
  });

  test('a job that waits for a slot does not start after its latest start', () => {
    const run = planOf(named({ priority: 50 }, { latestStart: '+1m' }), { agents: [{ name: 'A', slots: 1 }] });
    run.now += 2 * MINUTE;
    run.end('j0');
    expect(run.statuses()).toBe('SUCC SUPPR SUPPR');
  });

  test('without carry-forward, what has not started by the end of the day is suppressed', () => {
    const run = planOf(named({}, { follows: ['j0'] }), { carryForward: false });
    run.end('j0', 'ABEND');
    expect(run.pass(12 * HOUR - 1).statuses()).toBe('ABEND HOLD STUCK');
    expect(run.pass(1).statuses()).toBe('ABEND SUPPR ABEND');
  });

  test('a deadline marks a job late once, and kills it only if asked to', () => {
    const run = planOf(named({ deadline: '+1m' }, { deadline: '+1m', onDeadline: 'kill', recovery: 'rerun' }), {
      deadline: '+2m',
    });
    run.pass(HOUR);
    expect(typesOf(run, /late|kill/)).toEqual(['job.late', 'job.late', 'job.kill-requested', 'occurrence.late']);
    run.end('j1', 'ABEND', { reason: 'killed' });
    expect([run.statuses(), run.message('j1')]).toEqual(['INTRO ABEND EXEC', 'Told to stop at its deadline']);
  });

  test('a maximum duration counts from the start, and to kill is left to the agent as a timeout', () => {
    const run = planOf(named({ maxDuration: '10m' }, { maxDuration: '10m', onMaxDuration: 'kill', timeout: '1h' }));
    run.pass(HOUR).start('j0');
    expect(typesOf(run.pass(10 * MINUTE - 1), /overran/)).toEqual([]);
    expect(typesOf(run.pass(HOUR), /overran/)).toEqual(['job.overran']);
    const job = run.job('j1');
    expect(assignmentOf(run.plan, job, job.attempt, 'host').job).toEqual({
      name: 'j1',
      timeout: '10m',
    });
  });

  test('a repeat keeps to its grid, goes on after a failure, stops at the latest start, and only then frees successors', () => {
    const run = planOf(named({ every: '10m', earliestStart: '12:00', latestStart: '12:45' }, { follows: ['j0'] }));
    const starts = [];
    for (const [minutes, status] of [
      [1, 'SUCC'],
      [13, 'ABEND'],
      [1, 'SUCC'],
      [1, 'SUCC'],
    ]) {
      while (run.job('j0').status === 'HOLD') run.pass(MINUTE);
      starts.push((run.job('j0').attempt.dispatchedAt - NOON) / MINUTE);
      expect(run.job('j1').status).toBe('HOLD');
      run.pass(minutes * MINUTE).end('j0', status);
    }
    expect([starts, run.statuses()]).toEqual([[0, 10, 30, 40], 'SUCC INTRO EXEC']);
  });
});

describe('order and limits', () => {
  test("the stream's priority goes first, then the job's, then the earlier deadline; priority 0 never starts", () => {
    const run = new PurePlan({ agents: [{ name: 'A', slots: 1 }] }).submit({ name: 'FIRST', jobs: named({}) });
    run.submit({ name: 'S', jobs: named({}, { deadline: '18:00' }, { priority: 99 }, { priority: 0 }) });
    run.submit({ name: 'URGENT', priority: 11, jobs: named({ priority: 1 }) });
    const order = ['first.j0', 'urgent.j0', 's.j2', 's.j1', 's.j0'];
    for (const path of order) run.end(path);
    expect([run.statuses(), run.waits('j3')]).toEqual(['SUCC SUCC SUCC HOLD HOLD', ['a priority above 0']]);
    run.command('priority', 'j3', 5);
    expect(run.job('j3').status).toBe('INTRO');
  });

  test("an urgent job passes the workstation's limit, but not the stream's", () => {
    const workstations = [{ name: 'A', limit: 1 }];
    const run = planOf(named({}, {}), { workstations });
    expect(run.waits('j1')).toEqual(['room under the limit of A']);
    run.submit({ name: 'GO', limit: 1, jobs: named({ priority: 101 }, { priority: 101 }) });
    expect([run.statuses('go'), run.waits('go.j1')]).toEqual([
      'INTRO READY EXEC',
      ["room under the stream's limit of 1"],
    ]);
  });

  test("a pool's limit counts the jobs that ask for it, and a paused member takes none", () => {
    const agents = ['A', 'B'].map((name) => ({ name, slots: 5, pool: 'P' }));
    const workstations = [
      { name: 'P', limit: 2 },
      { name: 'A', paused: true },
    ];
    const run = planOf(named({}, {}, {}, { workstation: 'A' }), { agents, workstations, workstation: 'P' });
    expect(run.plan.jobsOf('s').map(({ attempt }) => attempt?.agent)).toEqual(['B', 'B', undefined, undefined]);
    expect([run.waits('j2'), run.waits('j3')]).toEqual([['room under the limit of P'], ['A to be resumed']]);
  });
});

describe('resources', () => {
  const need = (quantity, mode) => ({ needs: [{ name: 'db', quantity, mode }] });
  const resources = [{ name: 'DB', quantity: 10 }];

  test('sharers overlap on the same units, and a waiter holds nothing', () => {
    const run = planOf(named(need(4, 'shared'), need(4, 'shared'), need(7), need(6), need(3, 'shared')), { resources });
    expect([run.statuses(), run.waits('j2')]).toEqual([
      'INTRO INTRO HOLD INTRO INTRO EXEC',
      ['7 of resource db (10 of 10 in use)'],
    ]);
    run.end('j3', 'ABEND');
    run.end('j0');
    expect(run.job('j2').status).toBe('HOLD');
    run.end('j1');
    expect(run.job('j2').status).toBe('INTRO');
  });

  test('an unavailable resource is granted to nobody, and then by priority', () => {
    const run = planOf(named(need(1), { ...need(1), priority: 20 }), { resources: [{ name: 'DB', available: false }] });
    expect([run.statuses(), run.waits('j0')]).toEqual(['HOLD HOLD WAIT', ['resource db (unavailable)']]);
    run.plan.capacity = capacityOf([{ name: 'DB' }], []);
    run.decide();
    expect(run.statuses()).toBe('HOLD INTRO EXEC');
  });

  test('a stream holds its resource until all of it has ended, and a rerun waits for it again', () => {
    const stream = { name: 'S', ...need(10), jobs: named({}, { follows: ['j0'] }) };
    const run = new PurePlan({ resources }).submit(stream).pass(1).submit(stream, 'next');
    run.end('j0');
    expect(run.waits('next.j0')).toEqual(['10 of resource db (10 of 10 in use)']);
    run.end('j1', 'ABEND');
    run.command('rerun', 'j1');
    expect([run.statuses(), run.statuses('next')]).toEqual(['SUCC HOLD WAIT', 'INTRO HOLD EXEC']);
  });
});

test('an occurrence that leaves memory gives its resources back', () => {
  const run = planOf(named({}), { resources: [{ name: 'DB' }], needs: ['DB'] });
  run.plan.apply({ type: 'occurrence.withdrawn', occurrence: run.plan.occurrence('s') });
  expect(run.plan.usage.units('DB')).toBe(0);
});

describe('operators', () => {
  test('a prompt waits for a yes, on the stream and on a job', () => {
    const run = planOf(named({ prompt: 'Sure?' }), { prompt: 'Books closed?' });
    expect([run.statuses(), run.waits('j0')]).toEqual(['HOLD HOLD', ['a yes to "Books closed?"', 'a yes to "Sure?"']]);
    run.commandAll('reply', 's', 'yes');
    run.command('reply', 'j0', 'no');
    expect(run.statuses()).toBe('HOLD HOLD');
    run.command('reply', 'j0', 'yes');
    expect(run.statuses()).toBe('INTRO EXEC');
    expect(() => run.command('reply', 'j0', 'yes')).toThrow('has no open prompt');
  });

  test('a NOP job is passed over in its turn, needs no resource, and can be undone', () => {
    const run = planOf(named({}, { follows: ['j0'], needs: ['none'] }, { follows: ['j1'], nop: true }));
    run.command('nop', 'j1');
    run.command('nop', 'j2', false);
    expect(run.statuses()).toBe('INTRO HOLD HOLD EXEC');
    run.end('j0');
    expect([run.statuses(), run.job('j1').attemptCount]).toEqual(['SUCC SUCC INTRO EXEC', 0]);
  });

  test('nothing follows a job that needs confirming until an operator gives its result', () => {
    const run = planOf(named({ confirm: true }, { follows: ['j0'] }));
    run.end('j0');
    expect([run.statuses(), run.waits('j0')]).toEqual(['SUCC HOLD HOLD', ['an operator to confirm its result']]);
    run.command('confirm', 'j0', 'ABEND');
    expect(run.statuses()).toBe('ABEND HOLD STUCK');
    run.command('confirm', 'j0', 'SUCC');
    expect(run.statuses()).toBe('SUCC INTRO EXEC');
  });

  test('a late result does not take back a confirmation, and the attempt keeps the truth', () => {
    const run = planOf(named({}, { follows: ['j0'] }));
    run.command('abandon', 'j0');
    run.command('confirm', 'j0', 'SUCC');
    run.end('j0', 'ABEND');
    expect([run.statuses(), run.job('j0').attempt.status]).toEqual(['SUCC INTRO EXEC', 'ABEND']);
  });
});
