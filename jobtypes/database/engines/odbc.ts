import { createRequire } from 'node:module';
import { INSTALL_FOLDER } from '../../../host/installation.ts';
import { messageOf } from '../../../workload/problem.ts';
import { Rejection, type Connect, type RowSink } from '../connection.ts';
import type { Parameter, Statement } from '../database-schema.ts';
import { odbcCell, type OdbcColumn } from './odbc-cell.ts';
import { CONNECT_MS } from './server.ts';

interface Library {
  connect(options: { connectionString: string; loginTimeout: number; fetchArray: true }): Promise<Session>;
}

interface Session extends Record<'beginTransaction' | 'commit' | 'rollback' | 'close', () => Promise<void>> {
  query(sql: string, params: Parameter[], options: { cursor: true; fetchSize: number }): Promise<Cursor>;
  /** Older releases have none. */
  cancel?: () => Promise<void>;
}

interface Cursor {
  readonly noData: boolean;
  fetch(): Promise<unknown[][] & { columns: OdbcColumn[]; count: number }>;
  close(): Promise<void>;
}

// With more, the package cannot read long columns from many drivers.
const FETCH_SIZE = 1;
// A lost connection, a shutdown, a timeout, and "completion unknown".
const PROVES_NOTHING = /^(?:08|57P|HYT|40003)/;
// A broken constraint, or a rollback. Drivers report a lost connection under many states, HY000 among them.
const REFUSES_COMMIT = /^(?:23|40(?!003))/;

export const connect: Connect = async ({ connectionString = '', user }, password) => {
  const login = Object.entries({ UID: user, PWD: password }).map(([key, value]) =>
    value === undefined ? '' : `;${key}=${/^[\w.-]+$/.test(value) ? value : `{${value.replaceAll('}', '}}')}}`}`,
  );
  const options = { connectionString: connectionString.replace(/[;\s]+$/, '') + login.join('') };
  const session = await library()
    .connect({ ...options, loginTimeout: CONNECT_MS / 1000, fetchArray: true })
    .catch((cause: unknown) => {
      const remedy = 'Check "connectionString", "user" and "passwordSecret".';
      throw new Error(`Cannot connect: ${classified(cause, () => false).message}. ${remedy}`, { cause });
    });
  let isOpen = false;
  return {
    async begin() {
      await session.beginTransaction();
      isOpen = true;
    },
    run: (statement, sink) =>
      run(session, statement, sink).catch((error: unknown) => {
        throw classified(error, (state) => !PROVES_NOTHING.test(state));
      }),
    async commit() {
      await session.commit().catch((error: unknown) => {
        throw classified(error, (state) => REFUSES_COMMIT.test(state));
      });
      isOpen = false;
    },
    inTransaction: () => isOpen,
    cancel: session.cancel?.bind(session),
    async close() {
      // Some drivers commit when they disconnect.
      if (isOpen) await session.rollback();
      await session.close();
    },
  };
};

function library(): Library {
  try {
    return createRequire(import.meta.url)('odbc') as Library;
  } catch (cause) {
    const remedy = `Install it with "npm install odbc" in a folder above ${INSTALL_FOLDER}, or elsewhere with that node_modules in the job's NODE_PATH.`;
    const reason = messageOf(cause).replace(/\n.*/s, '');
    throw new Error(`The engine odbc needs the npm package odbc: ${reason}. ${remedy}`, { cause });
  }
}

async function run(session: Session, { sql, params }: Required<Statement>, sink: RowSink): Promise<number> {
  const cursor = await session.query(sql, [...params], { cursor: true, fetchSize: FETCH_SIZE });
  try {
    let rows = await cursor.fetch();
    const { columns, count } = rows;
    if (columns.length === 0) return Math.max(count, 0);
    sink.columns(columns.map(({ name }) => name));
    for (; ; rows = await cursor.fetch()) {
      for (const row of rows) sink.row(columns.map((column, index) => odbcCell(row[index], column)));
      if (cursor.noData) return 0;
    }
  } finally {
    await cursor.close().catch(() => undefined);
  }
}

function classified(error: unknown, isRejection: (state: string) => boolean): Error {
  const { odbcErrors = [] } = error as { odbcErrors?: { state: string; message: string }[] };
  const text = odbcErrors.map(({ state, message }) => `${message.replace(/\s+/g, ' ')} (SQLSTATE ${state})`).join('; ');
  if (text === '') return new Error(messageOf(error));
  return odbcErrors.every(({ state }) => isRejection(state)) ? new Rejection(text) : new Error(text);
}
