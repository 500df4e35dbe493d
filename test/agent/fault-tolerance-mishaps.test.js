import { describe, expect, test } from '@jest/globals';
import { revokeAgent } from '../../controller/agents/enrolment.ts';
import { chain, daily, planningSites } from '../support/planning-site.js';
import { DAY, HOUR } from '../support/pure-plan.js';

const { linkedWith } = planningSites();
const revoke = (site, name) => site.turn((turn) => revokeAgent(turn, name, 'test'));
const enrolAgain = (site, name) => site.turn((turn) => turn.saveAgent({ ...turn.state.agent(name), revoked_at: null }));

test('a stream that is changed as another begins to follow it runs by the new definition alone', async () => {
  const site = await linkedWith([daily('A', '06:00', chain('F'))]);
  await site.apply([daily('A', '07:00', chain('F')), daily('B', '08:00', chain('F'), { follows: ['A'] })]);
  await site.flow();
  await site.passUntil('2027-03-01T09:00Z', HOUR);
  expect([site.started('A'), site.started('B')]).toEqual([['j0@03-01T07:00'], ['j0@03-01T08:00']]);
});

describe('a rerun', () => {
  test('onward is refused whole while a job of another decider is running', async () => {
    const site = await linkedWith([
      { name: 'S', jobs: chain('Z', 'F').with(1, { ...chain('Z', 'F')[1], run: 'hang' }) },
    ]);
    await site.submit('S');
    await site.flow(2000);
    await expect(site.command('rerun', (await site.jobs())[0].id, true)).rejects.toThrow('has not ended');
    await site.flow(2000);
    expect(site.starts).toHaveLength(2);
  });

  test('of an abandoned job is refused if the job turns out to have ended well', async () => {
    const site = await linkedWith([{ name: 'S', jobs: [{ name: 'pay', run: 'hang', workstation: 'F' }] }]);
    await site.submit('S');
    await site.flow(2000);
    site.cut('F');
    site.work.finish(0);
    const [{ id }] = await site.jobs();
    for (const command of ['abandon', 'rerun']) await site.command(command, id);
    await site.heal();
    expect([site.starts.length, (await site.jobs())[0].status]).toEqual([1, 'SUCC']);
  });
});

describe('after a restore from before a change', () => {
  test.each([
    ['of time', daily('S', '07:00', chain('F', 'Z'))],
    ['of place', daily('S', '06:00', chain('F', 'F').concat({ name: 'other', run: '0', workstation: 'Z' }))],
  ])('%s, a shared stream runs once, by the restored definition', async (_, changed) => {
    const site = await linkedWith([daily('S', '06:00', chain('F', 'Z'))]);
    const restore = site.backUp();
    await site.apply([changed]);
    await site.flow();
    await restore();
    await site.heal();
    await site.passUntil('2027-03-01T09:00Z', HOUR);
    expect(site.started('S')).toEqual(['j0@03-01T06:00', 'j1@03-01T06:00']);
  });

  test('that moved a job within its stream, the result is known by name', async () => {
    const site = await linkedWith([daily('S', '06:00', chain('F'))]);
    const restore = site.backUp();
    await site.apply([daily('S', '06:00', [{ name: 'first', run: '0', workstation: 'F' }, ...chain('F')])]);
    await site.flow();
    await site.passUntil('2027-03-01T07:00Z', HOUR);
    await restore();
    await site.heal();
    expect([site.starts.length, (await site.occurrences())[0].status]).toEqual([2, 'SUCC']);
  });
});

describe('after a lost journal', () => {
  test('a queued release does not undo the hold on what may have run', async () => {
    const site = await linkedWith([daily('S', '06:00', chain('F'))]);
    site.cut('F');
    await site.passUntil('2027-03-01T07:00Z', HOUR);
    await site.command('release', (await site.occurrences())[0].id);
    await site.loseJournal('F');
    await site.heal();
    expect([site.starts.length, (await site.jobs())[0].held, (await site.orders())[0].status]).toEqual([
      1,
      true,
      'too-late',
    ]);
  });

  test('a recovery job that may have run is held too', async () => {
    const jobs = [
      { name: 'a', run: '1', workstation: 'Z', recovery: { job: 'fix' } },
      { name: 'fix', run: '0', workstation: 'F' },
    ];
    const site = await linkedWith([{ name: 'S', jobs }]);
    site.cut('F');
    await site.submit('S');
    await site.flow(2000);
    await site.loseJournal('F');
    await site.heal();
    expect([site.starts.length, (await site.jobs())[1]]).toMatchObject([1, { status: 'HOLD', held: true }]);
  });
});

describe('a revoked agent', () => {
  test('that enrols again does not run what another has run in its place', async () => {
    const site = await linkedWith([daily('S', '06:00', chain('F'))]);
    site.stopAgent('F');
    await revoke(site, 'F');
    await site.apply([daily('S', '06:00', chain('G'))]);
    await site.flow();
    await site.passUntil('2027-03-01T08:00Z', HOUR);
    await enrolAgain(site, 'F');
    await site.restartAgent('F');
    await site.heal();
    expect(site.started('S')).toEqual(['j0@03-01T06:00']);
  });

  test('still delivers the runs that it made before its stream was changed', async () => {
    const site = await linkedWith([daily('S', '06:00', chain('F'))]);
    site.cut('F');
    await site.passUntil('2027-03-02T08:00Z', HOUR);
    await revoke(site, 'F');
    await site.apply([daily('S', '06:00', chain('G'))]);
    await enrolAgain(site, 'F');
    await site.heal();
    expect((await site.occurrences()).slice(0, 3).map(({ status }) => status)).toEqual(['SUCC', 'SUCC', 'PLAN']);
  });

  test('leaves runs that an operator can close', async () => {
    const site = await linkedWith([daily('S', '06:00', chain('F'))]);
    site.stopAgent('F');
    await revoke(site, 'F');
    await site.passUntil('2027-03-01T08:00Z', HOUR);
    await site.command('cancel', (await site.occurrences())[0].id);
    expect((await site.occurrences())[0].status).toBe('CANCL');
  });
});

test('when one agent drops out of a change, the others go on with the old definition, and commands wait their turn', async () => {
  const apart = (description) =>
    ['F', 'G'].map((workstation) => ({ name: workstation, run: '0', workstation, description }));
  const site = await linkedWith([daily('S', '06:00', apart('old'))]);
  await site.apply([daily('S', '06:00', apart('new'))]);
  await expect(site.command('cancel', (await site.occurrences())[0].id)).rejects.toThrow('being planned anew');
  site.cut('G');
  await site.flow();
  await site.passUntil('2027-03-01T07:00Z', HOUR);
  await site.heal();
  await site.passUntil('2027-03-02T07:00Z', HOUR);
  expect(site.starts.map(({ job, version }) => `${job} ${version}`).sort()).toEqual([
    'F new',
    'F old',
    'G new',
    'G old',
  ]);
  expect(site.started('S')).toContain('F@03-01T06:00');
});

test.each(['F', 'Z'])(
  'after a clock on %s was a year ahead, a change plans the stream from now',
  async (workstation) => {
    const site = await linkedWith([daily('S', '06:00', chain(workstation), { missed: 'skip' })]);
    site.clock.stepTo(site.clock.now() + 365 * DAY + 6 * HOUR);
    await site.flow(3000);
    site.clock.stepTo(Date.parse('2027-03-10T00:00Z'));
    await site.apply([daily('S', '06:00', chain(workstation))]);
    await site.flow();
    await site.passUntil('2027-03-10T07:00Z', HOUR);
    expect(site.started('S').at(-1)).toBe('j0@03-10T06:00');
  },
);
