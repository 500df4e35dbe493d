import { workerType } from '../worker/worker-type.ts';
import type { DatabaseSettings } from './database-schema.ts';
import { RETURN_CODE, UNKNOWN } from './return-codes.ts';

/** SQL statements, on one connection. */
export const databaseJob = workerType<DatabaseSettings>({
  script: 'jobtypes/database/database-worker.js',
  describe: ({ engine, host, database, connectionString, statements: { length } }) =>
    `${engine} ${connectionString ?? [host, database].filter(Boolean).join('/')}: ${length} statement${length === 1 ? '' : 's'}`,
  secrets: ({ passwordSecret }) => [passwordSecret],
  reads: ({ ca, cert, key }) => [ca, cert, key],
  judge: ({ ending }) =>
    ending.kind === 'exited' && ending.code === RETURN_CODE.unknown ? { kind: 'lost', message: UNKNOWN } : ending,
});
