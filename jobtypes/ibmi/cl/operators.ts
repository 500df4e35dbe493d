import { escape } from '../messages/message.ts';
import {
  asNumber,
  asText,
  asTruth,
  compare,
  rescaled,
  trimmed,
  truth,
  withoutBlanks,
  type Decimal,
  type Value,
} from './values.ts';

export type Operator = (left: Value, right: Value) => Value;

const QUOTIENT_DECIMALS = 15;

/** From the loosest to the tightest. Each entry is all the spellings of one operator. */
const LEVELS: Record<string, Operator>[] = [
  { '*OR |': (a, b) => truth(asTruth(a) || asTruth(b)) },
  { '*AND &': (a, b) => truth(asTruth(a) && asTruth(b)) },
  {
    '*EQ =': (a, b) => truth(compare(a, b) === 0),
    '*NE ¬= ^= <>': (a, b) => truth(compare(a, b) !== 0),
    '*GT >': (a, b) => truth(compare(a, b) > 0),
    '*LT <': (a, b) => truth(compare(a, b) < 0),
    '*GE >= *NL ¬< ^<': (a, b) => truth(compare(a, b) >= 0),
    '*LE <= *NG ¬> ^>': (a, b) => truth(compare(a, b) <= 0),
  },
  {
    // Most European code pages have ! where code page 37 has the bar.
    '*CAT || !!': (a, b) => asText(a) + asText(b),
    '*TCAT |< !<': (a, b) => withoutBlanks(asText(a)) + asText(b),
    '*BCAT |> !>': (a, b) => `${withoutBlanks(asText(a))} ${asText(b)}`,
  },
  { '+': (a, b) => sum(asNumber(a), asNumber(b), 1n), '-': (a, b) => sum(asNumber(a), asNumber(b), -1n) },
  { '*': (a, b) => product(asNumber(a), asNumber(b)), '/': (a, b) => quotient(asNumber(a), asNumber(b)) },
];

export const OPERATORS = new Map(
  LEVELS.flatMap((level, binding) =>
    Object.entries(level).flatMap(([names, apply]) =>
      names.split(' ').map((name) => [name, { binding, apply }] as const),
    ),
  ),
);

export function sum(a: Decimal, b: Decimal, sign: bigint): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return { units: rescaled(a, scale) + sign * rescaled(b, scale), scale };
}

function product(a: Decimal, b: Decimal): Decimal {
  return { units: a.units * b.units, scale: a.scale + b.scale };
}

function quotient(a: Decimal, b: Decimal): Decimal {
  if (b.units === 0n) throw escape('MCH1211');
  return trimmed({ units: rescaled(a, QUOTIENT_DECIMALS + b.scale) / b.units, scale: QUOTIENT_DECIMALS });
}
