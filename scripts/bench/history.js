import { SqliteFile } from '../../dist/host/sqlite-file.js';
import { idSource } from '../../dist/workload/ids.js';
import { Site } from '../../test/support/site.js';
import { throughOutrider } from './contenders.js';
import { interleaveWarm, ratio, spread } from './rounds.js';
import { SimulatedAgent } from './simulated-agent.js';

const SIZES = [100_000, 1_000_000];
const JOBS_A_RUN = 100;
const STREAMS = 10;
// 10,000 jobs a day, so the larger history is the longer one.
const RUN_EVERY_MS = 864_000;
const DISPATCHED = 2000;
const CALLS = 20;
const LISTS = [
  '/jobs?order=newest&limit=100',
  '/jobs?order=newest&limit=100&status=SUCC',
  '/jobs?order=newest&limit=100&status=ABEND&status=FAIL',
  '/jobs?order=newest&limit=100&stream=S3',
  '/jobs?order=newest&limit=100&agent=SIM',
  '/jobs?order=newest&limit=100&search=j7',
  '/jobs?order=newest&limit=100&search=nothing&activeHours=24',
  '/job-counts?activeHours=24',
  '/occurrences?order=newest&limit=100',
  '/occurrences?order=newest&limit=100&stream=S3',
  '/events?order=newest&limit=100',
];
// These read every job.
const SCANS = ['/jobs?order=newest&limit=100&search=nothing', '/job-counts'];

export async function history(rounds) {
  console.log(`A history of ${SIZES.join(' jobs, and of ')}; the agent is simulated, so the controller is the limit`);
  const sites = SIZES.map(() => new Site());
  try {
    for (const [index, site] of sites.entries()) await setUp(site, SIZES[index]);
    const compare = async (name, count, work) => {
      const seconds = await interleaveWarm(
        rounds,
        sites.map((site) => () => work(site)),
      );
      const [small, large] = Object.values(seconds).map((times) => times.map((time) => (1000 * time) / count));
      console.log(`  ${name.padEnd(60)}${spread(small, 2)} and ${spread(large, 2)} ms, ratio ${ratio(large, small)}`);
    };
    for (const path of [...LISTS, ...SCANS]) {
      const calls = SCANS.includes(path) ? 1 : CALLS;
      await compare(path, calls, async (site) => {
        for (let call = 0; call < calls; call += 1) await site.api('GET', path);
      });
    }
    await compare('A job, from submission to result', DISPATCHED, (site) =>
      throughOutrider(site, Array(DISPATCHED).fill({ run: 'true' })),
    );
  } finally {
    for (const site of sites) await site.close();
  }
}

async function setUp(site, size) {
  await site.startController(['--keep-history-jobs', String(2 * size)]);
  await SimulatedAgent.fleet(site, ['SIM'], 32);
  const model = await throughOutrider(site, Array(JOBS_A_RUN).fill({ run: 'true' }));
  await site.controller.stop();
  const file = new SqliteFile(site.path('controller/controller.db'), 'when-busy');
  file.transaction(() => copyRun(file, model, size / JOBS_A_RUN - 1));
  file.close();
  await site.startController();
  await site.agentIs('SIM', true);
  const { SUCC } = await site.api('GET', '/job-counts');
  if (SUCC !== size) throw new Error(`The history has ${SUCC} jobs`);
}

/** Copies all the rows of one real occurrence, under earlier ids and times. */
function copyRun(file, model, copies) {
  const [nextId, now] = [idSource(), Date.now()];
  const lastEvent = file.all('select max(seq) as seq from events')[0].seq;
  file.script('create temporary table copies (n integer primary key, new_id text, age integer)');
  for (let n = 1; n <= copies; n += 1) {
    const age = (copies + 1 - n) * RUN_EVERY_MS;
    file.run('insert into copies values (?, ?, ?)', [n, nextId(now - age), age]);
  }
  const valueOf = ({ name, type }) => {
    if (name === 'seq') return `${lastEvent} + row_number() over (order by n, seq)`;
    if (name === 'stream_key') return `'S' || (n % ${STREAMS})`;
    if (name === 'at' || name.endsWith('_at')) return `${name} - age`;
    return type === 'TEXT' ? `replace(${name}, '${model}', new_id)` : name;
  };
  for (const table of ['occurrences', 'jobs', 'job_definitions', 'attempts', 'events']) {
    const key = table === 'events' ? 'occurrence_id' : 'id';
    const values = file.all(`pragma table_info(${table})`).map(valueOf);
    file.script(`create temporary table model as select * from ${table} where ${key} like '${model}%';
      insert into ${table} select ${values.join(', ')} from copies cross join model;
      drop table model`);
  }
}
