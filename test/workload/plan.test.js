import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { advance } from '../../workload/plan/advance.ts';
import { takeReport } from '../../workload/plan/attempt-reports.ts';
import { dispatchReady } from '../../workload/plan/dispatch.ts';
import { cancelOccurrence, JOB_COMMANDS } from '../../workload/plan/operator-commands.ts';
import { Plan } from '../../workload/plan/plan.ts';
import { submitStream } from '../../workload/plan/submit.ts';
import { waitingFor } from '../../workload/plan/waiting-for.ts';
import { Problem } from '../../workload/problem.ts';
import { endReport } from '../support/raw-agent.js';

const NOON = Date.parse('2027-03-01T12:00:00Z');
const submission = {
  id: 'occ',
  definitionId: null,
  scheduledAt: NOON,
  submittedAt: NOON,
  submittedBy: 'test',
  key: null,
};

function planOf(jobs, agents = [{ name: 'A', slots: 10 }]) {
  const plan = new Plan();
  const agentsFor = (key) => agents.filter(({ name, pool }) => ['', name, pool].includes(key));
  const job = (name) => plan.jobsOf('occ').find(({ definition }) => definition.name === name);
  const decide = (events) => [...advance(plan, events), ...dispatchReady(plan, agentsFor, NOON)];
  const report = (name, fields) => decide(takeReport(job(name), endReport(job(name).attempt.id, fields), NOON));
  return {
    plan,
    job,
    decide,
    report,
    first: decide([submitStream({ name: 'S', jobs }, submission)]),
    end: (name, status) => report(name, { status }),
    command: (command, name) => decide(JOB_COMMANDS[command](plan, job(name), NOON)),
    waits: (name) => waitingFor(plan, job(name), agentsFor),
    statuses: () => [...plan.jobsOf('occ'), plan.occurrence('occ')].map(({ status }) => status).join(' '),
  };
}

const chain = [{ name: 'a' }, { name: 'b', follows: ['A'] }, { name: 'c', follows: ['b'] }];

test('a failed job holds its successors until a rerun succeeds', () => {
  const run = planOf(chain);
  run.end('a', 'ABEND');
  expect(run.statuses()).toBe('ABEND HOLD HOLD STUCK');
  expect(run.waits('b')).toEqual([{ kind: 'job', id: 'occ-1', name: 'a', status: 'ABEND' }]);
  run.command('rerun', 'a');
  expect(run.job('a').attempt.id).toBe('occ-1.2');
  run.end('a', 'SUCC');
  expect(run.statuses()).toBe('SUCC INTRO HOLD EXEC');
});

test('cancelling a job frees its successors, and cancelling the occurrence frees none', () => {
  const [one, all] = [planOf(chain), planOf(chain)];
  one.command('cancel', 'b');
  all.decide(cancelOccurrence(all.plan, 'occ'));
  expect([one.statuses(), all.statuses()]).toEqual(['INTRO CANCL INTRO EXEC', 'INTRO CANCL CANCL EXEC']);
});

test('a held job stays held when its predecessor ends', () => {
  const run = planOf(chain);
  run.command('hold', 'b');
  run.end('a', 'SUCC');
  expect([run.statuses(), run.waits('b')]).toEqual(['SUCC HOLD HOLD HOLD', [{ kind: 'operator' }]]);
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
    agents,
  );
  expect(run.plan.jobsOf('occ').map(({ attempt }) => attempt?.agent)).toEqual([
    'B',
    'B',
    'C',
    'A',
    undefined,
    undefined,
  ]);
  expect([run.waits('j4'), run.waits('j5')]).toEqual([
    [{ kind: 'slot', name: 'a' }],
    [{ kind: 'agent', name: 'nowhere' }],
  ]);
});

test.each([
  [{ status: 'pending' }, 'is pending'],
  [{ validFrom: '2027-03-02' }, 'is not valid before 2027-03-02'],
  [{ validTo: '2027-03-01', timezone: 'Pacific/Auckland' }, 'is not valid after 2027-03-01'],
])('a stream with %j cannot be submitted', (fields, cause) => {
  expect(() => submitStream({ name: 'S', jobs: [], timezone: 'UTC', ...fields }, submission)).toThrow(cause);
});

test('whatever operators and agents do, jobs start in order, once an attempt, within the slots, and none is forgotten', () => {
  const streams = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 12 }).map((picks) =>
    picks.map((pick, index) => ({
      name: `j${index}`,
      follows: index === 0 ? [] : pick.map((number) => `j${number % index}`),
    })),
  );
  const actions = fc.array(
    fc.tuple(fc.constantFrom('SUCC', 'SUCC', 'SUCC', 'ABEND', 'LOST', ...Object.keys(JOB_COMMANDS)), fc.nat()),
    { maxLength: 80, size: 'max' },
  );
  fc.assert(
    fc.property(streams, actions, (jobs, steps) => {
      const run = planOf(jobs, [
        { name: 'A', slots: 2 },
        { name: 'B', slots: 1 },
      ]);
      const attempts = new Set();
      const isFree = ({ definition }) =>
        definition.follows.every((name) => ['SUCC', 'CANCL'].includes(run.job(name).status));
      const check = (events) => {
        for (const { job } of events.filter(({ type }) => type === 'job.dispatched')) {
          expect([isFree(job), job.held, attempts.has(job.attempt.id)]).toEqual([true, false, false]);
          attempts.add(job.attempt.id);
        }
        const all = run.plan.jobsOf('occ');
        const busy = (agent) =>
          all.filter(({ status, attempt }) => status === 'INTRO' && attempt.agent === agent).length;
        expect(busy('A') <= 2 && busy('B') <= 1).toBe(true);
        for (const job of all.filter(({ status }) => status === 'HOLD' || status === 'READY')) {
          expect(job.status === 'READY').toBe(isFree(job) && !job.held);
          expect(job.status === 'HOLD' || busy('A') + busy('B') === 3).toBe(true);
        }
        expect(run.plan.occurrence('occ').status === 'EXEC').toBe(busy('A') + busy('B') > 0);
      };
      check(run.first);
      for (const [action, number] of steps) {
        const name = `j${number % jobs.length}`;
        try {
          if (action in JOB_COMMANDS) check(run.command(action, name));
          else if (run.job(name).attempt) check(run.end(name, action));
        } catch (error) {
          if (!(error instanceof Problem)) throw error;
        }
      }
    }),
    { numRuns: 200 },
  );
});
