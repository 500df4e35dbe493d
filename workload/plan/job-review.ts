import { parseDuration } from '../duration.ts';
import { awaitsOperator, isNop, missingFiles } from './controls.ts';
import type { JobEntry } from './entries.ts';
import type { JobEvent } from './events.ts';
import type { Plan } from './plan.ts';
import { marked, type Job, type Occurrence, type Suppression } from './records.ts';
import { reset, reviewRecovery } from './recovery.ts';
import { isOnAgent, isWaiting } from './status.ts';
import { earliestStartOf, startLimitsOf } from './time-limits.ts';

/** The next step that a job takes by itself, if there is one. */
export function reviewJob(plan: Plan, entry: JobEntry, now: number): JobEvent[] {
  const { job } = entry;
  if (isOnAgent(job.status)) return reviewRunning(job, now);
  const event = isWaiting(job.status)
    ? (reviewLimits(job, entry.parent.occurrence, now) ?? reviewWaiting(entry, now))
    : (reviewSuppressed(entry) ?? reviewRecovery(plan, entry, now));
  return event ? [event] : [];
}

/** The times at which `reviewJob` may answer differently. */
export function nextJobTime({ job, parent: { occurrence } }: JobEntry): (number | undefined)[] {
  if (isOnAgent(job.status)) return [job.terms.deadline, overrunAt(job)];
  if (!isWaiting(job.status)) return [];
  return [earliestStartOf(job), job.terms.deadline, ...startLimitsOf(job, occurrence).map(({ at }) => at)];
}

function reviewRunning(job: Job, now: number): JobEvent[] {
  if (isNewlyLate(job, now)) {
    const kills = job.definition.onDeadline === 'kill';
    const late = marked(job, { late: true, note: kills ? 'Told to stop at its deadline' : undefined });
    return [{ type: 'job.late', job: late }, ...(kills ? [{ type: 'job.kill-requested', job: late } as const] : [])];
  }
  if (job.marks.overran || (overrunAt(job) ?? Infinity) > now) return [];
  return [{ type: 'job.overran', job: marked(job, { overran: true }) }];
}

function reviewLimits(job: Job, occurrence: Occurrence, now: number): JobEvent | undefined {
  const { suppressed, note = '' } = occurrence.gate;
  if (suppressed && !job.marks.insisted) return suppress(job, suppressed === 'condition' ? suppressed : 'time', note);
  const passed = startLimitsOf(job, occurrence).filter(({ at }) => at <= now);
  const { action, note: cause = '' } = passed.find((limit) => limit.action !== 'continue') ?? {};
  if (action === 'suppress') return suppress(job, 'time', cause);
  if (action === 'cancel') return { type: 'job.cancelled', job: ended(job, 'CANCL', cause) };
  if (passed.length > 0 && !job.marks.lateStart) return { type: 'job.late', job: marked(job, { lateStart: true }) };
  return isNewlyLate(job, now) ? { type: 'job.late', job: marked(job, { late: true }) } : undefined;
}

function reviewWaiting({ job, parent: { occurrence }, tally }: JobEntry, now: number): JobEvent | undefined {
  const standing = job.marks.released ? 'met' : (tally?.standing() ?? 'met');
  const isOpen = occurrence.gate.phase === 'open';
  if (standing === 'barred') return suppress(job, 'dependency', 'A predecessor was suppressed');
  // Suppression frees successors, so it must not get past a gate or a hold.
  if (standing === 'unmet' && isOpen && !job.held) return suppress(job, 'condition', 'A condition was not met');

  const isFree =
    standing === 'met' &&
    isOpen &&
    occurrence.stream.priority !== 0 &&
    !awaitsOperator(job) &&
    (earliestStartOf(job) ?? 0) <= now;
  if (isFree && isNop(job)) return { type: 'job.passed-over', job: ended(job, 'SUCC', 'Not run: NOP') };
  const seeking = (isFree && missingFiles(job.definition, job.marks).length > 0) || undefined;
  const contends = (isFree && !seeking && Boolean(job.definition.needs?.length)) || undefined;
  const status = isFree && !seeking && !contends ? 'READY' : 'HOLD';
  if (status === job.status && contends === job.marks.contends && seeking === job.marks.seeking) return undefined;
  return { type: status === 'READY' ? 'job.ready' : 'job.waiting', job: marked(job, { contends, seeking }, status) };
}

/** A job that its predecessors ruled out gets another chance when they are rerun. */
function reviewSuppressed({ job, parent, tally }: JobEntry): JobEvent | undefined {
  const { suppressed } = job.marks;
  const isByGate = parent.occurrence.gate.suppressed !== undefined && !job.marks.insisted;
  if (job.status !== 'SUPPR' || suppressed === 'time' || isByGate || !tally?.isResolved()) return undefined;
  if (tally.standing() === (suppressed === 'condition' ? 'unmet' : 'barred')) return undefined;
  return { type: 'job.reset', job: reset(job, { insisted: suppressed === 'dependency' || job.marks.insisted }) };
}

function suppress(job: Job, suppressed: Suppression, note: string): JobEvent {
  return { type: 'job.suppressed', job: marked(ended(job, 'SUPPR', note), { suppressed }) };
}

function ended(job: Job, status: Job['status'], note: string): Job {
  return marked(job, { note, contends: undefined }, status);
}

function isNewlyLate({ terms: { deadline = Infinity }, marks }: Job, now: number): boolean {
  return deadline <= now && !marks.late;
}

function overrunAt({ definition: { maxDuration, onMaxDuration }, attempt }: Job): number | undefined {
  // The agent does the killing, as for a timeout.
  if (maxDuration === undefined || onMaxDuration === 'kill' || typeof attempt?.startedAt !== 'number') return undefined;
  return attempt.startedAt + parseDuration(maxDuration);
}
