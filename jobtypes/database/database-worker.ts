import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../workload/problem.ts';
import { DraftFile, jobLog, say } from '../worker/output.ts';
import { work, WorkFailure, type Work } from '../worker/work.ts';
import type { Connect, Connection } from './connection.ts';
import type { DatabaseSettings } from './database-schema.ts';
import { Results } from './results.ts';
import { RETURN_CODE } from './return-codes.ts';
import { StatementRun } from './statement-run.ts';

const ENGINES: Record<DatabaseSettings['engine'], () => Promise<{ connect: Connect }>> = {
  postgresql: () => import('./engines/postgresql.ts'),
  mysql: () => import('./engines/mysql.ts'),
  sqlite: () => import('./engines/sqlite.ts'),
  odbc: () => import('./engines/odbc.ts'),
};
// The result is settled by then, and a server that has gone silent must not hold it up.
const CLOSE_MS = 5000;

await work(runStatements);
process.exit();

async function runStatements(settings: DatabaseSettings, job: Work): Promise<undefined> {
  const connection = await connect(settings, job);
  try {
    const file = settings.outputFile === undefined ? undefined : new DraftFile(settings.outputFile);
    const results = new Results(file ?? jobLog, settings);
    const run = new StatementRun(connection, settings, results, job);
    if (connection.cancel) process.on('SIGTERM', () => run.kill());
    try {
      // A full disk must show before the commit.
      await run.perform(() => file?.seal());
      if (file) deliver(file);
    } catch (error) {
      // They may be the only record of a change, as after DELETE ... RETURNING.
      if (file && run.mayHaveCommitted && results.rows > 0) say(`The rows so far are kept in ${file.path}.`);
      else file?.discard();
      throw error;
    }
  } finally {
    await Promise.race([connection.close().catch(() => undefined), sleep(CLOSE_MS)]);
  }
}

async function connect(settings: DatabaseSettings, { secret }: Work): Promise<Connection> {
  const { engine, passwordSecret } = settings;
  try {
    const password = passwordSecret === undefined ? undefined : secret(passwordSecret);
    return await (await ENGINES[engine]()).connect(settings, password);
  } catch (error) {
    throw new WorkFailure(RETURN_CODE.notConnected, `No statement was run. ${messageOf(error)}`);
  }
}

function deliver(file: DraftFile): void {
  try {
    file.deliver();
  } catch (error) {
    const cause = `Every statement is committed, but "outputFile" could not be put in place: ${messageOf(error)}.`;
    throw new WorkFailure(RETURN_CODE.notSaved, `${cause} A rerun would run them again.`);
  }
}
