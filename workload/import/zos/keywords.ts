import { nearestName, quote } from '../../names.ts';
import type { Report } from './report.ts';

export interface Setting {
  /** In upper case, with its number if it has one. */
  readonly keyword: string;
  readonly value: string;
  readonly line: number;
}

/** The keywords of one statement. It remembers which have been read, so that none is dropped unseen. */
export class Keywords {
  readonly #settings = new Map<string, Setting>();
  readonly #read = new Set<string>();

  constructor(
    readonly line: number,
    settings: readonly Setting[],
    readonly report: Report,
  ) {
    for (const setting of settings) {
      const earlier = this.#settings.get(setting.keyword);
      if (earlier) report.keep(earlier.line, earlier.keyword, earlier.value, `line ${setting.line} gives it again`);
      this.#settings.set(setting.keyword, setting);
    }
  }

  lineOf(keyword: string): number {
    return this.#settings.get(keyword)?.line ?? this.line;
  }

  /** An empty value is as good as none. */
  text(keyword: string): string | undefined {
    this.#read.add(keyword);
    const value = this.#settings.get(keyword)?.value.trim();
    return value === '' ? undefined : value;
  }

  required(keyword: string): string | undefined {
    const value = this.text(keyword);
    if (value === undefined)
      this.report.error(this.lineOf(keyword), `this type of job needs ${keyword}; add ${keyword}(...)`);
    return value;
  }

  /** The value is not shown in the error: that of JOBPWD may be a password. */
  choice<const Word extends string>(keyword: string, words: readonly Word[]): Word | undefined {
    const value = this.text(keyword)?.toUpperCase();
    const word = words.find((candidate) => candidate === value);
    if (value !== undefined && word === undefined)
      this.report.error(this.lineOf(keyword), `${keyword} must be one of ${words.join(', ')}`);
    return word;
  }

  /** PARM, PARM1, PARM2 and so on, in the order of their numbers, with their values as written. */
  series(stem: string): Setting[] {
    const found = [...this.#settings.values()].filter(({ keyword }) => stemOf(keyword) === stem);
    for (const { keyword } of found) this.#read.add(keyword);
    const numberOf = ({ keyword }: Setting): number => (keyword === stem ? -1 : Number(keyword.slice(stem.length)));
    return found.sort((a, b) => numberOf(a) - numberOf(b));
  }

  /** A series of `name=value`. */
  pairs(stem: string, name: RegExp): Record<string, string> | undefined {
    const entries = this.series(stem).flatMap(({ keyword, value, line }): [string, string][] => {
      const split = value.indexOf('=');
      const key = value.slice(0, Math.max(0, split)).trim();
      if (name.test(key)) return [[key, value.slice(split + 1)]];
      this.report.error(line, `${keyword} must be NAME=value, with a valid name`);
      return [];
    });
    return entries.length === 0 ? undefined : Object.fromEntries(entries);
  }

  /** Keeps all that was not read. `known` has every keyword of the syntax, and `reasons` says why some have no effect. */
  keepRest(known: readonly string[], reasons: Readonly<Record<string, string>>): void {
    for (const { keyword, value, line } of this.#settings.values()) {
      if (this.#read.has(keyword)) continue;
      const stem = stemOf(keyword);
      const why = known.includes(stem)
        ? (reasons[stem] ?? 'it does not apply to this job')
        : `there is no such keyword, and the nearest is ${quote(nearestName(stem, known))}`;
      this.report.keep(line, keyword, value, why);
    }
  }
}

export function stemOf(keyword: string): string {
  return /^(\D+)\d*$/.exec(keyword)?.[1] ?? keyword;
}
