import iconv from 'iconv-lite';
import { findCodePage } from '../code-page.ts';
import { quote } from '../names.ts';
import { decodeEbcdic, looksLikeEbcdic } from './ebcdic-text.ts';

export type DecodedText =
  | { kind: 'text'; text: string; warning?: { line: number; message: string } }
  | { kind: 'unreadable'; line: number; message: string };

const MARKS: [encoding: string, bytes: number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

/** Turns a file as someone saved it into text with plain line feeds. A byte-order mark overrules `declared`. */
export function decodeText(bytes: Buffer, declared?: string): DecodedText {
  const page = declared === undefined ? undefined : findCodePage(declared);
  if (declared !== undefined && !page) {
    return { kind: 'unreadable', line: 1, message: `unknown encoding ${quote(declared)}; try a name such as latin2` };
  }
  const marked = MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))?.[0];
  const encoding = marked ?? page?.name ?? unmarkedUtf16(bytes);
  if (encoding === undefined && !isUtf8(bytes) && looksLikeEbcdic(bytes)) {
    const message =
      'this looks like EBCDIC; name its code page with --encoding (IBM-037, IBM-500, IBM-1047 or IBM-1140)';
    return { kind: 'unreadable', line: 1, message };
  }
  const text = tidy(page?.isEbcdic && !marked ? decodeEbcdic(bytes, page) : iconv.decode(bytes, encoding ?? 'utf-8'));
  if (text.includes('\0')) {
    return { kind: 'unreadable', line: lineOf(text, '\0'), message: 'this is not a text file: it holds a NUL byte' };
  }
  if (!text.includes('\uFFFD') || isUtf8(bytes)) return { kind: 'text', text };
  const line = lineOf(text, '\uFFFD');
  if (encoding !== undefined) {
    return { kind: 'unreadable', line, message: `this line is not valid ${encoding}; save the file again as UTF-8` };
  }
  return decodeWestern(bytes, line);
}

/** The commonest legacy code page is worth a guess, but only for text that looks like a Western language. */
function decodeWestern(bytes: Buffer, line: number): DecodedText {
  const text = tidy(iconv.decode(bytes, 'windows-1252'));
  const partlyUtf8 = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/.test(bytes.toString('latin1'));
  if (partlyUtf8 || /\uFFFD|\P{ASCII}{3}/u.test(text)) {
    const message = 'not UTF-8; name its code page with --encoding (such as cp1251 or latin2), or save it as UTF-8';
    return { kind: 'unreadable', line, message };
  }
  const message = 'not UTF-8, so read as Windows-1252; if that is wrong, pass --encoding or save the file as UTF-8';
  return { kind: 'text', text, warning: { line, message } };
}

// Definitions start with ASCII, so one byte of the first pair is zero in UTF-16 and in nothing else.
function unmarkedUtf16([first, second]: Buffer): string | undefined {
  if (first === 0 && second) return 'utf-16be';
  return first && second === 0 ? 'utf-16le' : undefined;
}

// Files joined by `cat` or saved twice carry further marks at line starts, and DOS tools end a file with Ctrl-Z.
function tidy(text: string): string {
  const lines = text.replace(/\r{0,2}\n|\r/g, '\n').replace(/^\uFEFF+/gm, '');
  return lines.endsWith('\x1a') ? lines.slice(0, -1) : lines;
}

function isUtf8(bytes: Buffer): boolean {
  return Buffer.from(bytes.toString('utf8')).equals(bytes);
}

function lineOf(text: string, character: string): number {
  return text.slice(0, text.indexOf(character)).split('\n').length;
}
