import { parseDuration } from '../duration.ts';
import { splitName } from '../import/composer/names.ts';
import { parseMoment } from '../moment.ts';
import { quote } from '../names.ts';

/** One definition on its way to composer. Whatever is not taken from it has no form there, and is reported. */
export class Keys<Definition extends object> {
  readonly #left: Set<string>;

  constructor(
    readonly definition: Definition,
    private readonly subject: string,
    private readonly faults: string[],
  ) {
    this.#left = new Set(Object.keys(definition));
  }

  take<Key extends keyof Definition & string>(key: Key): Definition[Key] {
    this.#left.delete(key);
    return this.definition[key];
  }

  /** The lines for a key, if it is set. */
  line<Key extends keyof Definition & string>(
    key: Key,
    write: (value: NonNullable<Definition[Key]>) => string | string[] | false,
  ): string[] {
    const value = this.take(key);
    return value === undefined || value === null ? [] : [write(value)].flat().filter((line) => line !== false);
  }

  inner<Inner extends object>(definition: Inner, subject: string): Keys<Inner> {
    return new Keys(definition, `${this.subject}, ${subject}`, this.faults);
  }

  refuse(what: string): string {
    this.faults.push(`${this.subject}: composer has no form for ${what}`);
    return '';
  }

  /** Returns the lines, once all that can be written has been taken. */
  finish(lines: string[]): string[] {
    for (const key of this.#left) if (this.definition[key as keyof Definition] !== undefined) this.refuse(quote(key));
    return lines;
  }

  name(name: string): string {
    return splitName(name) ? name : this.refuse(`the name ${quote(name)}`);
  }

  /** Only prompts and descriptions may span lines, and a quote that ends a line would close them. */
  text(text: string, maySpanLines = false): string {
    const isUnfit = maySpanLines ? /"[ \t]{0,100}\n/.test(text) : text.includes('\n');
    return isUnfit ? this.refuse(`the text ${quote(text)}`) : `"${text.replaceAll('"', '\\"')}"`;
  }

  /** A first ":" or "!" would be taken for a sign. */
  prompt(text: string, waits = true): string {
    return this.text((waits ? (/^[:!]/.test(text) ? '!' : '') : ':') + text, true);
  }

  /** `moreDays` moves a time that counts from the day of a run to the day that was picked. */
  time(text: string, moreDays = 0): string {
    const moment = parseMoment(text);
    const [hour = '', minute = '', second = '00'] = moment.kind === 'clock' ? moment.time.split(':') : [];
    if (moment.kind === 'after' || second !== '00') return this.refuse(`the time ${quote(text)}`);
    const days = moment.days + moreDays;
    return [hour.padStart(2, '0') + minute, moment.zone && `TZ ${moment.zone}`, days > 0 && `+${days} DAYS`]
      .filter(Boolean)
      .join(' ');
  }

  hhmm(duration: string): string {
    const minutes = parseDuration(duration) / 60_000;
    if (!Number.isInteger(minutes)) return this.refuse(`${duration}, which is not whole minutes`);
    return String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, '0');
  }
}

export function composerDate(date: string): string {
  const [year, month, day] = date.split('-');
  return [month, day, year].join('/');
}

/** What came from another format has no keyword here, so it is written as a comment. */
export function keptLines(kept: Readonly<Record<string, string>>, isKeyword: (word: string) => boolean): string[] {
  return Object.entries(kept).flatMap(([keyword, values]) =>
    keyword === 'REQUIREMENTS'
      ? `${keyword} ${values}`
      : values.split('\n').map((value) => `${isKeyword(keyword) ? '' : '# '}${keyword} ${value}`.trimEnd()),
  );
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => (line.startsWith('#') ? line : ` ${line}`));
}
