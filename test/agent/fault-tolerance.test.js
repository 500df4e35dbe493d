import { describe, expect, test } from '@jest/globals';
import { chain, daily, planningSites } from '../support/planning-site.js';
import { HOUR, MINUTE } from '../support/pure-plan.js';

// The real engine, journal and link, on a simulated clock and network.

const { siteAt, linkedWith } = planningSites();

test('a 30-day outage across a change of the clocks gives the same occurrences as an unbroken link', async () => {
  const where = { workstation: 'F', timezone: 'America/New_York', calendar: 'BANK' };
  const streams = [
    { name: 'NIGHT', ...where, runCycles: [{ cron: '30 2 * * *' }], jobs: chain(undefined, undefined, undefined) },
    {
      name: 'BANKING',
      ...where,
      runCycles: [{ cron: '0 9,17 * * *', freeDay: 'skip' }],
      follows: ['NIGHT'],
      jobs: chain(undefined),
    },
    {
      name: 'FLAKY',
      ...where,
      runCycles: [{ rule: 'FREQ=WEEKLY;BYDAY=SU', at: '03:00' }],
      jobs: [{ name: 'j0', run: '3', needs: ['DISK'], recovery: { action: 'rerun', delay: '29m' } }],
    },
  ];
  const others = {
    calendars: [{ name: 'BANK', freeDates: ['2027-03-26'] }],
    resources: [{ name: 'DISK', workstation: 'F' }],
  };
  const live = async (isCut) => {
    const site = await linkedWith(streams, others);
    if (isCut) site.cut('F');
    await site.passUntil('2027-03-15T00:00Z', 30 * MINUTE);
    await site.restartAgent('F');
    await site.passUntil('2027-03-31T00:00Z', 30 * MINUTE);
    const heardOf = (await site.jobs({ statuses: ['SUCC'] })).length;
    await site.heal();
    const jobs = (await site.jobs()).map(({ id, status, attemptCount }) => `${id} ${status} ${attemptCount}`);
    const occurrences = (await site.occurrences()).map(({ stream, scheduledAt, status }) => [
      stream.name,
      scheduledAt,
      status,
    ]);
    const logs = await site.controller.engine.store
      .selectFrom('logs')
      .select(['attempt_id', 'size'])
      .orderBy('attempt_id')
      .execute();
    return { heardOf, seen: { jobs, occurrences, logs, starts: streams.map(({ name }) => site.started(name)) } };
  };
  const [unbroken, cut] = [await live(false), await live(true)];
  expect([unbroken.heardOf, cut.heardOf]).toEqual([30 * 3 + 21 * 2, 0]);
  expect(cut.seen).toEqual(unbroken.seen);
  expect(cut.seen.logs).toHaveLength(30 * 3 + 21 * 2 + 4 * 2);
  // 02:30 does not exist on the 14th, so that run is at the first instant after the gap.
  expect(cut.seen.starts[0].filter((start) => /^j0@03-1[345]/.test(start))).toEqual([
    'j0@03-13T07:30',
    'j0@03-14T07:00',
    'j0@03-15T06:30',
  ]);
});

describe.each(['F', 'Z'])('for jobs on %s', (workstation) => {
  test('a time that comes twice in autumn runs once, at its first pass', async () => {
    const site = await siteAt('2027-11-07T00:00Z');
    await site.apply([daily('S', '01:30', chain(workstation), { timezone: 'America/New_York' })]);
    await site.flow();
    await site.passUntil('2027-11-08T12:00Z', 30 * MINUTE);
    expect(site.started('S')).toEqual(['j0@11-07T05:30', 'j0@11-08T06:30']);
  });

  test('a step of the clock by an hour either way causes no double run and no spin, even with a change and a restart', async () => {
    const stream = { name: 'S', timezone: 'UTC', runCycles: [{ cron: '*/20 * * * *' }], jobs: chain(workstation) };
    const site = await linkedWith([stream]);
    await site.passUntil('2027-03-01T01:10Z', 10 * MINUTE);
    site.clock.stepTo(site.clock.now() - HOUR);
    await site.apply([{ ...stream, description: 'changed' }]);
    await site.flow();
    await site.restartController();
    await site.restartAgent(workstation);
    await site.heal();
    let turns = 0;
    site.controller.engine.on('committed', () => (turns += 1));
    await site.flow(20_000);
    expect(turns).toBe(0);
    await site.passUntil('2027-03-01T01:30Z', 10 * MINUTE);
    site.clock.stepTo(site.clock.now() + HOUR);
    await site.flow(3000);
    expect(site.started('S').map((start) => start.slice(-5))).toEqual(['00:20', '00:40', '01:00', '01:20', '02:30']);
  });
});

