import { DAY_SECONDS, firstDayOf, modulo, monthOf } from '../calendar/days.ts';
import { didYouMean, quote } from '../names.ts';
import type { TailoringContext } from './context.ts';
import { Fault } from './fault.ts';
import { momentAt, workDaysIn, type Moment } from './moments.ts';
import { originOf, shown, SUPPLIED_NAMES, timedVariable, type Timed } from './supplied-variables.ts';

export interface Shift {
  readonly name: string;
  readonly variable: Timed;
  readonly terms: readonly { count: number; unit: string }[];
}

const UNITS = { date: ['CD', 'WD', 'WK', 'MO', 'YR'], time: ['HH', 'MM', 'SS'] };
const SECONDS: Record<string, number | undefined> = { HH: 3600, MM: 60, SS: 1 };
const [FIRST_YEAR, LAST_YEAR] = [1984, 2071];

/** Reads `OYMD+1WD` or `CHHMMSS - 1HH 30MM`. A term with no sign has that of the term before it. */
export function parseShift(text: string): Shift {
  const [, name = '', rest = ''] = /^([A-Z0-9]*)(.*)$/s.exec(text.toUpperCase().replace(/\s/g, '')) ?? [];
  const variable = timedVariable(name);
  if (variable === undefined || variable.units === 'none') {
    const remedy = `${didYouMean(
      name,
      SUPPLIED_NAMES.filter((other) => other !== name),
    )}Write text as ('text')`;
    throw new Fault(`${quote(name)} is not a supplied date or time that SETVAR can count from. ${remedy}`);
  }
  const units = UNITS[variable.units];
  const most = variable.units === 'date' ? 1 : 3;
  const isWellFormed = /^(?:[-+]\d{1,3}[A-Z]{2}(?:,?[-+]?\d{1,3}[A-Z]{2}){0,2})?$/.test(rest);
  let sign = '+';
  const terms = (isWellFormed ? [...rest.matchAll(/([-+])?(\d+)(..)/g)] : []).map(
    ([, written, count = '', unit = '']) => {
      sign = written ?? sign;
      return { count: Number(sign + count), unit };
    },
  );
  const used = new Set(terms.map(({ unit }) => unit).filter((unit) => units.includes(unit)));
  if (isWellFormed && terms.length <= most && used.size === terms.length) return { name, variable, terms };
  const how = most === 1 ? 'one of' : 'each at most once:';
  throw new Fault(
    `${name} cannot take ${quote(rest)}; give + or -, a number from 0 to 999, and ${how} ${units.join(', ')}`,
  );
}

export function shifted({ name, variable, terms }: Shift, context: TailoringContext, format?: string): string {
  let moment = originOf(name, variable, context);
  for (const { count, unit } of terms) moment = moved(moment, count, unit, context);
  if (variable.units === 'date') {
    checkYears(moment.day, FIRST_YEAR, LAST_YEAR);
    const { year } = monthOf(momentAt(context.now, context.zone).day);
    if (variable.isBoundary) checkYears(moment.day, year - 4, year + 7);
  }
  return shown(name, variable, moment, context, format);
}

function moved(moment: Moment, count: number, unit: string, context: TailoringContext): Moment {
  const { day, second } = moment;
  const seconds = SECONDS[unit];
  if (seconds !== undefined) return { ...moment, second: modulo(second + count * seconds, DAY_SECONDS) };
  if (count === 0) return moment;
  if (unit === 'WD') return { ...moment, day: workDaysIn(context).step(day, count) };
  if (unit === 'CD' || unit === 'WK') return { ...moment, day: day + count * (unit === 'WK' ? 7 : 1) };
  const { year, number, first } = monthOf(day);
  const target = monthOf(firstDayOf(year, number + count * (unit === 'YR' ? 12 : 1)));
  return { ...moment, day: target.first + Math.min(day - first, target.length - 1) };
}

function checkYears(day: number, first: number, last: number): void {
  if (day < firstDayOf(first, 1) || day >= firstDayOf(last + 1, 1))
    throw new Fault(`the result is outside the years ${first} to ${last}; add or subtract less`);
}
