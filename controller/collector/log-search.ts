import { Type, type Static } from '@sinclair/typebox';
import { nullable } from '../../workload/definitions/field-schemas.ts';
import type { LogReader } from './log-reader.ts';

export const LogMatches = Type.Object({
  matches: Type.Array(
    Type.Object({
      offset: Type.Integer({ description: 'Of the match, in bytes of output' }),
      line: Type.String({ description: 'Its line, or the part of it around the match' }),
    }),
  ),
  next: nullable(Type.Integer({ description: 'The offset from which to go on; null at the end of the log' })),
  size: Type.Integer(),
});
export type LogMatches = Static<typeof LogMatches>;

export interface LogQuery {
  /** In the log's code page. ASCII letters match in either case. */
  readonly bytes: Buffer;
  readonly offset: number;
  readonly limit: number;
  readonly decode: (bytes: Buffer) => string;
}

/** One request reads no more than this, so that a huge log holds up neither the controller nor the answer. */
const MAX_SCAN_BYTES = 32 * 1024 * 1024;
const STEP_BYTES = 1024 * 1024;
const CONTEXT_BYTES = 120;

/** One match for each line that has any. */
export async function searchLog(
  reader: LogReader,
  size: number,
  { bytes, offset, limit, decode }: LogQuery,
): Promise<LogMatches> {
  // Latin-1 gives one character for each byte. A pattern of literals cannot backtrack.
  const pattern = new RegExp([...bytes].map(bytePattern).join(''), 'g');
  const matches: LogMatches['matches'] = [];
  let from = offset;
  while (from < Math.min(size, offset + MAX_SCAN_BYTES) && matches.length < limit) {
    const [start, stepEnd] = [Math.max(0, from - CONTEXT_BYTES), Math.min(size, from + STEP_BYTES)];
    const chunks = [];
    for await (const chunk of reader.read(start, Math.min(size, stepEnd + bytes.length + CONTEXT_BYTES)))
      chunks.push(Buffer.from(chunk));
    const block = Buffer.concat(chunks);
    const text = block.toString('latin1');
    while (from < stepEnd && matches.length < limit) {
      pattern.lastIndex = from - start;
      const at = pattern.exec(text)?.index ?? Infinity;
      if (start + at >= stepEnd) from = stepEnd;
      else {
        const before = text.slice(Math.max(0, at - CONTEXT_BYTES), at);
        const after = text.slice(at, at + bytes.length + CONTEXT_BYTES);
        const [head, tail] = [before.length - before.lastIndexOf('\n') - 1, `${after}\n`.indexOf('\n', 1)];
        matches.push({ offset: start + at, line: decode(block.subarray(at - head, at + tail)) });
        from = start + at + tail;
      }
    }
  }
  return { matches, next: from < size ? from : null, size };
}

function bytePattern(byte: number): string {
  const letter = String.fromCharCode(byte);
  return /[a-z]/i.test(letter)
    ? `[${letter.toLowerCase()}${letter.toUpperCase()}]`
    : `\\x${byte.toString(16).padStart(2, '0')}`;
}
