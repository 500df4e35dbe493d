import { monthOf, weekdayOf } from '../calendar/days.ts';
import type { TailoringContext } from './context.ts';
import { Fault } from './fault.ts';
import {
  formatDate,
  formatTime,
  momentAt,
  padded,
  weekOfMonth,
  weekOfYear,
  workDaysIn,
  type Moment,
} from './moments.ts';

type Show = (moment: Moment, context: TailoringContext) => string;
type Origin = (context: TailoringContext) => Moment | undefined;

/** A date or a time. */
export interface Timed {
  /** What can be added to it. */
  readonly units: 'date' | 'time' | 'none';
  readonly origin: Origin;
  /** Unset where SETFORM gives the format. */
  readonly show?: Show;
  /** The first or last day of a month or year. */
  readonly isBoundary?: boolean;
}

type Form = Pick<Timed, 'units' | 'show'>;

const arrival = ({ inputArrival, zone }: TailoringContext): Moment => momentAt(inputArrival, zone);
const clock: Origin = ({ now, zone }) => momentAt(now, zone);
const ownArrival: Origin = ({ operation, inputArrival, zone }) =>
  momentAt(operation?.inputArrival ?? inputArrival, zone);
const latestStart: Origin = ({ operation, zone }) =>
  operation?.latestStart === undefined ? undefined : momentAt(operation.latestStart, zone);

const date = (format: string): Form => ({ units: 'date', show: ({ day }) => formatDate(format, day) });
const time = (format: string): Form => ({ units: 'time', show: ({ second }) => formatTime(format, second) });
const toSeconds = ({ second }: Moment): string => formatTime('HHMM', second) + padded(second % 60, 2);
const WEEKDAY: Form = { units: 'date', show: ({ day }) => `${weekdayOf(day) + 1}` };
const WEEK: Form = { units: 'date', show: ({ day }) => padded(weekOfYear(day), 2) };
const WEEK_AND_DAY: Form = { units: 'date', show: ({ day }) => `${padded(weekOfYear(day), 2)}${weekdayOf(day) + 1}` };
const FREE_DAY: Form = { units: 'none', show: ({ day }, context) => (workDaysIn(context).has(day) ? 'W' : 'F') };
const [ANY_DATE, ANY_TIME]: [Form, Form] = [{ units: 'date' }, { units: 'time' }];

const TIMED = new Map<string, Timed>([
  ...from(arrival, {
    ...{ OYMD: date('CCYYMMDD'), OYMD1: date('YYMMDD'), OYMD2: date('YY/MM/DD'), OYMD3: date('CCYY/MM/DD') },
    ...{ ODMY1: date('DDMMYY'), ODMY2: date('DD/MM/YY'), OYYDDD: date('YYDDD'), OYM: date('CCYYMM') },
    ...{ OYYMM: date('YYMM'), OMMYY: date('MMYY'), OYYYY: date('CCYY'), OYY: date('YY'), OMM: date('MM') },
    ...{ ODD: date('DD'), ODDD: date('DDD'), OHH: time('HH'), OHHMM: time('HHMM'), ODAY: WEEKDAY, OWW: WEEK },
    ...{ OWWD: WEEK_AND_DAY, OFREEDAY: FREE_DAY, OCDATE: ANY_DATE, OCTIME: ANY_TIME },
    OWWMONTH: { units: 'none', show: ({ day }) => `${weekOfMonth(day)}` },
    OWWLAST: { units: 'none', show: ({ day }) => (isInLastWeek(day) ? 'Y' : 'N') },
  }),
  ...from(ownArrival, { OPIADATE: ANY_DATE, OPIATIME: ANY_TIME }),
  ...from(latestStart, {
    ...{ OLDAY: WEEKDAY, OLDD: date('DD'), OLMM: date('MM'), OLWK: WEEK, OLHH: time('HH'), OLHHMM: time('HHMM') },
    ...{ OLMD: date('MMDD'), OLYYDDD: date('YYDDD'), OLYMD: date('YYMMDD'), OPLSDATE: ANY_DATE, OPLSTIME: ANY_TIME },
  }),
  ...from(clock, {
    ...{ CYMD: date('CCYYMMDD'), CYYMMDD: date('YYMMDD'), CDDMMYY: date('DDMMYY'), CYYDDD: date('YYDDD') },
    ...{ CYYYYMM: date('CCYYMM'), CYYMM: date('YYMM'), CMMYY: date('MMYY'), CYYYY: date('CCYY'), CYY: date('YY') },
    ...{ CMM: date('MM'), CDD: date('DD'), CDDD: date('DDD'), CDAY: WEEKDAY, CWW: WEEK, CWWD: WEEK_AND_DAY },
    ...{ CFREEDAY: FREE_DAY, CHH: time('HH'), CHHMM: time('HHMM'), CDATE: ANY_DATE, CTIME: ANY_TIME },
    CHHMMSS: { units: 'time', show: toSeconds },
    CHHMMSSX: { units: 'time', show: (moment) => toSeconds(moment) + padded(moment.hundredths, 2) },
  }),
  ['OCFRSTC', boundary('first', 'day', 'month')],
  ['OCLASTC', boundary('last', 'day', 'month')],
  ['OCFRSTW', boundary('first', 'work day', 'month')],
  ['OCLASTW', boundary('last', 'work day', 'month')],
  ['OCFRSTWY', boundary('first', 'work day', 'year')],
  ['OCLASTWY', boundary('last', 'work day', 'year')],
]);

