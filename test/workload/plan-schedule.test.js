import { describe, expect, test } from '@jest/globals';
import { plannedIdOf, tagOf } from '../../workload/ids.ts';
import { DAY, HOUR, MINUTE, NOON, PurePlan } from '../support/pure-plan.js';

const stream = (cron, fields) => ({ name: 'S', runCycles: [{ cron }], jobs: [{ name: 'a' }], ...fields });
const scheduled = (definition) => {
  const run = new PurePlan();
  run.schedule(definition);
  return run;
};
const due = (run) => run.runs().filter(({ status }) => status !== 'PLAN');
const story = (run) =>
  due(run)
    .map(({ scheduledAt, status }) => `${(scheduledAt - NOON) / HOUR}:${status}`)
    .join(' ');

test('a stream is always planned at least three days ahead, and a frequent one a hundred runs ahead', () => {
  const [daily, frequent] = [scheduled(stream('0 22 * * *')), scheduled(stream('*/2 * * * * *'))];
  for (let hours = 0; hours < 100; hours += 7) {
    expect(daily.pass(7 * HOUR).plan.schedules.get('S').next).toBeGreaterThan(daily.now + 3 * DAY);
  }
  expect(
    frequent
      .pass(MINUTE)
      .runs()
      .filter(({ status }) => status === 'PLAN'),
  ).toHaveLength(100);
  expect(due(frequent)).toHaveLength(30);
});

test("a cycle's times take the place of the stream's", () => {
  const runCycles = [{ cron: '0 13 * * *', deadline: '+5m' }, { cron: '0 14 * * *' }];
  const [first, second] = scheduled(stream('', { runCycles, deadline: '20:00' })).runs();
  expect([first, second].map(({ terms }) => (terms.deadline - NOON) / MINUTE)).toEqual([65, 480]);
});

test('similar names give different ids, which sort by time', () => {
  const names = Array.from({ length: 20_000 }, (_, index) => `STREAM_${index}`);
  expect(new Set(names.map(tagOf)).size).toBe(names.length);
  expect(plannedIdOf('Z', NOON) < plannedIdOf('A', NOON + 1000)).toBe(true);
});

describe('runs that fall due during a stop', () => {
  test.each([
    ['skip', '1:SUPPR 2:SUPPR 3:SUPPR'],
    [undefined, '1:SUPPR 2:SUPPR 3:EXEC'],
    ['all', '1:EXEC 2:EXEC 3:EXEC'],
  ])('with missed: %s are %s', (missed, expected) => {
    const run = scheduled(stream('0 * * * *', { missed }));
    run.sleep(3.5 * HOUR);
    expect(story(run)).toBe(expected);
  });

  test.each([
    ['skip', 0],
    ['once', 1],
    ['all', 240],
  ])('beyond the plan, with missed: %s, start %i runs and say what was left out', (missed, count) => {
    const run = scheduled(stream('0 * * * *', { missed }));
    const events = run.sleep(10 * DAY + 30 * MINUTE);
    expect(due(run).filter(({ status }) => status === 'EXEC')).toHaveLength(count);
    const left = events.find(({ type }) => type === 'schedule.missed')?.message.match(/left out: (\d+)/)[1] ?? 0;
    expect(due(run).length + Number(left)).toBe(240);
  });

  test('are not missed within a minute, nor before their earliest start', () => {
    const [quick, patient] = [
      scheduled(stream('*/10 * * * * *', { missed: 'skip' })),
      scheduled(stream('0 13 * * *', { missed: 'skip', earliestStart: '20:00' })),
    ];
    quick.sleep(MINUTE);
    patient.sleep(3 * HOUR);
    expect([due(quick).map(({ status }) => status), story(patient)]).toEqual([Array(6).fill('EXEC'), '1:WAIT']);
  });
});

describe('overlap', () => {
  const jobs = [{ name: 'a' }, { name: 'b', follows: ['a'] }];

  test.each([
    [{}, '1:EXEC 2:EXEC 3:EXEC'],
    [{ overlap: 'queue' }, '1:EXEC 2:WAIT 3:WAIT'],
    [{ overlap: 'skip' }, '1:EXEC 2:SUPPR 3:SUPPR'],
    [{ overlap: 'skip', overlapWait: '4m' }, '1:EXEC 2:SUPPR 3:WAIT'],
  ])('%j gives %s', (fields, expected) => {
    expect(story(scheduled(stream('0 * * * *', fields)).pass(3 * HOUR + MINUTE))).toBe(expected);
  });

  test.each([
    ['queue', '1:STUCK 2:WAIT'],
    ['skip', '1:STUCK 2:EXEC'],
  ])('with %s, a stuck run leaves %s', (overlap, expected) => {
    const run = scheduled(stream('0 * * * *', { overlap, jobs })).pass(HOUR);
    run.end(`${due(run)[0].id}.a`, 'ABEND');
    expect(story(run.pass(HOUR))).toBe(expected);
  });

  test('a queue is served in order', () => {
    const run = scheduled(stream('0 * * * *', { overlap: 'queue' })).pass(3 * HOUR);
    run.end(`${due(run)[0].id}.a`);
    expect(story(run)).toBe('1:SUCC 2:EXEC 3:WAIT');
  });
});

describe('a change of definition', () => {
  const twoJobs = [{ name: 'new' }, { name: 'a', run: 'corrected' }];

  test('replaces the planned runs and leaves the one that is due', () => {
    const run = scheduled(stream('0 * * * *')).pass(HOUR);
    run.schedule(stream('0 * * * *', { jobs: twoJobs }));
    expect(
      run
        .runs()
        .slice(0, 3)
        .map(({ id }) => run.statuses(id)),
    ).toEqual(['INTRO EXEC', 'HOLD HOLD PLAN', 'HOLD HOLD PLAN']);
  });

  test.each([
    ['0 22 * * *', 'at the same time'],
    ['0 23 * * *', 'at another time of that day'],
  ])('to %s keeps what operators did to a run %s', (cron) => {
    const run = scheduled(stream('0 22 * * *'));
    const [tonight, tomorrow] = run.runs();
    run.command('priority', `${tonight.id}.a`, 50);
    run.command('hold', `${tonight.id}.a`);
    run.commandAll('cancel', tomorrow.id);
    run.schedule(stream(cron, { jobs: twoJobs }));
    const [first, second, third] = run.pass(3 * DAY).runs();
    expect([first, second, third].map(({ id }) => run.statuses(id))).toEqual([
      'HOLD HOLD HOLD',
      'CANCL CANCL CANCL',
      'INTRO INTRO EXEC',
    ]);
    expect(run.job(`${first.id}.a`)).toMatchObject({ definition: { run: 'corrected' }, marks: { priority: 50 } });
  });

  test('says so when an edited run has nothing to take its place', () => {
    const run = scheduled(stream('0 22 * * *'));
    run.commandAll('hold', run.runs()[0].id);
    const messages = run.schedule(stream('0 22 * * 2-5')).flatMap(({ message }) => message ?? []);
    expect(messages).toEqual([expect.stringContaining('no longer applies')]);
  });

  test('moves a successor over to the new run of its predecessor', () => {
    const run = scheduled(stream('0 22 * * *')).submit({
      name: 'USER',
      jobs: [{ name: 'u', follows: [{ stream: 'S', job: 'a' }] }],
    });
    run.schedule(stream('0 13 * * *'));
    run.pass(HOUR).end(`${run.runs()[1].id}.a`);
    expect(run.statuses('user')).toBe('INTRO EXEC');
  });
});
