import { formatElapsed } from '../../workload/duration.ts';
import { occurrenceOf } from '../../workload/ids.ts';
import type { Assignment } from '../../workload/plan/assignment.ts';
import type { EndReport } from '../../workload/plan/attempt-reports.ts';
import { wallClock } from '../../workload/wall-clock.ts';

export interface HeaderFacts {
  readonly assignment: Assignment;
  readonly agent: string;
  readonly user: string;
  readonly command: string;
  readonly jobNumber: number;
  readonly at: number;
}

const RULE = '='.repeat(63);
const MAX_VALUE_LENGTH = 500;
export const MAX_TRAILER_BYTES = 4096;
const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** The lines before a job's output, laid out as IBM's agents do, because people have scripts that read them. */
export function stdlistHeader({ assignment, agent, user, command, jobNumber, at }: HeaderFacts): string {
  const { year, month, day, hour, minute } = wallClock(assignment.scheduledAt, assignment.timezone);
  const instance = `[(${hour}${minute} ${month}/${day}/${year.slice(2)}),(${occurrenceOf(assignment.attempt)})]`;
  return frame([
    `JOB       : ${agent}#${assignment.stream}${instance}.${assignment.job.name}`,
    `USER      : ${user}`,
    `JCLFILE   : ${oneLine(command)}`,
    `TWSRCMAP  : ${oneLine(assignment.job.success ?? '')}`,
    `AGENT     : ${agent}`,
    `Job Number: ${jobNumber}`,
    dateLine(at),
  ]);
}

export function stdlistTrailer({ returnCode, status, message, startedAt, at, usage }: EndReport): string {
  return frame([
    `Exit Status           : ${returnCode ?? 'none'}`,
    `Job Status            : ${status}${message === null ? '' : ` (${oneLine(message)})`}`,
    `Elapsed Time (hh:mm:ss) : ${formatElapsed(at - (startedAt ?? at))}`,
    ...(usage?.cpuMs === undefined ? [] : [`Job CPU usage (ms)    : ${usage.cpuMs}`]),
    ...(usage?.peakBytes === undefined ? [] : [`Job Memory usage (kb) : ${Math.ceil(usage.peakBytes / 1024)}`]),
    dateLine(at),
  ]);
}

/** The length of the trailer that these bytes end with; 0 if there is none. */
export function trailerLength(tail: Buffer): number {
  return /={63}\n= Exit Status .*\n(= [^\n]*\n){3,5}={63}\n$/.exec(tail.toString('latin1'))?.[0].length ?? 0;
}

function frame(lines: string[]): string {
  return [RULE, ...lines.map((line) => `= ${line}`.trimEnd()), RULE, ''].join('\n');
}

// A line break in a command must not pass for another line of the header.
function oneLine(text: string): string {
  const line = text.slice(0, MAX_VALUE_LENGTH).replace(/\p{Cc}+/gu, ' ');
  return text.length > MAX_VALUE_LENGTH ? `${line}...` : line;
}

function dateLine(at: number): string {
  const date = new Date(at);
  const { year, day, hour, minute, second } = wallClock(at);
  const east = -date.getTimezoneOffset();
  const offset = String(Math.floor(Math.abs(east) / 60) * 100 + (Math.abs(east) % 60)).padStart(4, '0');
  const zone = east === 0 ? 'UTC' : `${east > 0 ? '+' : '-'}${offset}`;
  return [WEEKDAYS[date.getDay()], MONTHS[date.getMonth()], day, `${hour}:${minute}:${second}`, zone, year].join(' ');
}
