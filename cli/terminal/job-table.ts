import { formatDuration } from '../../workload/duration.ts';
import type { AttemptView, JobView, WaitReason } from '../../workload/plan/job-view.ts';
import { isWaiting } from '../../workload/plan/status.ts';
import { dateAndTime, wallClock } from '../../workload/wall-clock.ts';
import { table, type Cell } from './table.ts';
import { statusColour } from './text.ts';

const MAX_NAMED_PREDECESSORS = 3;

export function jobTable(jobs: readonly JobView[]): string[] {
  return table(
    ['ID', 'STREAM', 'JOB', 'STATUS', 'RC', 'AGENT', 'STARTED', 'TIME', 'NOTE'],
    jobs.map((job) => [job.id, job.stream, job.name, ...attemptCells(job), noteOn(job)]),
  );
}

export function attemptTable(attempts: readonly AttemptView[]): string[] {
  return table(
    ['ATTEMPT', 'STATUS', 'RC', 'AGENT', 'STARTED', 'TIME', 'PID', 'NOTE'],
    attempts.map((attempt) => [attempt.number, ...attemptCells(attempt), attempt.pid, attempt.message ?? '']),
  );
}

export function statusCell(status: string): Cell {
  return { text: status, colour: statusColour(status) };
}

/** In this host's zone. */
export function localTime(iso: string | null): string | null {
  return iso === null ? null : dateAndTime(wallClock(Date.parse(iso)));
}

function noteOn({ message, waitingFor, pending, late, nop, status }: JobView): string {
  const flags = [
    late && 'Late',
    nop && isWaiting(status) && 'NOP',
    pending.length > 0 && `Pending: ${pending.join(', ')}`,
  ];
  return [...flags, message, describeWait(waitingFor)].filter(Boolean).join('. ');
}

function describeWait(reasons: readonly WaitReason[]): string {
  const named = reasons.slice(0, MAX_NAMED_PREDECESSORS).map(({ text }) => text);
  const more = reasons.length > named.length ? ` and ${reasons.length - named.length} more` : '';
  return named.length === 0 ? '' : `Waiting for ${named.join(', ')}${more}`;
}

function attemptCells({ status, returnCode, agent, startedAt, endedAt }: JobView | AttemptView): Cell[] {
  const elapsed =
    startedAt === null
      ? null
      : formatDuration((endedAt === null ? Date.now() : Date.parse(endedAt)) - Date.parse(startedAt));
  return [statusCell(status), returnCode, agent, localTime(startedAt), elapsed];
}
