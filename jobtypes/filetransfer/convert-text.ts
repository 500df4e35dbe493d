import { codePage, type CodePage } from '../../workload/code-page.ts';
import { TransferFailure } from './failures.ts';
import { serverConverts, type FileTransferSettings } from './file-transfer-schema.ts';
import type { Bytes } from './side.ts';

export interface Conversion {
  readonly from: CodePage;
  readonly to: CodePage;
  readonly lineEnd: '\n' | '\r\n';
}

interface Place {
  readonly line: number;
  readonly column: number;
}

const REMEDY = 'Check "localEncoding" and "remoteEncoding", or correct the file.';

export function conversionOf(settings: FileTransferSettings): Conversion | undefined {
  const { mode, direction, localEncoding, remoteEncoding, localLineEnd, remoteLineEnd } = settings;
  if (mode !== 'text') return undefined;
  // Latin-1 passes every byte unchanged.
  const usual = (localEncoding ?? remoteEncoding) === undefined ? 'latin1' : 'UTF-8';
  const [local, remote] = [codePage(localEncoding ?? usual), codePage(remoteEncoding ?? usual)];
  if (direction === 'upload')
    return { from: local, to: remote, lineEnd: remoteLineEnd === 'crlf' || serverConverts(settings) ? '\r\n' : '\n' };
  const isCrlf = localLineEnd ? localLineEnd === 'crlf' : process.platform === 'win32' && !local.isEbcdic;
  return { from: remote, to: local, lineEnd: isCrlf ? '\r\n' : '\n' };
}

/** Converts code page and line ends, and drops a byte-order mark. It never puts one character for another. */
export async function* convertText(bytes: Bytes, { from, to, lineEnd }: Conversion, file: string): Bytes {
  let place: Place = { line: 1, column: 1 };
  const failure = (before: string, what: string): TransferFailure => {
    const { line, column } = advance(place, before);
    return new TransferFailure('conversion', `${file}, line ${line}, column ${column}: ${what}. ${REMEDY}`);
  };
  let [held, isAtStart] = ['', true];
  for await (const { text: decoded, isValid, isLast } of decode(bytes, from)) {
    const all = held + (isAtStart ? decoded.replace(/^\uFEFF/, '') : decoded);
    isAtStart &&= decoded === '';
    if (!isValid) throw failure(all.split('\uFFFD', 1)[0] ?? '', `these bytes are not valid ${from.name}`);
    // Half of a CR LF or of a surrogate pair waits for the next chunk.
    held = !isLast && /[\r\uD800-\uDBFF]/.test(all.slice(-1)) ? all.slice(-1) : '';
    const text = all.slice(0, all.length - held.length).replace(to.isEbcdic ? /\r?\n|\u0085/g : /\r?\n/g, lineEnd);
    const encoded = to.encode(text);
    const lost = firstDifference(text, decodeAll(encoded, to));
    if (lost !== undefined) throw failure(text.slice(0, lost), `${to.name} has no ${characterAt(text, lost)}`);
    place = advance(place, text);
    if (encoded.length > 0) yield encoded;
  }
}

async function* decode(
  bytes: Bytes,
  page: CodePage,
): AsyncIterable<{ text: string; isValid: boolean; isLast: boolean }> {
  const decoder = page.decoder();
  // In Unicode, U+FFFD may be the file's own character, so it is no sign of bad bytes.
  const form = /^utf-?(8|16le|16be)$/i.exec(page.name)?.[1];
  const strict = form === undefined ? undefined : new TextDecoder(`utf-${form}`, { fatal: true });
  const judge = (text: string, chunk?: Buffer): { text: string; isValid: boolean; isLast: boolean } => {
    try {
      strict?.decode(chunk, { stream: chunk !== undefined });
      return { text, isValid: strict !== undefined || !text.includes('\uFFFD'), isLast: !chunk };
    } catch {
      return { text, isValid: false, isLast: !chunk };
    }
  };
  for await (const chunk of bytes) yield judge(decoder.write(chunk), chunk);
  yield judge(decoder.end() ?? '');
}

function decodeAll(bytes: Buffer, page: CodePage): string {
  const decoder = page.decoder();
  return decoder.write(bytes) + (decoder.end() ?? '');
}

function firstDifference(text: string, other: string): number | undefined {
  if (text === other) return undefined;
  let at = 0;
  while (text[at] === other[at]) at++;
  return at;
}

function characterAt(text: string, at: number): string {
  return `U+${(text.codePointAt(at) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

function advance({ line, column }: Place, text: string): Place {
  const lines = text.split('\n');
  const width = Array.from(lines.at(-1) ?? '').length;
  return { line: line + lines.length - 1, column: (lines.length > 1 ? 1 : column) + width };
}
