import { CONDITION_NAMES, conditionNamed, type Condition } from '../../jobtypes/filewatch/conditions.ts';
import { Problem } from '../../workload/problem.ts';
import { parseSize, SIZE_PATTERN } from '../../workload/size.ts';

export interface Arguments {
  readonly condition: Condition;
  readonly filename: string;
  /** Seconds from now, or a time of day. */
  readonly deadline: number | { readonly secondOfDay: number };
  readonly interval?: number;
  readonly returncode?: number;
  readonly database?: string;
  readonly trace?: number;
  readonly minsize?: number;
  readonly mincount?: number;
  readonly marker?: string;
  readonly recursive?: boolean;
  readonly poll?: boolean;
  readonly null?: boolean;
}

interface OptionRule {
  /** The fewest letters that stand for it. IBM's keep the abbreviations that they have always had. */
  readonly letters: number;
  /** Both unset for a switch. `read` returns undefined for a value that is not allowed. */
  readonly allowed?: string;
  readonly read?: (text: string) => unknown;
}

const YEAR_SECONDS = 31_536_000;

const OPTIONS: Record<keyof Arguments, OptionRule> = {
  condition: { letters: 1, allowed: `one of ${CONDITION_NAMES.join(', ')}`, read: conditionNamed },
  filename: {
    letters: 1,
    allowed: 'a path of up to 4096 characters',
    read: (text) => (/^.{1,4096}$/s.test(text) ? text : undefined),
  },
  deadline: {
    letters: 3,
    allowed: `seconds from 0 to ${YEAR_SECONDS}, or hh:mm:ss from 00:00:01 to 24:00:00`,
    read: readDeadline,
  },
  interval: { letters: 1, ...wholeNumber(1, 3600) },
  returncode: { letters: 1, ...wholeNumber(0, 255) },
  database: {
    letters: 2,
    allowed: 'up to 4 characters, with no slash',
    read: (text) => (/^[^/\\]+$/.test(text) ? text : undefined),
  },
  trace: { letters: 1, ...wholeNumber(0, 3) },
  minsize: { letters: 4, allowed: 'a number of bytes, or a size such as 10MB', read: readSize },
  mincount: { letters: 4, ...wholeNumber(1, 1_000_000) },
  marker: {
    letters: 2,
    allowed: "a file's name, with at most one * for the name of the file that it marks",
    read: (text) => (/^(?!\*?$)[^/*]*\*?[^/*]*$/.test(text) ? text : undefined),
  },
  recursive: { letters: 3 },
  poll: { letters: 1 },
  null: { letters: 1 },
};

const SEE_HELP = 'See: filewatch -help';

export function readArguments(words: readonly string[]): Arguments {
  const values = new Map<string, unknown>();
  for (const rest = [...words]; rest.length > 0;) {
    const name = optionNamed(rest.shift() ?? '');
    const { allowed = '', read } = OPTIONS[name];
    const text = read && rest.shift();
    const value = read ? text !== undefined && (read(text) ?? false) : true;
    if (value === false)
      throw new Problem(
        'invalid',
        `-${name} must be ${allowed}, not ${text === undefined ? 'left out' : JSON.stringify(text.slice(0, 80))}.`,
        SEE_HELP,
      );
    if (values.has(name) && JSON.stringify(values.get(name)) !== JSON.stringify(value))
      throw new Problem('invalid', `-${name} is given twice.`, 'Remove one.');
    values.set(name, value);
  }
  for (const name of ['condition', 'filename', 'deadline'] as const) {
    if (!values.has(name))
      throw new Problem('invalid', `-${name} is missing: give ${OPTIONS[name].allowed ?? ''}.`, SEE_HELP);
  }
  return Object.fromEntries(values) as unknown as Arguments;
}

function optionNamed(word: string): keyof Arguments {
  const names = Object.keys(OPTIONS) as (keyof Arguments)[];
  const written = /^--?(\w+)$/.exec(word)?.[1]?.toLowerCase();
  const candidates = names.filter(
    (name) => written !== undefined && name.startsWith(written === 'rc' ? 'returncode' : written),
  );
  const found = candidates.find((name) => (written?.length ?? 0) >= OPTIONS[name].letters);
  if (found) return found;
  const spell = (name: keyof Arguments): string =>
    `-${name.slice(0, OPTIONS[name].letters)}[${name.slice(OPTIONS[name].letters)}]`;
  if (candidates.length > 0)
    throw new Problem('invalid', `${word} is ambiguous: write ${candidates.map(spell).join(' or ')}.`, SEE_HELP);
  const hint = word.startsWith('-') ? '' : ' Put quotes round a pattern, or a path with blanks.';
  throw new Problem(
    'invalid',
    `Unknown option ${JSON.stringify(word.slice(0, 80))}.${hint}`,
    `The options are ${names.map(spell).join(' ')}.`,
  );
}

function wholeNumber(least: number, most: number): Required<Omit<OptionRule, 'letters'>> {
  const read = (text: string): number | undefined =>
    /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined;
  return { allowed: `a whole number from ${least} to ${most}`, read };
}

function readDeadline(text: string): unknown {
  const [, hours, minutes, seconds] = /^(\d\d?):([0-5]\d):([0-5]\d)$/.exec(text) ?? [];
  if (hours === undefined) return wholeNumber(0, YEAR_SECONDS).read(text);
  const secondOfDay = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return secondOfDay >= 1 && secondOfDay <= 86_400 ? { secondOfDay } : undefined;
}

function readSize(text: string): number | undefined {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  return new RegExp(SIZE_PATTERN).test(text) ? parseSize(text) : undefined;
}