const TEXTS = new Map<string, [what: string, value?: (context: TailoringContext) => string | undefined]>([
  ['OADID', ['stream', ({ application }) => application]],
  ['OADOWNER', ['owner', ({ owner }) => owner]],
  ['OCALID', ['calendar', ({ calendar }) => calendar?.name ?? 'DEFAULT']],
  ['OJOBNAME', ['name', ({ operation }) => operation?.jobName]],
  ['OXJOBNAM', ['name', ({ operation }) => (operation?.extendedName ?? operation?.jobName)?.split(' ')[0]]],
  ['OOPNO', ['operation number', ({ operation }) => operation?.number?.toString().padStart(3, '0')]],
  ['OWSID', ['workstation', ({ operation }) => operation?.workstation]],
  ['OAUGROUP', ['authority group']],
  ...['OETTYPE', 'OETCRIT', 'OETEVNM', 'OETJOBN', 'OETJNUM'].map((name): [string, [string]] => [
    name,
    ['z/OS trigger'],
  ]),
]);

export const SUPPLIED_NAMES = [...TIMED.keys(), ...TEXTS.keys()];
export const FORMATTED_NAMES = [...TIMED].filter(([, { show }]) => show === undefined).map(([name]) => name);

/** Names are in upper case. Undefined for one that is not supplied. */
export function suppliedValue(name: string, context: TailoringContext, format?: string): string | undefined {
  const timed = TIMED.get(name);
  if (timed) return shown(name, timed, originOf(name, timed, context), context, format);
  const [what, read] = TEXTS.get(name) ?? [];
  const value = read?.(context);
  if (what !== undefined && value === undefined) throw lacking(name, what);
  return value;
}

export function timedVariable(name: string): Timed | undefined {
  return TIMED.get(name);
}

export function originOf(name: string, { origin, isBoundary }: Timed, context: TailoringContext): Moment {
  const moment = origin(context);
  if (moment === undefined) throw lacking(name, isBoundary ? 'work day in that period' : 'latest start');
  return moment;
}

export function shown(name: string, timed: Timed, moment: Moment, context: TailoringContext, format?: string): string {
  if (timed.show) return timed.show(moment, context);
  if (format !== undefined)
    return timed.units === 'date' ? formatDate(format, moment.day) : formatTime(format, moment.second);
  const example = timed.units === 'date' ? 'CCYYMMDD' : 'HHMM';
  throw new Fault(`${name} has no format yet; put //*%OPC SETFORM ${name}=(${example}) before this line`);
}

function lacking(name: string, what: string): Fault {
  return new Fault(`${name} has no value, because the job has no ${what}; give it one, or use another variable`);
}

function from(origin: Origin, forms: Record<string, Form>): [string, Timed][] {
  return Object.entries(forms).map(([name, form]) => [name, { ...form, origin }]);
}

function boundary(end: 'first' | 'last', kind: 'day' | 'work day', period: 'month' | 'year'): Timed {
  const origin: Origin = (context) => {
    const moment = arrival(context);
    const month = monthOf(moment.day);
    const [first, length] = period === 'month' ? [month.first, month.length] : [month.yearFirst, month.yearLength];
    const [outside, step] = end === 'first' ? [first - 1, 1] : [first + length, -1];
    const day = kind === 'day' ? outside + step : workDaysIn(context).step(outside, step);
    return day >= first && day < first + length ? { ...moment, day } : undefined;
  };
  return { units: 'date', origin, isBoundary: true };
}

function isInLastWeek(day: number): boolean {
  const { first, length } = monthOf(day);
  return weekOfMonth(day) === weekOfMonth(first + length - 1);
}
