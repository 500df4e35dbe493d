import { mkdtempSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { findEvents } from '../../controller/engine/history.ts';
import { findJobs } from '../../controller/store/plan-queries.ts';
import { commandJob } from '../../controller/work/operations.ts';
import { submit } from '../../controller/work/submission.ts';
import { SimulatedSite } from '../support/simulated-site.js';
import { SimulatedWork } from '../support/simulated-work.js';
import { sharedSite } from '../support/use-site.js';

const scratch = sharedSite();
const STREAM = {
  name: 'S',
  jobs: [
    { name: 'A', run: 'x' },
    { name: 'B', run: 'x' },
    { name: 'C', run: 'x' },
    { name: 'D', run: 'x', follows: ['A'] },
  ],
};
const nextTurn = () => new Promise((resolve) => setImmediate(resolve));
const submitOnce = (site) =>
  site.controller.engine.run((turn) => submit(turn, { what: { streams: [STREAM] }, key: 'once' }, 'test'));

const STEPS = {
  turn: nextTurn,
  wait: (site, number) => site.clock.advance([30, 60, 300, 1100, 5000][number % 5]),
  deliver: (site) => site.network.deliver(),
  overtake: (site, number) => site.network.deliver(number),
  lose: (site, number) => site.network.lose(number),
  repeat: (site, number) => site.network.repeat(number),
  spoilLogRequest: (site, number) => void (site.nextLogRequest = number % 2 ? 'lose-request' : 'lose-answer'),
  finish: (site, number) => site.work.finish(number),
  submit: (site) => void submitOnce(site).catch(() => undefined),
  kill: (site) =>
    void site.controller.engine
      .run((turn) => commandJob(turn, `${turn.state.plan.occurrences()[0]?.id}-2`, { command: 'kill', actor: 'test' }))
      .catch(() => undefined),
  restartAgent: (site) => site.restartAgent(),
  restartController: (site) => site.restartController(),
};

/** Takes the steps, then lets a healthy network finish the work, and checks the promises. */
async function expectPromisesKept(steps) {
  const site = new SimulatedSite(mkdtempSync(scratch.path('stdlist')));
  try {
    await site.restartController();
    await site.restartAgent();
    for (const [step, number] of steps) await STEPS[step](site, number);
    await submitOnce(site);

    const { engine, collector } = site.controller;
    const logOf = async ({ attempt }) => {
      const chunks = [];
      for await (const chunk of collector.read(attempt.id, 0, (await collector.stored(attempt.id)).size))
        chunks.push(chunk);
      return Buffer.concat(chunks).toString();
    };
    const isComplete = async (job) => job.attempt?.logBytes === (job.attempt && (await logOf(job)).length);
    let jobs;
    for (let round = 0; round < 400; round += 1) {
      while (site.network.inFlight.length > 0) site.network.deliver();
      site.work.finish(0);
      await site.clock.advance(round < 20 ? 60 : 500);
      jobs = await findJobs(engine.store, {});
      if ((await Promise.all(jobs.map(async (job) => job.attempt !== null && (await isComplete(job))))).every(Boolean))
        break;
    }

    const events = await findEvents(engine.store, { limit: 10_000 });
    expect(events.map(({ seq }) => seq)).toEqual(events.map((_, index) => index + 1));
    expect(events.filter(({ type }) => type === 'agent.resynchronised')).toEqual([]);
    expect(jobs).toHaveLength(STREAM.jobs.length);
    for (const job of jobs) {
      const { id, reason, startedAt } = job.attempt;
      const [begin, end] = SimulatedWork.outputOf(id);
      const story = events
        .filter((event) => event.job === job.id && /dispatched|started|ended/.test(event.type))
        .map(({ status }) => status);
      const seen = {
        starts: site.work.starts.filter((attempt) => attempt === id).length,
        story,
        log: await logOf(job),
      };
      const wasKilled =
        reason === 'killed' && events.some((event) => event.job === job.id && event.type === 'job.kill-requested');
      const killed =
        startedAt === null
          ? { starts: 0, story: ['INTRO', 'ABEND'], log: '' }
          : { starts: 1, story: ['INTRO', 'EXEC', 'ABEND'], log: begin };
      expect(seen).toEqual(wasKilled ? killed : { starts: 1, story: ['INTRO', 'EXEC', 'SUCC'], log: begin + end });
    }
  } finally {
    site.close();
  }
}

/** Enough small steps for the stream to run to its end on a healthy network. */
const SMOOTH_RUN = [
  ['submit'],
  ...Array.from({ length: 7 }, () => [
    ['turn'],
    ['deliver'],
    ['turn'],
    ['deliver'],
    ['turn'],
    ['wait', 1],
    ['deliver'],
    ['finish', 0],
  ]).flat(),
];

test('through lost, repeated and delayed messages and restarts, each job starts once, and its result and log arrive once, in order', async () => {
  const weights = {
    turn: 8,
    deliver: 10,
    wait: 5,
    finish: 2,
    submit: 1,
    kill: 1,
    overtake: 1,
    lose: 1,
    repeat: 1,
    spoilLogRequest: 1,
    restartAgent: 1,
    restartController: 1,
  };
  const step = fc.oneof(
    ...Object.entries(weights).map(([name, weight]) => ({ weight, arbitrary: fc.tuple(fc.constant(name), fc.nat(9)) })),
  );
  const runs = Number(process.env.PROTOCOL_RUNS ?? 150);
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 150, size: 'max' }), (steps) =>
      expectPromisesKept([['submit'], ...steps]),
    ),
    { numRuns: runs },
  );
});

test.each(['restartAgent', 'restartController', 'lose', 'repeat'])(
  'the same holds with %s before each single step of a run',
  async (fault) => {
    for (let position = 0; position <= SMOOTH_RUN.length; position += 1)
      await expectPromisesKept(SMOOTH_RUN.toSpliced(position, 0, [fault, 0]));
  },
);
