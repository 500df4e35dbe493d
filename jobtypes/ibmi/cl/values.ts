import { CP037 } from '../../../workload/ebcdic.ts';
import { escape } from '../messages/message.ts';

/** `units` / 10 ** `scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}
/** Text, or a number. The logical values are the texts 0 and 1. */
export type Value = string | Decimal;

/** Storage: a cell below 256 is an EBCDIC byte. A character that code page 37 lacks stays itself, so that no text is lost. */
export type Cells = Uint16Array;

const BYTE_OF = new Uint8Array(256);
for (const [byte, character] of CP037.entries()) BYTE_OF[character] = byte;

export function cellsOf(text: string): Cells {
  return Uint16Array.from({ length: text.length }, (_, index) => cellOf(text.charCodeAt(index)));
}

export function textIn(cells: Iterable<number>): string {
  let text = '';
  for (const cell of cells) text += String.fromCharCode(CP037[cell] ?? cell);
  return text;
}

export function whole(number: number | bigint): Decimal {
  return { units: BigInt(number), scale: 0 };
}

export function truth(holds: boolean): string {
  return holds ? '1' : '0';
}

export function withoutBlanks(text: string): string {
  let end = text.length;
  while (text[end - 1] === ' ') end -= 1;
  return text.slice(0, end);
}

export function parseDecimal(text: string): Decimal | undefined {
  const [, sign = '', integer = '', fraction = ''] = /^([+-]?)(\d{0,63})(?:[.,](\d{0,63}))?$/.exec(text.trim()) ?? [];
  return integer + fraction === '' ? undefined : { units: BigInt(sign + integer + fraction), scale: fraction.length };
}

export function asNumber(value: Value): Decimal {
  const number = typeof value === 'string' ? parseDecimal(value) : value;
  if (number === undefined) throw escape('CPF0818', asText(value).trim());
  return number;
}

export function asInteger(value: Value): number {
  return Number(rescaled(asNumber(value), 0));
}

export function asTruth(value: Value): boolean {
  const text = withoutBlanks(asText(value));
  if (text !== '0' && text !== '1') throw escape('CPF0816', text);
  return text === '1';
}

/** A number is given its own decimals. With a width it is filled with zeros, after any minus. */
export function asText(value: Value, width = 0): string {
  if (typeof value === 'string') return value;
  const { units, scale } = value;
  const sign = units < 0n ? '-' : '';
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  const text = scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits;
  return sign + (width > 0 ? text.replace(/^0\./, '.') : text).padStart(width - sign.length, '0');
}

/** Surplus decimals are cut, not rounded. */
export function rescaled({ units, scale }: Decimal, wanted: number): bigint {
  return wanted >= scale ? units * 10n ** BigInt(wanted - scale) : units / 10n ** BigInt(scale - wanted);
}

/** Without the zeros at the end of its decimals. */
export function trimmed({ units, scale }: Decimal): Decimal {
  return scale > 0 && units % 10n === 0n ? trimmed({ units: units / 10n, scale: scale - 1 }) : { units, scale };
}

/** Text is padded with blanks, and sorts as in EBCDIC: small letters, capitals, digits. */
export function compare(a: Value, b: Value): number {
  if (typeof a !== 'string' || typeof b !== 'string') {
    const [x, y] = [asNumber(a), asNumber(b)];
    const scale = Math.max(x.scale, y.scale);
    return Math.sign(Number(rescaled(x, scale) - rescaled(y, scale)));
  }
  for (let index = 0; index < a.length || index < b.length; index += 1) {
    const difference = cellOf((a[index] ?? ' ').charCodeAt(0)) - cellOf((b[index] ?? ' ').charCodeAt(0));
    if (difference !== 0) return Math.sign(difference);
  }
  return 0;
}

function cellOf(character: number): number {
  return BYTE_OF[character] ?? character;
}
