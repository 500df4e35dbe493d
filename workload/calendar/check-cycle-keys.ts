import { errorAt, type Finding, type Path } from '../definitions/finding.ts';
import { parseDuration } from '../duration.ts';
import { Problem } from '../problem.ts';
import { isCalendarDate } from '../wall-clock.ts';
import type { RunCycle } from './calendar-schema.ts';
import { parseShift } from './day-moves.ts';
import { DAY_MS } from './days.ts';
import { parseCron } from './parse-cron.ts';
import { namesDays, parseRule, type Rule } from './parse-rule.ts';

const SOURCES = ['cron', 'rule', 'dates', 'calendar'] as const;
const TIME_KEYS = ['at', 'every', 'until'] as const;

/** What can be seen in a cycle without working out its runs. With no finding, it is fit to be worked out. */
export function* checkCycleKeys(cycle: RunCycle, streamValidFrom: string | undefined, path: Path): Generator<Finding> {
  const [source, extra] = SOURCES.filter((key) => cycle[key] !== undefined);
  if (source === undefined) yield errorAt(path, 'a run cycle needs one of "cron", "rule", "dates" and "calendar"');
  else if (extra !== undefined) {
    const remedy = extra === 'calendar' ? 'the calendar of free days belongs on the stream' : 'make two cycles of it';
    yield errorAt([...path, extra], `a run cycle takes "${source}" or "${extra}", not both; ${remedy}`);
  }
  if (cycle.exclude && cycle.dayOffset)
    yield errorAt([...path, 'dayOffset'], 'exclusions go by the days that were picked; move this one with "shift"');
  yield* checkDateList(cycle.dates, [...path, 'dates']);
  yield* checkValidity(cycle, path);
  yield* parsed(parseShift, cycle.shift, [...path, 'shift']);
  yield* parsed(parseCron, cycle.cron, [...path, 'cron']);
  const rule = yield* parsed(parseRule, cycle.rule, [...path, 'rule']);
  const need = rule && (cycle.validFrom ?? streamValidFrom) === undefined ? needForAnchor(rule) : undefined;
  if (need !== undefined) yield errorAt([...path, 'rule'], `${need}; give the cycle or the stream a "validFrom"`);
  if (cycle.cron !== undefined) yield* refuseTimes(cycle, '"cron"', path);
  else if (rule?.clock) yield* refuseTimes(cycle, 'BYHOUR', path);
  else yield* checkEvery(cycle, path);
}

export function* checkDateList(dates: readonly string[] | undefined, path: Path): Generator<Finding> {
  for (const [index, date] of (dates ?? []).entries()) {
    if (!isCalendarDate(date)) yield errorAt([...path, index], `there is no such date as ${date}`);
  }
}

export function* checkValidity(range: Pick<RunCycle, 'validFrom' | 'validTo'>, path: Path): Generator<Finding> {
  const { validFrom, validTo } = range;
  for (const key of ['validFrom', 'validTo'] as const) {
    const date = range[key];
    if (date !== undefined && !isCalendarDate(date)) yield errorAt([...path, key], `there is no such date as ${date}`);
  }
  if (validFrom !== undefined && validTo !== undefined && validTo < validFrom) {
    yield errorAt([...path, 'validTo'], `"validTo" is before "validFrom" (${validFrom})`);
  }
}

function* parsed<Value>(
  parse: (text: string) => Value,
  text: string | undefined,
  path: Path,
): Generator<Finding, Value | undefined> {
  try {
    return text === undefined ? undefined : parse(text);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    yield errorAt(path, error.message);
    return undefined;
  }
}

function needForAnchor(rule: Rule): string | undefined {
  if (rule.interval > 1) return 'INTERVAL needs a day to count from';
  if (rule.count !== undefined) return 'COUNT needs a day to count from';
  return namesDays(rule) ? undefined : `FREQ=${rule.frequency} names no day here, so it needs a first day to repeat`;
}

function* refuseTimes(cycle: RunCycle, source: string, path: Path): Generator<Finding> {
  for (const key of TIME_KEYS.filter((name) => cycle[name] !== undefined)) {
    yield errorAt([...path, key], `"${key}" does not go with ${source}, which gives the times itself; remove one`);
  }
}

function* checkEvery({ every, until }: RunCycle, path: Path): Generator<Finding> {
  if (every === undefined) {
    if (until === undefined) return;
    const others = 'for a latest start use "latestStart", and for a last day "validTo"';
    yield errorAt([...path, 'until'], `"until" ends the repeats of "every", which is missing; ${others}`);
    return;
  }
  const step = parseDuration(every);
  if (step === 0 || step % 1000 !== 0) {
    yield errorAt([...path, 'every'], `"every" must be a whole number of seconds, and at least 1s, not ${every}`);
  } else if (step > DAY_MS) {
    yield errorAt([...path, 'every'], '"every" repeats within one day; for longer steps use "rule" with INTERVAL');
  }
}
