import { linesOf, type Line } from '../../tailoring/lines.ts';

const RECORD_LENGTH = 80;
const NUMBER_LENGTH = 8;

/** A member's lines, without trailing blanks or the sequence numbers in columns 73 to 80. */
export function recordsOf(text: string): Line[] {
  const lines = linesOf(text).map(({ text: line, number }) => ({ text: line.trimEnd(), number }));
  const count = lines.filter((line) => mayBeNumbered(line.text)).length;
  // An editor numbers the statements along with the script.
  const statements = lines.filter((line) => line.text.startsWith('//'));
  const agree = statements.length === 0 || statements.some((line) => mayBeNumbered(line.text));
  const isNumbered = agree && count > 1 && count * 2 > lines.filter((line) => line.text !== '').length;
  // A lone line of 80 characters may just end in a date.
  const hasNumber = (line: string): boolean =>
    mayBeNumbered(line) && (isNumbered || line.startsWith('//') || /(?: {3}|\t)\d{8}$/.test(line));
  return lines.map((line) =>
    hasNumber(line.text) ? { ...line, text: line.text.slice(0, -NUMBER_LENGTH).trimEnd() } : line,
  );
}

/** Joins each line that ends in a backslash to the next. */
export function joinContinued(lines: readonly Line[]): Line[] {
  const joined: Line[] = [];
  let start: Line | undefined;
  for (const { text, number } of lines) {
    const goesOn = text.endsWith('\\');
    const line = { text: (start?.text ?? '') + (goesOn ? text.slice(0, -1) : text), number: start?.number ?? number };
    start = goesOn ? line : undefined;
    if (!goesOn) joined.push(line);
  }
  return start ? [...joined, start] : joined;
}

function mayBeNumbered(line: string): boolean {
  if (line.length > 2 * RECORD_LENGTH || !/^[A-Z0-9]{4}\d{4}$/.test(line.slice(-NUMBER_LENGTH))) return false;
  let [characters, columns] = [0, 0];
  for (const character of line) {
    characters += 1;
    columns += character === '\t' ? 8 - (columns % 8) : 1;
  }
  return characters === RECORD_LENGTH || columns === RECORD_LENGTH;
}
