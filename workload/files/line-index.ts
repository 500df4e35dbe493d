import { LineCounter } from 'yaml';
import type { Position } from './yaml-document.ts';

/** Turns offsets in a text into lines and columns. The lines are found on first use. */
export function lineIndex(text: string): (offset: number) => Position {
  const lines = new LineCounter();
  return (offset) => {
    if (lines.lineStarts.length === 0) {
      lines.addNewLine(0);
      for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) lines.addNewLine(at + 1);
    }
    const { line, col } = lines.linePos(offset);
    return { line, column: col };
  };
}
