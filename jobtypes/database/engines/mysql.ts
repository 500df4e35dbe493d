import { once } from 'node:events';
import { connect as openSocket, type Socket } from 'node:net';
import mysql from 'mysql2';
import { messageOf } from '../../../workload/problem.ts';
import { hexCell, NO_ROWS, Rejection, type Cell, type Connect, type RowSink } from '../connection.ts';
import type { Statement } from '../database-schema.ts';
import { CONNECT_MS, connectFailure, KEEP_ALIVE_MS, serverOf, type Server } from './server.ts';

// A shutdown, an error during the commit, and a killed connection.
const PROVES_NOTHING = [1053, 1180, 1927];
const IN_TRANSACTION = 1;
const FLOAT_COLUMN = 4;

export const connect: Connect = async (settings, password) => {
  const server = serverOf(settings, 3306);
  const open = async (): Promise<mysql.Connection> => {
    const opened = mysql.createConnection({
      ...{ host: server.host, user: server.user, password, database: settings.database, connectTimeout: CONNECT_MS },
      stream: () => socketTo(server),
      ssl: server.tls && { ...server.tls, verifyIdentity: server.tls.rejectUnauthorized },
      // Or a server could ask for any of the job's files.
      flags: ['-LOCAL_FILES'],
      ...{ rowsAsArray: true, supportBigNumbers: true, bigNumberStrings: true, dateStrings: true, jsonStrings: true },
    });
    opened.on('error', () => undefined);
    await once(opened, 'connect');
    return opened;
  };
  const connection = await open().catch((error: unknown) => Promise.reject(connectFailure(server, error)));
  const command = (sql: string, on = connection): Promise<number> => run(on, { sql, params: [] }, NO_ROWS);
  let second: Promise<mysql.Connection> | undefined;
  return {
    // Unlike START TRANSACTION, this still holds after a statement that commits by itself.
    begin: () => command('set autocommit = 0'),
    run: (statement, sink) => run(connection, statement, sink),
    commit: () => command('commit'),
    inTransaction: () => ((connection as unknown as { serverStatus: number }).serverStatus & IN_TRANSACTION) !== 0,
    cancel: async () => command(`kill query ${connection.threadId}`, await (second ??= open())),
    close: () => new Promise((resolve) => connection.end(resolve)),
  };
};

function socketTo({ host, port }: Server): Socket {
  const socket = host.startsWith('/') ? openSocket(host) : openSocket(port, host);
  // mysql2 does not name an address to TLS, and Node would check the certificate against "localhost".
  return Object.assign(socket.setNoDelay().setKeepAlive(true, KEEP_ALIVE_MS), { _host: host });
}

function run(connection: mysql.Connection, { sql, params }: Required<Statement>, sink: RowSink): Promise<number> {
  return new Promise<number>((resolve, reject) => {
    let fields: mysql.FieldPacket[] = [];
    let changed = 0;
    const pass = (write: () => void): void => {
      try {
        write();
      } catch (cause) {
        reject(new Error(`its rows could not be saved: ${messageOf(cause)}`, { cause }));
        connection.destroy();
      }
    };
    // A statement with no callback hears nothing of a broken connection.
    connection.on('error', reject);
    // `query` would paste the parameters into the text.
    const query = params.length > 0 ? connection.execute(sql, [...params]) : connection.query(sql);
    query.on('fields', (given: mysql.FieldPacket[] | undefined) => {
      fields = given ?? [];
      if (given) pass(() => sink.columns(given.map(({ name }) => name)));
    });
    query.on('result', (result: unknown) => {
      if (!Array.isArray(result)) changed += Number((result as { affectedRows: number | string }).affectedRows);
      else pass(() => sink.row(result.map((value, index) => cellOf(value, fields[index]))));
    });
    query.on('error', (error) => reject(classified(error)));
    query.on('end', () => {
      connection.off('error', reject);
      // A server allows only so many prepared statements.
      if (params.length > 0) connection.unprepare(sql);
      resolve(changed);
    });
  });
}

function classified(error: mysql.QueryError): Error {
  const { sqlState, errno = 0, fatal, message } = error;
  // The library finds this itself, and sends nothing.
  if (message.startsWith('Too many bind parameters')) return new Rejection(message);
  if (fatal || sqlState === undefined || sqlState.startsWith('08') || PROVES_NOTHING.includes(errno)) return error;
  return new Rejection(`${message} (error ${errno}, SQLSTATE ${sqlState})`);
}

function cellOf(value: unknown, field: mysql.FieldPacket | undefined): Cell {
  if (value === null || typeof value === 'string') return value;
  if (value instanceof Uint8Array) return hexCell(value);
  return typeof value === 'number' && field?.columnType === FLOAT_COLUMN ? floatText(value) : JSON.stringify(value);
}

/** A prepared statement gives a FLOAT in binary, where 0.1 would read 0.10000000149011612. */
function floatText(value: number): string {
  for (let digits = 1; ; digits += 1) {
    const short = Number(value.toPrecision(digits));
    if (digits === 9 || short === value || Math.fround(short) === value) return String(short);
  }
}
