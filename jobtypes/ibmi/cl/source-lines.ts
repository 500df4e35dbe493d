export interface Place {
  readonly line: number;
  readonly column: number;
}

/** A mistake in CL text. */
export class ClError extends Error {
  constructor(
    readonly fault: string,
    readonly place: Place,
  ) {
    super(`line ${place.line}, column ${place.column}: ${fault}`);
  }
}

/** One command's text with its continuations joined, and the way back to where each character was written. */
export interface LogicalLine {
  readonly text: string;
  readonly placeAt: (offset: number) => Place;
}

export const MAX_COMMAND_LENGTH = 32_702;
// A source member has a sequence number and a date before each line.
const MEMBER_PREFIX = /^\d{12}/;

/** `+` continues at the next line's first word, and `-` at its first column. */
export function logicalLines(source: string): LogicalLine[] {
  const physical = source.split(/\r?\n/);
  const margin = physical.every((line) => line === '' || MEMBER_PREFIX.test(line)) ? 12 : 0;
  const lines: LogicalLine[] = [];
  for (let index = 0; index < physical.length;) {
    const pieces: Piece[] = [];
    let text = '';
    for (let sign: string | undefined = '-'; sign !== undefined && index < physical.length; index += 1) {
      const whole = (physical[index] ?? '').slice(margin).trimEnd();
      const own: string = sign === '+' ? whole.trimStart() : whole;
      pieces.push({ offset: text.length, line: index + 1, column: margin + whole.length - own.length + 1 });
      sign = /[+-]$/.exec(own.slice(-1))?.[0];
      text += sign ? own.slice(0, -1) : own;
      requireShort(text, pieces);
    }
    lines.push(lineOf(text, pieces));
  }
  return lines;
}

/** For a command that stands alone. A line break in it is a blank, with or without a sign before it. */
export function oneLine(command: string): LogicalLine {
  const parts = logicalLines(command);
  const pieces: { offset: number; part: LogicalLine }[] = [];
  let text = '';
  for (const part of parts) {
    pieces.push({ offset: text.length, part });
    text += `${part.text} `;
    requireShort(text.trimEnd(), [{ offset: 0, line: 1, column: 1 }]);
  }
  return {
    text,
    placeAt(offset) {
      const piece = pieces.findLast((one) => one.offset <= offset);
      return piece?.part.placeAt(offset - piece.offset) ?? { line: 1, column: 1 };
    },
  };
}

type Piece = Place & { readonly offset: number };

function requireShort(text: string, [first]: readonly Piece[]): void {
  if (first && text.length > MAX_COMMAND_LENGTH)
    throw new ClError(`the command is longer than the limit of ${MAX_COMMAND_LENGTH} characters`, first);
}

function lineOf(text: string, pieces: readonly Piece[]): LogicalLine {
  return {
    text,
    placeAt(offset) {
      const { line = 1, column = 1, offset: start = 0 } = pieces.findLast((piece) => piece.offset <= offset) ?? {};
      return { line, column: column + offset - start };
    },
  };
}
