import { displayWidth, padTo, paint, printable, type Colour } from './text.ts';

export type Cell = string | number | null | undefined | { readonly text: string; readonly colour: Colour };

const GAP = '  ';

/** Aligned lines. The last column is free text, and is not padded. */
export function table(headings: readonly string[] | undefined, rows: readonly (readonly Cell[])[]): string[] {
  const heading = headings ? [headings.map((text): Cell => ({ text, colour: 'bold' }))] : [];
  const cells = [...heading, ...rows].map((row) => row.map(normalise));
  const widths: number[] = [];
  for (const row of cells)
    row.forEach(({ text }, column) => (widths[column] = Math.max(widths[column] ?? 0, displayWidth(text))));
  return cells.map((row) =>
    row
      .map(({ text, colour }, column) =>
        paint(column === row.length - 1 ? text : padTo(text, widths[column] ?? 0), text ? colour : undefined),
      )
      .join(GAP)
      .trimEnd(),
  );
}

function normalise(cell: Cell): { text: string; colour?: Colour } {
  if (cell === null || cell === undefined) return { text: '-', colour: 'dim' };
  return typeof cell === 'object' ? { ...cell, text: printable(cell.text) } : { text: printable(String(cell)) };
}
