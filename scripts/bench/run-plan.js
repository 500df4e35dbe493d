// node --expose-gc run-plan.js SHAPE JOBS
// Takes one plan through the controller's engine and store, with agents that answer at once, and prints its cost.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { takeReports } from '../../dist/controller/agents/reports.js';
import { Engine } from '../../dist/controller/engine/engine.js';
import { State } from '../../dist/controller/engine/state.js';
import { openStore } from '../../dist/controller/store/open-store.js';
import { applyChangeSet } from '../../dist/controller/work/change-sets.js';
import { systemClock } from '../../dist/host/clock.js';
import { silentLog } from '../../dist/host/daemon-log.js';
import { JOB_TYPES } from '../../dist/jobtypes/catalog.js';
import { requireWorkload } from '../../dist/workload/definitions/check-workload.js';
import { endReport } from '../../test/support/raw-agent.js';

const MIDNIGHT = Date.parse('2030-01-01T00:00Z');
const AGENT = { name: 'A', host: 'bench', slots: 250 };
const planned = { timezone: 'UTC', runCycles: [{ dates: ['2030-01-01'] }] };
const count = (length, make) => Array.from({ length }, (_, index) => make(index));

const SHAPES = {
  streams: (jobs) =>
    count(jobs / 100, (number) => ({
      ...{ name: `S${number}`, ...planned, limit: 20, deadline: '06:00' },
      follows: number >= 50 ? [`S${number - 50}`] : undefined,
      jobs: count(100, (index) => ({
        ...{ name: `J${index}`, run: 'true', priority: 1 + (index % 7), latestStart: '05:00' },
        needs: index % 10 === 0 ? ['DB'] : undefined,
        follows: index >= 10 ? [`J${index - 10}`, { job: `J${index % 10}`, if: 'RC = 0' }] : undefined,
      })),
    })),
  fan(jobs) {
    const middle = count(jobs - 2, (index) => ({ name: `J${index}`, run: 'true', follows: ['FIRST'] }));
    const last = { name: 'LAST', run: 'true', follows: middle.map(({ name }) => name) };
    return [{ name: 'FAN', ...planned, jobs: [{ name: 'FIRST', run: 'true' }, ...middle, last] }];
  },
};

const [shape, size] = [SHAPES[process.argv[2]], Number(process.argv[3])];
// Otherwise the small plan would also pay for compiling the code, which flatters the ratio.
await runPlan(shape(2000));
console.log(JSON.stringify(await runPlan(shape(size))));

async function runPlan(streams) {
  const folder = mkdtempSync(`${tmpdir()}/outrider-bench-`);
  const store = openStore(`${folder}/controller.db`);
  const blank = { enrolled_at: 0, received: 0, sent: 0, acknowledged: 0, in_doubt: 0 };
  await store
    .insertInto('agents')
    .values({ id: 'a', name: AGENT.name, credential_hash: 'h', ...blank })
    .execute();
  let now = MIDNIGHT - 1000;
  const engine = new Engine(
    store,
    await State.load(store),
    () => [AGENT],
    { ...systemClock, now: () => now },
    silentLog(),
  );
  const text = JSON.stringify({ streams, resources: [{ name: 'DB', quantity: 50 }] });
  const heapBefore = heap();

  let startedAt = performance.now();
  await engine.run((turn) => applyChangeSet(turn, { workload: requireWorkload(JSON.parse(text), JOB_TYPES) }, 'bench'));
  const applyMs = performance.now() - startedAt;
  const megabytes = (heap() - heapBefore) / 1e6;
  startedAt = performance.now();
  now = MIDNIGHT;
  const ended = await runToEnd(engine);
  const seconds = (applyMs + performance.now() - startedAt) / 1000;

  await engine.close();
  await store.destroy();
  rmSync(folder, { recursive: true });
  if (ended !== streams.reduce((sum, { jobs }) => sum + jobs.length, 0)) throw new Error(`Only ${ended} jobs ran`);
  return { seconds, megabytes };
}

async function runToEnd(engine) {
  const { plan } = engine.state;
  await engine.run(() => undefined);
  let ended = 0;
  for (let running; (running = [...plan.usage.jobsOn(AGENT.name)]).length > 0; ended += running.length) {
    const reports = running.map((id) => endReport(plan.job(id).attempt.id));
    await engine.run((turn) => {
      const agent = turn.state.agent(AGENT.name);
      turn.saveAgent({ ...agent, acknowledged: agent.sent });
      return takeReports(turn, AGENT.name, ended + 1, reports);
    });
  }
  return ended;
}

function heap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}
