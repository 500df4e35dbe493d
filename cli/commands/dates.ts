import { WEEKDAYS } from '../../workload/calendar/calendar-schema.ts';
import { DAY_MS, weekdayOf } from '../../workload/calendar/days.ts';
import { runsAfter } from '../../workload/calendar/runs.ts';
import { lookupIn, timetableOf, type Timetable } from '../../workload/calendar/timetable.ts';
import { hostZone, localTime } from '../../workload/calendar/zoned-time.ts';
import type { StreamDefinition } from '../../workload/definitions/workload-schema.ts';
import { Library } from '../../workload/library/library.ts';
import { link } from '../../workload/library/link.ts';
import { requireUnambiguous } from '../../workload/library/stream-names.ts';
import { nameKey, nearestName, quote } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { printBytes, remark } from '../terminal/print.ts';
import { spanNamed, type Span } from '../time-argument.ts';
import { loadWorkload, type FileOptions } from '../workload-files.ts';

interface Options extends FileOptions {
  from?: string;
  to?: string;
  count?: number;
  local?: boolean;
  json?: boolean;
  with?: string[];
}

const DEFAULT_COUNT = 10;
const CHUNK_LENGTH = 64 * 1024;

export async function dates(options: Options, file: string, name: string): Promise<void> {
  const workload = await loadWorkload([file, ...(options.with ?? [])], options);
  const { streams, calendars = [] } = workload;
  const { stream } = link(streamNamed(requireUnambiguous(name, streams), streams, file), new Library(workload));
  const timetable = timetableOf(stream, lookupIn(calendars), hostZone());
  const span = spanOf(options, timetable.zone);
  const count = options.count ?? (options.to === undefined ? DEFAULT_COUNT : Infinity);
  const listed = await printRuns(runsWithin(timetable, span, count), options, timetable.zone);
  const subject = `outrider: stream ${quote(stream.name)}`;
  if (timetable.runCycles.length === 0) remark(`${subject} has no run cycles, so it runs only on request.`);
  else if (listed === 0) remark(`${subject} has no runs in that time.`);
  else if (stream.status === 'pending') remark(`${subject} is pending, and will not run until it is active.`);
}

function streamNamed(name: string, streams: readonly StreamDefinition[], file: string): StreamDefinition {
  const stream = streams.find((candidate) => nameKey(candidate.name) === nameKey(name));
  if (stream !== undefined) return stream;
  const names = streams.map((candidate) => candidate.name);
  const nearest = nearestName(name, names);
  const remedy = nearest === undefined ? 'Give a file that has streams.' : `The nearest name is ${quote(nearest)}.`;
  throw new Problem('not-found', `${file} has no stream named ${quote(name)}.`, remedy);
}

function spanOf(options: Options, zone: string): Span {
  const from = options.from === undefined ? Date.now() : spanNamed(options.from, '--from', zone).from;
  const to = options.to === undefined ? Infinity : spanNamed(options.to, '--to', zone).to;
  if (from <= to) return { from, to };
  const end = `--to ${options.to ?? ''}`;
  throw options.from === undefined
    ? new Problem('invalid', `${end} is in the past, and the list starts now.`, 'Give --from as well.')
    : new Problem('invalid', `--from ${options.from} is after ${end}.`, 'Give the earlier one as --from.');
}

function* runsWithin(timetable: Timetable, { from, to }: Span, count: number): Generator<number> {
  let left = count;
  for (const { at } of runsAfter(timetable, from - 1)) {
    if (at > to) return;
    yield at;
    left -= 1;
    if (left === 0) return;
  }
}

async function printRuns(runs: Iterable<number>, { json, local }: Options, zone: string): Promise<number> {
  let listed = 0;
  let chunk = json ? '[' : '';
  for (const instant of runs) {
    const at = new Date(instant).toISOString();
    const shown = local ? onTheWall(instant, zone) : undefined;
    if (json) chunk += `${listed === 0 ? '' : ','}\n  ${JSON.stringify(shown ? { at, ...shown } : at)}`;
    else chunk += shown ? `${at}  ${shown.weekday} ${shown.local}\n` : `${at}\n`;
    listed += 1;
    if (chunk.length < CHUNK_LENGTH) continue;
    await printBytes(Buffer.from(chunk));
    chunk = '';
  }
  if (json) chunk += listed === 0 ? ']\n' : '\n]\n';
  await printBytes(Buffer.from(chunk));
  return listed;
}

function onTheWall(instant: number, zone: string): { weekday: string; local: string } {
  const { day, second } = localTime(instant, zone);
  const weekday = (WEEKDAYS[weekdayOf(day)] ?? '').replace(/^./, (letter) => letter.toUpperCase());
  return { weekday, local: new Date(day * DAY_MS + second * 1000).toISOString().slice(0, -5).replace('T', ' ') };
}
