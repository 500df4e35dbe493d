export interface Line {
  readonly text: string;
  /** From 1, in the member as it is written. */
  readonly number: number;
}

export function linesOf(text: string): Line[] {
  return text.split(/\r?\n/).map((line, index) => ({ text: line, number: index + 1 }));
}

export function textOf(lines: readonly Line[]): string {
  return lines.map(({ text }) => text).join('\n');
}