describe('with the link down', () => {
  test('an agent runs its part of a shared stream for three days, and what depends on another agent waits for the link', async () => {
    const site = await linkedWith([daily('S', '06:00', [...chain('F', 'F', 'Z', 'F')])]);
    site.cut('F');
    await site.passUntil('2027-03-04T00:00Z', HOUR);
    expect(site.started('S')).toEqual(
      ['01', '02', '03'].flatMap((day) => [`j0@03-${day}T06:00`, `j1@03-${day}T06:00`]),
    );
    await site.heal();
    expect((await site.occurrences()).slice(0, 4).map(({ status }) => status)).toEqual([
      'SUCC',
      'SUCC',
      'SUCC',
      'PLAN',
    ]);
  });

  test("a run of another agent's stream that has not been heard of is never taken for an earlier one", async () => {
    const follows = [{ stream: 'FEED', match: 'previous' }];
    const site = await linkedWith([daily('FEED', '05:00', chain('G')), daily('USE', '06:00', chain('F'), { follows })]);
    await site.passUntil('2027-03-01T07:00Z', HOUR);
    site.cut('F');
    await site.passUntil('2027-03-07T07:00Z', HOUR);
    expect([site.started('FEED').length, site.started('USE')]).toEqual([7, ['j0@03-01T06:00']]);
    await site.heal();
    expect(site.started('USE')).toHaveLength(7);
  });

  test('a job that needs a shared resource waits for the controller, and the rest of its stream does not', async () => {
    const jobs = [...chain('F'), { name: 'post', run: '0', workstation: 'F', needs: ['LEDGER'] }];
    const site = await linkedWith([daily('S', '06:00', jobs)], { resources: [{ name: 'LEDGER' }] });
    site.cut('F');
    await site.passUntil('2027-03-01T07:00Z', HOUR);
    expect(site.started('S')).toEqual(['j0@03-01T06:00']);
    await site.heal();
    expect(site.started('S')).toEqual(['j0@03-01T06:00', 'post@03-01T07:00']);
  });

  test('commands are queued, and say so if they came too late', async () => {
    const site = await linkedWith([daily('S', '06:00', chain('F'))]);
    const [today, tomorrow] = await site.jobs();
    site.cut('F');
    for (const { id } of [today, tomorrow]) await site.command('cancel', id);
    await site.passUntil('2027-03-01T07:00Z', HOUR);
    expect((await site.orders()).map(({ status }) => status)).toEqual(['pending', 'pending']);
    await site.heal();
    expect(await site.orders()).toMatchObject([
      { status: 'too-late', message: expect.stringContaining('has already ended') },
      { status: 'done' },
    ]);
    expect((await site.jobs()).slice(0, 2).map(({ status }) => status)).toEqual(['SUCC', 'CANCL']);
  });

  test('an agent that starts again hears of a cancel before it runs what is overdue', async () => {
    const site = await linkedWith([daily('S', '06:00', chain('F'))]);
    site.stopAgent('F');
    site.cut('F');
    await site.command('cancel', (await site.occurrences())[0].id);
    await site.passUntil('2027-03-01T07:00Z', HOUR);
    site.cutOff.clear();
    await site.restartAgent('F');
    await site.flow(5000);
    expect([site.started('S'), (await site.occurrences())[0].status]).toEqual([[], 'CANCL']);
  });

  test.each([
    ['stays on the agent', chain('F'), chain('F')],
    ['moves to another fault-tolerant agent', chain('F'), chain('G')],
    ['moves to the controller', chain('F'), chain('Z')],
    ['is shared with another', chain('F', 'G'), chain('G', 'F')],
  ])(
    'a stream that %s keeps its old definition until the agent has heard, and no day runs twice',
    async (_, before, after) => {
      const site = await linkedWith([daily('S', '06:00', before)]);
      site.cut('F');
      await site.apply([daily('S', '08:00', after)]);
      await site.passUntil('2027-03-02T09:00Z', HOUR);
      await site.heal();
      await site.passUntil('2027-03-03T09:00Z', HOUR);
      expect(site.started('S').filter((start) => start.startsWith('j0'))).toEqual([
        'j0@03-01T06:00',
        'j0@03-02T06:00',
        'j0@03-03T08:00',
      ]);
      expect(await site.orders()).toMatchObject([
        { status: 'too-late', message: expect.stringContaining('2 runs fell due first') },
      ]);
      expect((await site.occurrences()).slice(0, 4).map(({ status }) => status)).toEqual([
        'SUCC',
        'SUCC',
        'SUCC',
        'PLAN',
      ]);
    },
  );
});

test('a rerun onward keeps its order across deciders, even when one of them hears of it late', async () => {
  const site = await linkedWith([daily('S', '06:00', chain('F', 'Z', 'G'))]);
  await site.passUntil('2027-03-01T07:00Z', HOUR);
  site.cut('F');
  await site.command('rerun', (await site.jobs())[0].id, true);
  await site.flow(2000);
  expect(site.started('S')).toHaveLength(3);
  await site.heal();
  expect(site.starts.map(({ job }) => job)).toEqual(['j0', 'j1', 'j2', 'j0', 'j1', 'j2']);
});

test('a recovery job on another agent runs once for each failure', async () => {
  const jobs = [
    { name: 'a', run: '1', workstation: 'F', recovery: { action: 'rerun', attempts: 2, job: 'fix' } },
    { name: 'fix', run: '0', workstation: 'Z' },
  ];
  const site = await linkedWith([{ name: 'S', jobs }]);
  await site.submit('S');
  await site.flow(3000);
  expect(site.starts.map(({ job }) => job)).toEqual(['a', 'fix', 'a', 'fix', 'a']);
});

test("an agent's limit holds for its own jobs and the controller's together", async () => {
  const hang = (name, needs) => ({ name, run: 'hang', needs });
  const streams = [{ name: 'S', workstation: 'F', jobs: [hang('own'), hang('central', ['R'])] }];
  const site = await linkedWith(streams, { resources: [{ name: 'R' }], workstations: [{ name: 'F', limit: 1 }] });
  await site.submit('S');
  await site.flow(2000);
  expect(site.starts).toHaveLength(1);
  site.work.finish(0);
  await site.flow(2000);
  expect(site.starts).toHaveLength(2);
});
