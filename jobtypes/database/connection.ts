import type { DatabaseSettings, Statement } from './database-schema.ts';

/** A value as the database writes it, or NULL. */
export type Cell = string | null;

export interface RowSink {
  /** Starts a result. A procedure may have several. */
  columns(names: readonly string[]): void;
  row(cells: readonly Cell[]): void;
}

export interface Connection {
  begin(): Promise<unknown>;
  /** Gives the number of rows that the statement changed. It fails with `Rejection` if that is known to have had no effect. */
  run(statement: Required<Statement>, sink: RowSink): Promise<number>;
  commit(): Promise<unknown>;
  inTransaction(): boolean;
  /** Asks the database to stop the running statement. Without it, SIGTERM just ends the process. */
  readonly cancel?: () => Promise<unknown>;
  /** Rolls back what is not committed. */
  close(): Promise<unknown>;
}

export type Connect = (settings: DatabaseSettings, password: string | undefined) => Promise<Connection>;

/** The database itself said that the statement failed. After any other error, nobody here knows. */
export class Rejection extends Error {}

export const NO_ROWS: RowSink = { columns: () => undefined, row: () => undefined };

/** Binary data, as PostgreSQL writes it. */
export function hexCell(bytes: Uint8Array): string {
  return `\\x${Buffer.from(bytes).toString('hex')}`;
}
