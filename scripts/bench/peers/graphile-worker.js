import { Logger, makeWorkerUtils, run } from 'graphile-worker';
import { address, runJob, serveRounds, slots } from './rounds.js';

const options = { connectionString: address, logger: new Logger(() => () => undefined) };
const queue = await makeWorkerUtils(options);
await queue.withPgClient((client) =>
  client.query('create table results (id bigint primary key, code int, output text)'),
);

// A job that has ended is deleted, so its result needs a table.
async function job(data, { job: { id }, query }) {
  const { code, output } = await runJob(data);
  await query('insert into results values ($1, $2, $3)', [id, code, output]);
}

const { events } = await run({ ...options, concurrency: slots, taskList: { job } });
events.on(
  'job:complete',
  serveRounds((batch) => queue.addJobs(batch.map((payload) => ({ identifier: 'job', payload })))),
);
