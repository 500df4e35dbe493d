import { once } from 'node:events';
import { connect as openSocket } from 'node:net';
import pg from 'pg';
import { messageOf } from '../../../workload/problem.ts';
import { say } from '../../worker/output.ts';
import { NO_ROWS, Rejection, type Cell, type Connect, type RowSink } from '../connection.ts';
import type { Statement } from '../database-schema.ts';
import { CONNECT_MS, connectFailure, KEEP_ALIVE_MS, serverOf, type Server } from './server.ts';

// A lost connection, a shutdown or a crash, any of which can come after the commit has been written.
const PROVES_NOTHING = /^(?:08(?!P01)|57P|58|XX|40003)/;
const CANCEL_REQUEST = 80_877_102;

export const connect: Connect = async (settings, password) => {
  const server = serverOf(settings, 5432);
  const { host, port, user, tls } = server;
  const client = new pg.Client({
    ...{ host, port, user, database: settings.database, application_name: 'outrider' },
    // With no function here, pg would look in PGPASSWORD and ~/.pgpass.
    password: () => password ?? Promise.reject(new Error('the server wants a password')),
    // pg names the host to TLS only if it is not an address.
    ssl: tls ? { ...tls, host } : false,
    ...{ connectionTimeoutMillis: CONNECT_MS, keepAlive: true, keepAliveInitialDelayMillis: KEEP_ALIVE_MS },
    types: { getTypeParser: () => (text: string) => text },
  });
  // The running or next statement gets the error too.
  client.on('error', () => undefined);
  client.on('notice', ({ severity = 'NOTICE', message = '' }) => say(`${severity}: ${message}`));
  await client.connect().catch((error: unknown) => Promise.reject(connectFailure(server, error)));
  return {
    begin: () => run(client, { sql: 'begin', params: [] }, NO_ROWS),
    run: (statement, sink) => run(client, statement, sink),
    commit: () => run(client, { sql: 'commit', params: [] }, NO_ROWS),
    inTransaction: () => client.getTransactionStatus() !== 'I',
    cancel: () => cancel(client, server),
    close: () => client.end(),
  };
};

function run(client: pg.Client, { sql, params }: Required<Statement>, sink: RowSink): Promise<number> {
  // The extended protocol takes one statement at a time, with or without parameters.
  const config = { text: sql, values: [...params], rowMode: 'array', queryMode: 'extended' };
  return new Promise((resolve, reject) => {
    let isOpen = false;
    const pass = (result: Pick<pg.ResultBuilder, 'fields'> | undefined, cells?: Cell[]): void => {
      try {
        if (!isOpen && result?.fields.length) sink.columns(result.fields.map(({ name }) => name));
        isOpen = true;
        if (cells) sink.row(cells);
      } catch (cause) {
        reject(new Error(`its rows could not be saved: ${messageOf(cause)}`, { cause }));
        client.connection.stream.destroy();
      }
    };
    // With a listener for rows and no callback, pg keeps none of them.
    const query = new pg.Query<Cell[]>(config);
    query.on('row', (cells, result) => pass(result, cells));
    query.on('error', (error) => reject(classified(error)));
    query.on('end', (result) => {
      pass(result);
      resolve(/^(?:INSERT|UPDATE|DELETE|MERGE|COPY)$/.test(result.command) ? (result.rowCount ?? 0) : 0);
    });
    client.query(query);
  });
}

function classified(error: Error): Error {
  if (!(error instanceof pg.DatabaseError) || error.code === undefined || PROVES_NOTHING.test(error.code)) return error;
  return new Rejection(
    [`${error.message} (SQLSTATE ${error.code})`, error.detail, error.hint].filter(Boolean).join('. '),
  );
}

/** The protocol's own request, which needs no login and no free connection. */
async function cancel(client: pg.Client, { host, port }: Server): Promise<void> {
  const { processID, secretKey } = client as unknown as { processID: number; secretKey: number };
  const request = Buffer.alloc(16);
  for (const [index, word] of [16, CANCEL_REQUEST, processID, secretKey].entries())
    request.writeInt32BE(word, 4 * index);
  const socket = host.startsWith('/') ? openSocket(`${host}/.s.PGSQL.${port}`) : openSocket(port, host);
  await once(socket.end(request).resume(), 'close');
}
