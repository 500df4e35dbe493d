// npm run bench [-- --rounds N]
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { shortJobs } from './short-jobs.js';

const { values } = parseArgs({ options: { rounds: { type: 'string', default: '5' } } });
const rounds = Number(values.rounds);

console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0]?.model}`);
console.log(`Each figure is the median of ${rounds} interleaved rounds, with the range.\n`);
await shortJobs(rounds);
