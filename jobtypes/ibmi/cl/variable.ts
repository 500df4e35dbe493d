import { escape } from '../messages/message.ts';
import {
  asNumber,
  asText,
  asTruth,
  cellsOf,
  rescaled,
  textIn,
  truth,
  whole,
  type Cells,
  type Value,
} from './values.ts';

export interface DataType {
  readonly type: '*CHAR' | '*DEC' | '*LGL' | '*INT' | '*UINT';
  /** Characters, digits or bytes. */
  readonly length: number;
  readonly decimals?: number;
}

/** Typed access to storage, which a caller's variable or an overlay may share. Numbers are laid out as on the real machine. */
export class Variable {
  constructor(
    readonly shape: DataType,
    readonly cells: Cells,
  ) {}

  static holding(shape: DataType, value?: Value): Variable {
    const variable = new Variable(shape, new Uint16Array(sizeOf(shape)));
    variable.set(value ?? (shape.type === '*CHAR' ? '' : '0'));
    return variable;
  }

  /** `start` counts from 1. */
  part(shape: DataType, start: number): Variable {
    const end = start - 1 + sizeOf(shape);
    if (start < 1 || shape.length < 1 || end > this.cells.length)
      throw escape('MCH0603', String(start), String(shape.length));
    return new Variable(shape, this.cells.subarray(start - 1, end));
  }

  get(): Value {
    const { type, length, decimals = 0 } = this.shape;
    if (type === '*CHAR' || type === '*LGL') return textIn(this.cells).padEnd(length);
    const hex = Buffer.from(this.cells).toString('hex');
    if (this.cells.length < sizeOf(this.shape) || (type === '*DEC' && !/^\d+[a-f]$/.test(hex))) throw escape('MCH1202');
    if (type === '*DEC') return { units: BigInt(hex.slice(0, -1)) * (/[bd]$/.test(hex) ? -1n : 1n), scale: decimals };
    return whole(type === '*INT' ? BigInt.asIntN(length * 8, BigInt(`0x${hex}`)) : BigInt(`0x${hex}`));
  }

  set(value: Value): void {
    this.cells.set(this.#encoded(value).subarray(0, this.cells.length));
  }

  #encoded(value: Value): Cells | Buffer {
    const { type, length, decimals = 0 } = this.shape;
    if (type === '*LGL') return cellsOf(truth(asTruth(value)));
    if (type === '*CHAR') {
      const text = asText(value, length);
      if (typeof value !== 'string' && text.length > length) throw escape('CPF0819', asText(value));
      return cellsOf(text.slice(0, length).padEnd(length));
    }
    const units = rescaled(asNumber(value), decimals);
    const [bits, digits] = [length * 8, String(units < 0n ? -units : units)];
    const fits =
      type === '*DEC'
        ? digits.length <= length
        : units === (type === '*INT' ? BigInt.asIntN(bits, units) : BigInt.asUintN(bits, units));
    if (!fits) throw escape('MCH1210', asText(value).trim());
    const hex = type === '*DEC' ? digits + (units < 0n ? 'd' : 'f') : BigInt.asUintN(bits, units).toString(16);
    return Buffer.from(hex.padStart(sizeOf(this.shape) * 2, '0'), 'hex');
  }
}

export function characters(length: number): DataType {
  return { type: '*CHAR', length };
}

export function sizeOf({ type, length }: DataType): number {
  return type === '*DEC' ? (length >> 1) + 1 : length;
}
