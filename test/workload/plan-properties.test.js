import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { advance } from '../../workload/plan/advance.ts';
import { JOB_COMMANDS } from '../../workload/plan/job-commands.ts';
import { Plan } from '../../workload/plan/plan.ts';
import { Problem } from '../../workload/problem.ts';
import { MINUTE, PurePlan } from '../support/pure-plan.js';

// The checks read the definitions and the bare records. They share no index and no rule with the plan.

const AGENTS = [
  { name: 'A', slots: 3, pool: 'P' },
  { name: 'B', slots: 2, pool: 'P' },
];
const RESOURCES = [
  { name: 'R', quantity: 3 },
  { name: 'Q', quantity: 1 },
  { name: 'G', quantity: 2 },
];
const WORKSTATIONS = [
  { name: 'A', limit: 2 },
  { name: 'P', limit: 3 },
];
const ON_AGENT = ['INTRO', 'EXEC'];

const sometimes = (arbitrary) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary });
const minutes = fc.integer({ min: 1, max: 6 }).map((count) => `+${count}m`);
const needOf = (name, most) =>
  fc.record({
    name: fc.constant(name),
    quantity: fc.integer({ min: 1, max: most }),
    mode: fc.constantFrom('shared', 'exclusive'),
  });
const pick = fc.record({
  index: fc.nat(),
  outside: sometimes(fc.nat()),
  if: sometimes(fc.constantFrom('SUCC', 'ABEND', 'RC = 1')),
});

const jobs = fc.record({
  picks: fc.array(pick, { maxLength: 3 }),
  join: sometimes(fc.nat(2)),
  workstation: fc.constantFrom(undefined, 'A', 'B', 'P'),
  needs: sometimes(fc.oneof(fc.tuple(needOf('R', 3)), fc.tuple(needOf('R', 2), needOf('Q', 1)))),
  priority: sometimes(fc.constantFrom(0, 50, 100)),
  earliestStart: sometimes(minutes),
  latestStart: sometimes(sometimes(minutes)),
  prompt: sometimes(sometimes(fc.constant('?'))),
  recovery: sometimes(fc.constantFrom('continue', 'rerun', { action: 'rerun', attempts: 2, delay: '1m' })),
});

const workloads = fc
  .array(
    fc.record({
      jobs: fc.array(jobs, { minLength: 1, maxLength: 7 }),
      limit: sometimes(fc.integer({ min: 1, max: 2 })),
      needs: sometimes(fc.tuple(needOf('G', 2))),
      after: sometimes(fc.nat()),
    }),
    { minLength: 1, maxLength: 4 },
  )
  .map((drafts) => drafts.map((draft, number) => streamFrom(draft, number, drafts)));

function streamFrom({ after, jobs: drafts, ...stream }, number, all) {
  const follows = after === undefined || number === 0 ? undefined : [`s${after % number}`];
  const jobFrom = ({ picks, join, ...job }, position) => {
    const members = picks.flatMap(({ index, outside, if: condition }) => {
      const other = outside === undefined || number === 0 ? undefined : outside % number;
      if (other !== undefined) return { stream: `s${other}`, job: `j${index % all[other].jobs.length}`, if: condition };
      return position === 0 ? [] : { job: `j${index % position}`, if: condition };
    });
    const isJoin = join !== undefined && members.length > 1;
    return {
      name: `j${position}`,
      ...job,
      follows: isJoin ? [{ atLeast: 1 + (join % members.length), of: members }] : members,
    };
  };
  return JSON.parse(JSON.stringify({ name: `s${number}`, ...stream, follows, jobs: drafts.map(jobFrom) }));
}

const RESULTS = ['SUCC', 'SUCC', 'SUCC', 'SUCC', 'ABEND', 'LOST'];
const ACTIONS = [...RESULTS, ...RESULTS, 'start', 'pass', 'pass', 'onward', ...Object.keys(JOB_COMMANDS)];
const steps = fc.array(fc.tuple(fc.constantFrom(...ACTIONS), fc.nat()), { maxLength: 120, size: 'max' });

const everyJob = ({ plan }) => plan.occurrences().flatMap(({ id }) => plan.jobsOf(id));
const pathOf = (job) => `${job.occurrenceId}.${job.definition.name}`;

function take(run, [action, number]) {
  const among = everyJob(run).filter(
    ({ status }) => !['start', ...RESULTS].includes(action) || ON_AGENT.includes(status),
  );
  const path = among.length > 0 && pathOf(among[number % among.length]);
  const value = { reply: 'yes', confirm: number % 2 ? 'SUCC' : 'ABEND', priority: 10 }[action];
  try {
    if (action === 'pass') run.pass(MINUTE);
    else if (action === 'onward') run.rerunFrom(path);
    else if (action in JOB_COMMANDS) run.command(action, path, value);
    else if (path) run[action === 'start' ? 'start' : 'end'](path, action);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
  }
}

function isMet(run, job, { stream = job.occurrenceId, job: name, if: condition, atLeast, of }) {
  if (of) return of.filter((member) => isMet(run, job, member)).length >= atLeast;
  const { status, marks, attempt } = run.job(`${stream}.${name}`);
  if (marks.step !== undefined && marks.step !== 'exhausted') return false;
  if (condition === 'RC = 1') return ['SUCC', 'ABEND'].includes(status) && attempt?.returnCode === 1;
  if (condition) return status === condition;
  return ['SUCC', 'CANCL'].includes(status) || marks.accepted === true || marks.suppressed === 'condition';
}

