import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { PlanningSite } from '../support/planning-site.js';
import { MINUTE } from '../support/pure-plan.js';
import { sharedSite } from '../support/use-site.js';

const scratch = sharedSite();
const NAMES = ['F', 'G', 'Z'];
const PLACES = ['FFF', 'FFF', 'GGG', 'ZZZ', 'FZF', 'FGF', 'ZFG'];
// Half the time between two runs.
const STEP_MS = 6 * 60 * MINUTE;

/** Each version has the same three jobs in a chain, in other places. `ONE` is what `TWO` follows. */
const streamOf = (name, number, version) => ({
  name,
  timezone: 'UTC',
  missed: 'all',
  runCycles: [{ cron: '0 0,12 * * *' }],
  follows: name === 'TWO' ? [{ stream: 'ONE', match: 'previous' }] : undefined,
  jobs: [...PLACES[number % PLACES.length]].map((workstation, index) => ({
    ...{ name: `j${index}`, run: '0', workstation, description: String(version) },
    follows: index > 0 ? [`j${index - 1}`] : undefined,
  })),
});

const ignore = () => undefined;
const STEPS = {
  deliver: async (site, number) => {
    for (let count = 0; count <= number; count += 1) {
      site.network.deliver();
      await site.clock.advance(30);
    }
  },
  flow: (site) => site.flow(),
  leap: (site) => site.clock.leap(STEP_MS - (site.clock.now() % STEP_MS)),
  cut: (site, number) => site.cut(NAMES[number % 3]),
  mend: (site) => site.cutOff.clear(),
  restartAgent: (site, number) => site.restartAgent(NAMES[number % 3]),
  restartController: (site) => site.restartController(),
  change: (site, number) =>
    void site.apply([streamOf(number % 2 ? 'ONE' : 'TWO', number >> 1, ++site.version)]).catch(ignore),
  submit: (site) => void site.submit('ONE').catch(ignore),
  hold: async (site, number) => {
    const { id } = (await site.occurrences({ statuses: ['PLAN'] }))[number % 4] ?? {};
    if (id) void site.command('hold', id).catch(ignore);
  },
};
const WEIGHTS = {
  deliver: 6,
  flow: 4,
  leap: 5,
  cut: 2,
  mend: 2,
  restartAgent: 1,
  restartController: 1,
  change: 3,
  submit: 1,
  hold: 1,
};

async function settle(site) {
  await site.heal();
  for (const { occurrenceId } of (await site.jobs()).filter(({ held }) => held))
    await site.command('release', occurrenceId);
  await site.flow(4000);
}

test('through outages, crashes and changes of definition, each run happens once, in one version and in order, and both sides agree', async () => {
  const step = fc.oneof(
    ...Object.entries(WEIGHTS).map(([name, weight]) => ({
      weight,
      arbitrary: fc.tuple(fc.constant(name), fc.nat(13)),
    })),
  );
  const check = async (first, steps) => {
    const site = await PlanningSite.start(scratch.folder, '2027-03-01T00:01Z');
    try {
      site.version = 0;
      await site.apply([streamOf('ONE', first, 0), streamOf('TWO', first >> 3, 0)]);
      for (const [name, number] of steps) await STEPS[name](site, number);
      await settle(site);

      const due = (await site.occurrences()).filter(({ status }) => status !== 'PLAN');
      const startsOf = ({ id }) => site.starts.filter(({ attempt }) => attempt.startsWith(`${id}-`));
      for (const occurrence of due) {
        const starts = startsOf(occurrence);
        const versions = new Set(starts.map(({ version }) => version));
        expect([occurrence.status, starts.map(({ job }) => job), versions.size]).toEqual([
          'SUCC',
          ['j0', 'j1', 'j2'],
          1,
        ]);
        const predecessor = due.findLast(
          ({ stream, terms, scheduledAt }) =>
            stream.name === 'ONE' && terms.run && scheduledAt <= occurrence.scheduledAt,
        );
        const [before, after] = [predecessor && startsOf(predecessor)[2], starts[0]].map((start) =>
          site.starts.indexOf(start),
        );
        expect(occurrence.stream.name === 'ONE' || before < after).toBe(true);
      }
      expect(site.starts).toHaveLength(3 * due.length);
      const cycles = Math.floor((site.clock.now() - Date.parse('2027-03-01T00:00Z')) / (2 * STEP_MS));
      expect(due.filter(({ terms }) => terms.run)).toHaveLength(2 * cycles);

      const { plan, orders, handovers } = site.controller.engine.state;
      expect([orders.size, handovers.size]).toEqual([0, 0]);
      for (const name of ['F', 'G']) {
        const ownIn = (one) =>
          one
            .occurrences()
            .flatMap(({ id }) => one.jobsOf(id))
            .filter(({ terms, status }) => terms.decider === name && status !== 'SUCC');
        const state = (one) =>
          ownIn(one)
            .map(({ id, status, held, definition }) => `${id} ${status} ${held} ${definition.description}`)
            .sort();
        expect(state(site.agents[name].local.plan)).toEqual(state(plan));
      }
      expect((await site.events()).filter(({ type }) => /unplanned|resynchronised/.test(type))).toEqual([]);
    } finally {
      site.close();
    }
  };
  await fc.assert(fc.asyncProperty(fc.nat(63), fc.array(step, { maxLength: 60, size: 'max' }), check), {
    numRuns: Number(process.env.PLAN_RUNS ?? 40),
  });
});
