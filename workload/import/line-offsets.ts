/** From a line's number to the offset of its first character that is not a blank. */
export function lineOffsets(text: string): (line: number) => number {
  let start = 0;
  const offsets = text.split('\n').map((line) => {
    const offset = start + Math.max(0, line.search(/\S/));
    start += line.length + 1;
    return offset;
  });
  return (line) => offsets[line - 1] ?? 0;
}
