import { escape } from '../messages/message.ts';
import type { Frame } from './frame.ts';
import { asInteger, asNumber, asText, rescaled, truth, whole, type Value } from './values.ts';
import { characters, sizeOf, Variable } from './variable.ts';

/** An operand. One that is a variable, or part of one, can also be changed. */
export type Operand = Value | Variable;

interface BuiltIn {
  /** The fewest and the most arguments. */
  readonly takes: readonly [number, number];
  readonly apply: (operands: readonly Operand[], frame: Frame) => Operand;
}

const substring: BuiltIn = {
  takes: [3, 3],
  apply: ([source, start, length], frame) =>
    (source === '*LDA' ? frame.job.localData : storageOf(source)).part(characters(integer(length)), integer(start)),
};

const binary: BuiltIn = {
  takes: [1, 3],
  apply([source, start, length]) {
    const variable = storageOf(source);
    const bytes = length === undefined ? variable.cells.length : integer(length);
    if (bytes !== 2 && bytes !== 4) throw escape('MCH0603', String(integer(start, 1)), String(bytes));
    return variable.part({ type: '*INT', length: bytes }, integer(start, 1));
  },
};

export const FUNCTIONS: Record<string, BuiltIn | undefined> = {
  ...{ '%SST': substring, '%SUBSTRING': substring, '%BIN': binary, '%BINARY': binary },
  '%SWITCH': {
    takes: [1, 1],
    apply: ([mask], { job }) =>
      truth(
        Array.from(text(mask).padStart(8, '0')).every((bit, at) => bit === 'X' || bit === job.attributes.switches[at]),
      ),
  },
  ...{ '%TRIM': trim(true, true), '%TRIML': trim(true, false), '%TRIMR': trim(false, true) },
  '%UPPER': { takes: [1, 1], apply: ([source]) => text(source).replace(/[^ßÿµ]/g, (one) => one.toUpperCase()) },
  '%LOWER': { takes: [1, 1], apply: ([source]) => text(source).toLowerCase() },
  '%CHAR': { takes: [1, 1], apply: ([source]) => text(source).replace(/^(-?)0\./, '$1.') },
  '%INT': { takes: [1, 1], apply: ([source]) => whole(integer(source)) },
  '%UINT': { takes: [1, 1], apply: ([source]) => whole(integer(source)) },
  '%DEC': {
    takes: [1, 3],
    apply([source, digits, decimals]) {
      const scale = integer(decimals, digits === undefined ? 5 : 0);
      const value = { units: rescaled(asNumber(valueOf(source ?? '')), scale), scale };
      return Variable.holding({ type: '*DEC', length: integer(digits, 15), decimals: scale }, value).get();
    },
  },
  '%LEN': { takes: [1, 1], apply: ([source]) => whole(storageOf(source).shape.length) },
  '%SIZE': { takes: [1, 1], apply: ([source]) => whole(sizeOf(storageOf(source).shape)) },
  '%PARMS': { takes: [0, 0], apply: (_none, frame) => whole(frame.parameterCount) },
  '%SCAN': {
    takes: [2, 3],
    apply: ([wanted, source, start]) => whole(text(source).indexOf(text(wanted), integer(start, 1) - 1) + 1),
  },
  '%CHECK': {
    takes: [2, 3],
    apply: ([set, source, start]) =>
      whole(
        text(source)
          .split('')
          .findIndex((one, at) => at + 1 >= integer(start, 1) && !text(set).includes(one)) + 1,
      ),
  },
  '%CHECKR': {
    takes: [2, 3],
    apply: ([set, source, start]) =>
      whole(
        text(source)
          .split('')
          .findLastIndex((one, at) => at < integer(start, Infinity) && !text(set).includes(one)) + 1,
      ),
  },
};

export function valueOf(operand: Operand): Value {
  return operand instanceof Variable ? operand.get() : operand;
}

function trim(left: boolean, right: boolean): BuiltIn {
  return {
    takes: [1, 2],
    apply([source, set = ' ']) {
      const [all, isKept] = [text(source).split(''), (one: string): boolean => !text(set).includes(one)];
      const first = all.findIndex(isKept);
      return first < 0 ? '' : all.slice(left ? first : 0, right ? all.findLastIndex(isKept) + 1 : undefined).join('');
    },
  };
}

function storageOf(operand: Operand = ''): Variable {
  return operand instanceof Variable ? operand : Variable.holding(characters(text(operand).length), text(operand));
}

function text(operand: Operand = ''): string {
  return asText(valueOf(operand));
}

function integer(operand: Operand | undefined, otherwise = 0): number {
  return operand === undefined ? otherwise : asInteger(valueOf(operand));
}
