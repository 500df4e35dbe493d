import { appendFileSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { requireName } from './names.ts';

export interface SpooledFile {
  readonly name: string;
  readonly number: number;
  readonly path: string;
}

/** One job's spooled files, as `NUMBER.NAME` in a folder. */
export class Spool {
  readonly #folder: string;

  constructor(jobFolder: string) {
    this.#folder = join(jobFolder, 'spool');
  }

  files(): SpooledFile[] {
    return (existsSync(this.#folder) ? readdirSync(this.#folder).sort() : []).flatMap((file) => {
      const [, number, name] = /^(\d+)\.(.+)$/.exec(file) ?? [];
      return name ? { name, number: Number(number), path: join(this.#folder, file) } : [];
    });
  }

  /** The path of the next file. */
  open(name: string): string {
    mkdirSync(this.#folder, { recursive: true });
    const number = (this.files().at(-1)?.number ?? 0) + 1;
    const path = join(this.#folder, `${String(number).padStart(6, '0')}.${requireName(name)}`);
    appendFileSync(path, '');
    return path;
  }

  print(name: string, lines: readonly string[]): void {
    appendFileSync(this.open(name), lines.map((line) => `${line.trimEnd()}\n`).join(''));
  }

  /** A listing with a title and aligned columns. The first row is its heading. */
  printTable(name: string, title: string, rows: readonly (readonly string[])[]): void {
    const widths = (rows[0] ?? []).map((_, column) =>
      rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
    );
    this.print(name, [
      title,
      ...rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ')),
    ]);
  }
}
