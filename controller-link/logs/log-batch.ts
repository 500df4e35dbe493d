import { Type, type Static } from '@sinclair/typebox';
import { attemptId } from '../../workload/definitions/field-schemas.ts';
import { jsonReader, malformed } from '../schema-check.ts';

export const MAX_PIECES = 256;
export const MAX_BATCH_BYTES = 8 * 1024 * 1024;

const size = Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER });

const PieceList = Type.Array(Type.Object({ attempt: attemptId, offset: size, length: size, last: Type.Boolean() }), {
  maxItems: MAX_PIECES,
});

/** Bytes of one attempt's output. */
export interface LogPiece extends Omit<Static<typeof PieceList>[number], 'length'> {
  readonly bytes: Buffer;
}

/** For each piece in turn, how many bytes of that log the collector now has; null if it will not take the log. */
export const LogReceipt = Type.Object({ stored: Type.Array(Type.Union([size, Type.Null()])) });
export type LogReceipt = Static<typeof LogReceipt>;

const readPieceList = jsonReader(PieceList, 'log batch');
export const readLogReceipt = jsonReader(LogReceipt, 'log receipt');

/** One line of JSON that lists the pieces, then their bytes. */
export function encodeLogBatch(pieces: readonly LogPiece[]): Buffer[] {
  const list = pieces.map(({ bytes, ...piece }) => ({ ...piece, length: bytes.length }));
  return [Buffer.from(`${JSON.stringify(list)}\n`), ...pieces.map(({ bytes }) => bytes)];
}

export function decodeLogBatch(body: Buffer): LogPiece[] {
  let position = body.indexOf('\n') + 1;
  const pieces = readPieceList(body.toString('utf8', 0, position)).map(({ attempt, offset, length, last }) => ({
    attempt,
    offset,
    last,
    bytes: body.subarray(position, (position += length)),
  }));
  if (position !== body.length) throw malformed('log batch', 'the lengths do not add up to the body');
  if (new Set(pieces.map(({ attempt }) => attempt)).size < pieces.length)
    throw malformed('log batch', 'it names a log twice');
  return pieces;
}
