import type { Output } from '../worker/output.ts';
import type { Cell, RowSink } from './connection.ts';
import type { DatabaseSettings } from './database-schema.ts';

const BATCH_LENGTH = 65_536;
// Spreadsheets skip blanks before a formula, and some take the full-width signs too.
const FORMULA = /^(?:[\t\r\n]|\s*[-=+@\uff0d\uff1d\uff0b\uff20])/;
const NUMBER = /^[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?$/i;

/** Writes rows as CSV or as JSON lines, holding no more than one batch. */
export class Results implements RowSink {
  rows = 0;
  sets = 0;
  #keys: string[] = [];
  #batch = '';

  constructor(
    private readonly output: Output,
    private readonly settings: Pick<DatabaseSettings, 'format' | 'escapeFormulas'>,
  ) {}

  columns(names: readonly string[]): void {
    if (this.settings.format === 'jsonl') this.#keys = distinct(names).map((name) => JSON.stringify(name));
    else this.#add((this.sets > 0 ? '\n' : '') + this.#csv(names));
    this.sets += 1;
  }

  row(cells: readonly Cell[]): void {
    this.rows += 1;
    if (this.settings.format !== 'jsonl') this.#add(this.#csv(cells));
    else this.#add(`{${this.#keys.map((key, index) => `${key}:${JSON.stringify(cells[index])}`).join(',')}}`);
  }

  flush(): void {
    const batch = this.#batch;
    this.#batch = '';
    if (batch !== '') this.output.write(batch);
  }

  #add(line: string): void {
    this.#batch += `${line}\n`;
    if (this.#batch.length >= BATCH_LENGTH) this.flush();
  }

  #csv(cells: readonly Cell[]): string {
    return cells.map((cell) => (cell === null ? '' : csvCell(cell, this.settings.escapeFormulas ?? true))).join(',');
  }
}

function csvCell(cell: string, escapeFormulas: boolean): string {
  const text = escapeFormulas && FORMULA.test(cell) && !NUMBER.test(cell) ? `'${cell}` : cell;
  // Some spreadsheets split at semicolons and tabs. The quotes of an empty text tell it from NULL.
  return text === '' || /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function distinct(names: readonly string[]): string[] {
  const taken = new Set<string>();
  for (const name of names) {
    let key = name;
    for (let number = 2; taken.has(key); number += 1) key = `${name}_${number}`;
    taken.add(key);
  }
  return [...taken];
}
