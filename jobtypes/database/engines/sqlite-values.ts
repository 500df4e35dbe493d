import { hexCell, type Cell } from '../connection.ts';
import type { Parameter } from '../database-schema.ts';

export type SqliteValue = string | number | bigint | Uint8Array | null;

/** changes() still gives the count of an earlier statement after one that changes nothing. */
export const COUNTS = 'select total_changes() as total, changes() as last';
export interface Counts {
  readonly total: number;
  readonly last: number;
}

export function changedBetween(before: Counts, after: Counts): number {
  return after.total === before.total ? 0 : after.last;
}

export function sqliteValue(parameter: Parameter): SqliteValue {
  return typeof parameter === 'boolean' || Number.isInteger(parameter) ? BigInt(parameter ?? 0) : parameter;
}

export function sqliteCell(value: SqliteValue): Cell {
  return value === null ? null : value instanceof Uint8Array ? hexCell(value) : String(value);
}