function mayStart(run, job) {
  const { definition, marks, held, occurrenceId } = job;
  const { gate, scheduledAt } = run.plan.occurrence(occurrenceId);
  const isTime =
    run.now >=
    (marks.notBefore ?? scheduledAt + (marks.released ? 0 : parseInt(definition.earliestStart ?? 0) * MINUTE));
  const isAllowed =
    !held && (marks.priority ?? definition.priority) !== 0 && (!definition.prompt || marks.reply === 'yes');
  return (
    gate.phase === 'open' &&
    isTime &&
    isAllowed &&
    (marks.released === true || definition.follows.every((entry) => isMet(run, job, entry)))
  );
}

/** Everything that would be exceeded with these jobs running. */
function excesses(run, running, newcomer) {
  const openStreams = run.plan.occurrences().filter(({ gate }) => gate.phase === 'open');
  const needs = [...running.map(({ definition }) => definition), ...openStreams.map(({ stream }) => stream)].flatMap(
    (one) => one.needs ?? [],
  );
  const units = (name, mode) =>
    needs.filter((need) => need.name === name && need.mode === mode).map(({ quantity }) => quantity);
  const count = (test) => running.filter(test).length;
  const isUrgent = (newcomer?.marks.priority ?? newcomer?.definition.priority) >= 100;
  const isOn =
    ({ name }) =>
    (job) =>
      (name === 'P' ? job.definition.workstation : job.attempt.agent) === name;
  return [
    ...RESOURCES.filter(
      ({ name, quantity }) =>
        units(name, 'exclusive').reduce((a, b) => a + b, Math.max(0, ...units(name, 'shared'))) > quantity,
    ),
    ...AGENTS.filter((agent) => count(isOn(agent)) > agent.slots),
    ...WORKSTATIONS.filter((one) => newcomer && !isUrgent && isOn(one)(newcomer) && count(isOn(one)) > one.limit),
    ...run.plan
      .occurrences()
      .filter(({ id, stream }) => count((job) => job.occurrenceId === id) > (stream.limit ?? Infinity)),
  ];
}

function play(streams, actions, { onEvent, afterStep }) {
  const run = new PurePlan({ agents: AGENTS, resources: RESOURCES, workstations: WORKSTATIONS });
  run.onEvent = (event) => onEvent?.(run, event);
  for (const stream of streams) run.submit(stream);
  for (const step of actions) {
    take(run, step);
    afterStep?.(run);
  }
}

const runningIn = (run) => everyJob(run).filter(({ status }) => ON_AGENT.includes(status));

function expectMayOpen(run, { gate, stream }) {
  const hasEndedWell = (name) =>
    run.events.some(({ occurrence }) => occurrence?.id === name && ['SUCC', 'CANCL'].includes(occurrence.status));
  expect(gate.suppressed !== undefined || (stream.follows ?? []).every(hasEndedWell)).toBe(true);
  expect(excesses(run, runningIn(run))).toEqual([]);
}

const numRuns = Number(process.env.PLAN_RUNS ?? 250);

test('no job starts before its dependencies and its time, none starts twice, and no resource or limit is exceeded', () => {
  let starts = 0;
  fc.assert(
    fc.property(workloads, steps, (streams, actions) => {
      const attempts = new Set();
      const onEvent = (run, { type, job, occurrence }) => {
        if (type === 'occurrence.opened') expectMayOpen(run, occurrence);
        if (type !== 'job.dispatched') return;
        const { latestStart = '+99m' } = job.definition;
        const isTooLate =
          job.attemptCount === 1 &&
          !job.marks.insisted &&
          run.now >= run.plan.occurrence(job.occurrenceId).scheduledAt + parseInt(latestStart) * MINUTE;
        expect([
          mayStart(run, job),
          isTooLate,
          attempts.has(job.attempt.id),
          excesses(run, runningIn(run), job),
        ]).toEqual([true, false, false, []]);
        attempts.add(job.attempt.id);
        starts += 1;
      };
      play(streams, actions, { onEvent });
    }),
    { numRuns },
  );
  expect(starts).toBeGreaterThan(3 * numRuns);
});

test('no job is left waiting that could start', () => {
  const afterStep = (run) => {
    for (const job of everyJob(run).filter((one) => ['HOLD', 'READY'].includes(one.status) && mayStart(run, one))) {
      for (const { name } of run.agentsFor(job.definition.workstation ?? '')) {
        const started = { ...job, attempt: { agent: name } };
        expect(excesses(run, [...runningIn(run), started], started)).not.toEqual([]);
      }
    }
  };
  fc.assert(
    fc.property(workloads, steps, (streams, actions) => play(streams, actions, { afterStep })),
    { numRuns },
  );
});

test('a plan that is loaded from its records, as after a restart, has nothing to add and wakes no later', () => {
  const afterStep = (run) => {
    const copy = new Plan();
    for (const occurrence of run.plan.occurrences())
      copy.load(...JSON.parse(JSON.stringify([occurrence, run.plan.jobsOf(occurrence.id)])));
    for (const reference of copy.graph.unsearched) copy.graph.searched(reference);
    expect(advance(copy, [], run.now)).toEqual([]);
    expect(copy.agenda.nextAt() ?? Infinity).toBe(run.plan.agenda.nextAt() ?? Infinity);
  };
  fc.assert(
    fc.property(workloads, steps, (streams, actions) => play(streams, actions, { afterStep })),
    { numRuns: numRuns / 2 },
  );
});
