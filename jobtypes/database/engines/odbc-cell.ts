import { hexCell, type Cell } from '../connection.ts';

export interface OdbcColumn {
  readonly name: string;
  readonly dataType: number;
  readonly decimalDigits: number;
}

// SQL_NUMERIC and SQL_DECIMAL.
const DECIMAL_TYPES = [2, 3];
// A double keeps any 15 digits.
const EXACT_BELOW = 1e15;

/** The package turns a DECIMAL into a double. Its digits are put back where that is sure to be exact, and else it is an error. */
export function odbcCell(value: unknown, { name, dataType, decimalDigits }: OdbcColumn): Cell {
  if (value === null || typeof value === 'string') return value;
  if (value instanceof ArrayBuffer) return hexCell(new Uint8Array(value));
  if (typeof value !== 'number' || !DECIMAL_TYPES.includes(dataType)) return (value as number | bigint).toString();
  const scale = Math.min(Math.max(decimalDigits, 0), 100);
  const text = value.toFixed(scale);
  if (Math.abs(value) * 10 ** scale < EXACT_BELOW && Number(text) === value) return text;
  throw new Error(`the package odbc cannot give all digits of the column ${name}; cast it to VARCHAR`);
}
