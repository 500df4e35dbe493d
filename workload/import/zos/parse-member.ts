import { quote } from '../../names.ts';
import type { Line } from '../../tailoring/lines.ts';
import { JOBREC_KEYWORDS } from './jobrec-keywords.ts';
import { stemOf, type Setting } from './keywords.ts';
import { joinContinued } from './records.ts';
import type { Report } from './report.ts';

export interface Member {
  /** Of //JOBREC, or else 1. */
  readonly line: number;
  readonly settings: readonly Setting[];
  /** With no blank line at either end. */
  readonly script: readonly Line[];
}

const START = /^\s*\/\/\s*JOBREC\b/i;
export const BLOCK_END = /^\s*\/\/\s*END\s*JOBREC\b/i;
const COMMENT = /^\s*\/\/\*/;
const KEYWORD = /\s*([A-Za-z]\w*)\s*\(/y;

/** Takes a z-centric member apart. Its directives have been removed. */
export function parseMember(records: readonly Line[], report: Report): Member {
  const lines = joinContinued(
    records.map((line) => (COMMENT.test(line.text) ? { ...line, text: line.text.replace(/\\$/, '') } : line)),
  );
  const start = lines.findIndex(({ text }) => START.test(text));
  const end = lines.findIndex(({ text }, index) => index > start && BLOCK_END.test(text));
  const line = lines[start]?.number ?? 1;
  if (start < 0) {
    if (end >= 0) report.error(lines[end]?.number ?? 1, '//END JOBREC has no start; put //JOBREC before the keywords');
    return { line, settings: [], script: scriptIn(lines.slice(end + 1), report) };
  }
  const early = lines.slice(0, start).find(isFilled);
  if (early)
    report.error(early.number, 'this line comes before //JOBREC; move it after //END JOBREC, or start it with //*');
  if (end < 0) report.error(line, '//JOBREC has no end; put //END JOBREC after its keywords');
  const scriptStart = end < 0 ? endOfKeywords(lines, start) : end;
  const settings = settingsIn(lines.slice(start + 1, scriptStart).filter(isFilled), report);
  return { line, settings, script: scriptIn(lines.slice(end < 0 ? scriptStart : end + 1), report) };
}

function isFilled({ text }: Line): boolean {
  return text.trim() !== '' && !COMMENT.test(text);
}

function endOfKeywords(lines: readonly Line[], start: number): number {
  const end = lines.findIndex((line, index) => index > start && isFilled(line) && !keywordAt(line.text, 0));
  return end < 0 ? lines.length : end;
}

function scriptIn(lines: readonly Line[], report: Report): Line[] {
  const script = lines.slice(lines.findIndex(isFilled), lines.findLastIndex(isFilled) + 1);
  const again = script.find(({ text }) => START.test(text));
  if (again) report.error(again.number, 'a member has one //JOBREC block; merge the two, or make two members');
  const comment = script.find(({ text }) => COMMENT.test(text));
  if (comment) report.warn(comment.number, "inside a script, //* is part of the script; use the script's own comments");
  return script;
}

function settingsIn(lines: readonly Line[], report: Report): Setting[] {
  const settings: Setting[] = [];
  for (let [index, column] = [0, 0]; index < lines.length;) {
    const { text, number: line } = lines[index] ?? { text: '', number: 0 };
    const found = keywordAt(text, column);
    if (found === undefined) {
      const word = /\w+|\S/.exec(text.slice(column))?.[0];
      report.error(line, `expected KEYWORD(value) at ${quote(word)}; a comment starts with //*`);
      [index, column] = [index + 1, 0];
      continue;
    }
    const { keyword } = found;
    const { parts, isClosed, next } = valueAt(lines, index, found.end);
    const isSql = stemOf(keyword) === 'STATEMENT';
    const value = parts.join(isSql ? '\n' : '');
    if (!isClosed) report.error(line, `the value of ${keyword} does not end in ")"; close it, with nothing after it`);
    else if (parts.length > 1 && !isSql)
      report.warn(line, `the lines of ${keyword} are joined with nothing between them`);
    settings.push({ keyword, value, line });
    [index, column] = next;
  }
  return settings;
}

function keywordAt(text: string, column: number): { keyword: string; end: number } | undefined {
  KEYWORD.lastIndex = column;
  const keyword = KEYWORD.exec(text)?.[1]?.toUpperCase();
  return keyword === undefined ? undefined : { keyword, end: KEYWORD.lastIndex };
}

function isKnownAt(text: string, column: number): boolean {
  return JOBREC_KEYWORDS.includes(stemOf(keywordAt(text, column)?.keyword ?? ''));
}

/** Where the parentheses in a value do not pair up, it ends at the last one before the next keyword. */
function valueAt(
  lines: readonly Line[],
  first: number,
  column: number,
): { parts: string[]; isClosed: boolean; next: [number, number] } {
  const parts = [];
  let depth = 1;
  for (let index = first; ; index++) {
    const text = lines[index]?.text ?? '';
    const from = index === first ? column : 0;
    for (let at = from; at < text.length; at++) {
      if (text[at] === '(') depth += 1;
      if (text[at] !== ')' || --depth !== 0) continue;
      const isLast = /^\s*\/\/\*/.test(text.slice(at + 1, at + 1 + 80));
      if (isLast || isKnownAt(text, at + 1))
        return {
          parts: [...parts, text.slice(from, at)],
          isClosed: true,
          next: isLast ? [index + 1, 0] : [index, at + 1],
        };
    }
    const following = lines[index + 1];
    if (depth <= 0 || following === undefined || isKnownAt(following.text, 0)) {
      const last = text.slice(from).trimEnd();
      return { parts: [...parts, last.replace(/\)$/, '')], isClosed: last.endsWith(')'), next: [index + 1, 0] };
    }
    parts.push(text.slice(from));
  }
}
