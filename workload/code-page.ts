import iconv from 'iconv-lite';
import { EBCDIC_TABLES, NEW_LINE } from './ebcdic.ts';

export interface Decoder {
  /** Keeps back a character that is not yet whole. Bytes that mean nothing become U+FFFD. */
  write(bytes: Buffer): string;
  end(): string | undefined;
}

/** In EBCDIC, both NL and LF are read as a line feed, and a line feed is written as NL. Byte-order marks are plain characters. */
export interface CodePage {
  /** Unless it is EBCDIC, a name that iconv-lite knows. */
  readonly name: string;
  readonly isEbcdic: boolean;
  decoder(): Decoder;
  /** A character that the page lacks becomes a question mark. */
  encode(text: string): Buffer;
}

const EBCDIC_QUESTION_MARK = 0x6f;
const UNICODE_BY_CCSID: Record<number, string> = { 1200: 'utf-16be', 1208: 'utf-8' };

/** For a name that has been checked. */
export function codePage(name: string): CodePage {
  const page = findCodePage(name);
  if (!page) throw new Error(`Unknown encoding ${name}; use a name such as UTF-8, ISO8859-1 or IBM-037`);
  return page;
}

/** Takes iconv-lite's names, and numbers as IBM writes them: IBM-037, IBM037, cp037, CCSID 37, 037. */
export function findCodePage(name: string): CodePage | undefined {
  const number = Number(/^(?:ibm|cp|ccsid)?[-_ ]?(\d{1,5})$/i.exec(name)?.[1]);
  const table = EBCDIC_TABLES.get(number);
  if (table) return ebcdicPage(`IBM-${String(number).padStart(3, '0')}`, table);
  const known = [name, UNICODE_BY_CCSID[number] ?? `cp${number}`].find((candidate) => iconv.encodingExists(candidate));
  if (known === undefined) return undefined;
  return {
    name: known,
    isEbcdic: false,
    decoder: () => iconv.getDecoder(known, { stripBOM: false }),
    encode: (text) => iconv.encode(text, known, { addBOM: false }),
  };
}

function ebcdicPage(name: string, table: Uint16Array): CodePage {
  const characters = table.with(NEW_LINE, 0x0a);
  const byteOf = new Uint8Array(Math.max(...table) + 1).fill(EBCDIC_QUESTION_MARK);
  for (const [byte, character] of table.entries()) byteOf[character] = byte;
  byteOf[0x0a] = NEW_LINE;

  function decode(bytes: Buffer): string {
    const units = Buffer.allocUnsafe(bytes.length * 2);
    for (let at = 0; at < bytes.length; at++) units.writeUInt16LE(characters[bytes[at] ?? 0] ?? 0, at * 2);
    return units.toString('utf16le');
  }

  function encode(text: string): Buffer {
    const bytes = Buffer.allocUnsafe(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = byteOf[text.charCodeAt(at)] ?? EBCDIC_QUESTION_MARK;
    return bytes;
  }

  return { name, isEbcdic: true, decoder: () => ({ write: decode, end: () => undefined }), encode };
}
