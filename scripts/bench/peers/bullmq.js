import { Queue, Worker } from 'bullmq';
import { address, runJob, serveRounds, slots } from './rounds.js';

const connection = { host: '127.0.0.1', port: Number(address) };
const queue = new Queue('jobs', { connection });
// What the job returns is stored with its status.
const worker = new Worker('jobs', ({ data }) => runJob(data), { connection, concurrency: slots });
await worker.waitUntilReady();
worker.on(
  'completed',
  serveRounds((batch) => queue.addBulk(batch.map((data) => ({ name: 'job', data })))),
);
