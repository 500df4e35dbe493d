// npm run bench [-- --rounds N --only NAME]
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { chain } from './chain.js';
import { composerSize } from './composer-size.js';
import { consoleSize } from './console.js';
import { fileWatch } from './file-watch.js';
import { fleet } from './fleet.js';
import { history } from './history.js';
import { idleAgent, startUp } from './footprint.js';
import { largeLog } from './large-log.js';
import { manyJobs } from './many-jobs.js';
import { planSize } from './plan-size.js';
import { sandboxedJobs } from './sandboxed-jobs.js';
import { shortJobs } from './short-jobs.js';

const BENCHMARKS = {
  'short-jobs': shortJobs,
  chain,
  'large-log': largeLog,
  idle: idleAgent,
  start: startUp,
  'many-jobs': manyJobs,
  fleet,
  history,
  sandbox: sandboxedJobs,
  'plan-size': planSize,
  'file-watch': fileWatch,
  'composer-size': composerSize,
  console: consoleSize,
};

const { values } = parseArgs({ options: { rounds: { type: 'string', default: '5' }, only: { type: 'string' } } });
if (values.only !== undefined && !Object.hasOwn(BENCHMARKS, values.only)) {
  console.error(`--only takes one of ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}
const rounds = Number(values.rounds);

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
console.log(`Each figure is the median of ${rounds} interleaved rounds, with the range.`);
for (const [name, run] of Object.entries(BENCHMARKS)) {
  if ((values.only ?? name) !== name) continue;
  console.log();
  await run(rounds);
}
