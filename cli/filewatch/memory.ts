import { createHash } from 'node:crypto';
import { mkdirSync, renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { PRIVATE_FOLDER } from '../../host/data-folder.ts';
import { readIfPresent, writeDurably } from '../../host/durable-file.ts';
import type { Baseline } from '../../jobtypes/filewatch/judge.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { Arguments } from './arguments.ts';

const MAX_EXTENSION = 4;

/** What a path held when `filewatch -database` last ended well on it. Each watch has a file, so that many can run at once. */
export class Memory {
  readonly #file: string;

  constructor(
    extension: string,
    { filename, condition, recursive, marker, minsize }: Arguments,
    private readonly warn: (text: string) => void,
  ) {
    const kept = Array.from(extension).slice(0, MAX_EXTENSION).join('');
    if (kept !== extension) warn(`WARNING: value ${extension} for keyword '-database' is too long; using ${kept}.`);
    const name = createHash('sha256')
      .update(JSON.stringify([resolve(filename), condition, recursive, marker, minsize]))
      .digest('hex');
    const folder = [process.env.OUTRIDER_FILEWATCH_DATA].find(Boolean) ?? join(homedir(), '.outrider-filewatch');
    this.#file = join(folder, `filwatchdb.${kept}`, `${name.slice(0, 32)}.json`);
  }

  recall(): Baseline | undefined {
    const text = this.#using(() => readIfPresent(this.#file));
    if (text === undefined) return undefined;
    try {
      const baseline = JSON.parse(text) as Baseline;
      return { ...baseline, files: [...new Map(baseline.files.values())] };
    } catch {
      this.#using(() => renameSync(this.#file, `${this.#file}.damaged`));
      this.warn(
        `WARNING: ${this.#file} is damaged, and has been set aside. Files that came since the last run count as old.`,
      );
      return undefined;
    }
  }

  keep(baseline: Baseline): void {
    this.#using(() => {
      mkdirSync(dirname(this.#file), { recursive: true, mode: PRIVATE_FOLDER });
      writeDurably(this.#file, JSON.stringify(baseline));
    });
  }

  #using<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw new Problem(
        'invalid',
        `-database cannot use ${this.#file}: ${messageOf(error)}.`,
        'Name a folder that you can write in OUTRIDER_FILEWATCH_DATA.',
      );
    }
  }
}
