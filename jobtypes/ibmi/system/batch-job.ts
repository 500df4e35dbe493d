// Run as `node batch-job.js ROOT NUMBER` by SBMJOB: waits on the job's queue, and runs it.
import { closeSync } from 'node:fs';
import { executeText } from '../cl/execute.ts';
import { JobTable } from './job-table.ts';
import { Job } from './job.ts';
import { runJob } from './run-job.ts';

const READY = 3;

const [root = '', number = ''] = process.argv.slice(2);
const table = new JobTable(root);
const record = table.read(number);
if (record === undefined) throw new Error(`There is no job ${number}`);
const job = new Job(table, record);
process.on('SIGTERM', () => job.end('a signal'));
await runJob(job, (frame) => executeText(record.command, frame), { onPresent: () => closeSync(READY) });
