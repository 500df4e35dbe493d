import { escape } from '../messages/message.ts';

/** The order of each format's parts, and its own separator if it has one. The system's format is MDY. */
const FORMATS: Record<string, readonly [string, string?] | undefined> = {
  ...{
    '*JOB': ['MM DD YY'],
    '*SYSVAL': ['MM DD YY'],
    '*MDY': ['MM DD YY'],
    '*DMY': ['DD MM YY'],
    '*YMD': ['YY MM DD'],
  },
  ...{ '*MDYY': ['MM DD YYYY'], '*DMYY': ['DD MM YYYY'], '*YYMD': ['YYYY MM DD'], '*CYMD': ['CYY MM DD'] },
  ...{ '*JUL': ['YY JJJ'], '*LONGJUL': ['YYYY JJJ'] },
  ...{
    '*ISO': ['YYYY MM DD', '-'],
    '*JIS': ['YYYY MM DD', '-'],
    '*USA': ['MM DD YYYY', '/'],
    '*EUR': ['DD MM YYYY', '.'],
  },
};
export const DATE_FORMATS = Object.keys(FORMATS);
const DAY_MS = 86_400_000;

/** Returns YYYY-MM-DD. A year of two digits lies from 1940 to 2039. */
export function readDate(text: string, format: string): string {
  const names = (FORMATS[format]?.[0] ?? '').split(' ');
  const digits = new RegExp(`^${names.map(({ length }) => `(\\d{${length}})`).join('[-/., ]?')}$`).exec(text.trim());
  const {
    YY,
    CYY,
    YYYY,
    MM = 1,
    DD = 1,
    JJJ = 1,
  } = Object.fromEntries(names.map((name, at) => [name, Number(digits?.[at + 1])]));
  const year = YYYY ?? (YY === undefined ? 1900 + (CYY ?? 0) : YY + (YY < 40 ? 2000 : 1900));
  const date = new Date(Date.UTC(year, MM - 1, DD + JJJ - 1));
  const isReal =
    date.getUTCFullYear() === year && (JJJ > 1 || (date.getUTCMonth() === MM - 1 && date.getUTCDate() === DD));
  if (!isReal) throw escape('CPF0555', text, format);
  return date.toISOString().slice(0, 10);
}

export function writeDate(date: string, format: string, separator = ''): string {
  const [YYYY = '', MM, DD] = date.split('-');
  const day = String((Date.parse(date) - Date.UTC(Number(YYYY), 0)) / DAY_MS + 1).padStart(3, '0');
  const parts: Record<string, string | undefined> = {
    YYYY,
    MM,
    DD,
    YY: YYYY.slice(2),
    CYY: String(Number(YYYY) - 1900).padStart(3, '0'),
    JJJ: day,
  };
  const [order = '', own] = FORMATS[format] ?? [];
  return order
    .split(' ')
    .map((name) => parts[name])
    .join(own ?? separator);
}
