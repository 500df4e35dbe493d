import { codePage, type CodePage } from '../code-page.ts';
import { LINE_FEED, NEW_LINE } from '../ebcdic.ts';

const RECORD_BYTES = 80;
const SAMPLE_BYTES = 4096;
const [ASCII_BLANK, ASCII_LINE_FEED, EBCDIC_BLANK] = [0x20, 0x0a, 0x40];

/** A member that was copied as bytes from a library of fixed records has no line ends, and blanks fill each record. */
export function decodeEbcdic(bytes: Buffer, page: CodePage): string {
  const text = page.decoder().write(bytes);
  if (bytes.length % RECORD_BYTES !== 0 || bytes.includes(NEW_LINE) || bytes.includes(LINE_FEED)) return text;
  return text.replace(new RegExp(`.{${RECORD_BYTES}}`, 'gs'), (record) => `${record.replace(/ +$/, '')}\n`);
}

/** ASCII's blank and line feed are rare controls in EBCDIC, and hardly any definition in ASCII is without both. */
export function looksLikeEbcdic(bytes: Buffer): boolean {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  if (sample.includes(ASCII_BLANK) || sample.subarray(0, -1).includes(ASCII_LINE_FEED)) return false;
  const odd = codePage('037')
    .decoder()
    .write(sample)
    .replace(/[ -~\r\n]/g, '');
  return (sample.includes(EBCDIC_BLANK) || sample.includes(NEW_LINE)) && odd.length < sample.length / 10;
}
