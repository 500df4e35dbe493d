import { parseDuration } from '../duration.ts';
import { missingFiles } from './controls.ts';
import type { OccurrenceEntry } from './entries.ts';
import type { OccurrenceEvent } from './events.ts';
import { occurrenceStatus, unfinished } from './occurrence-status.ts';
import type { Plan } from './plan.ts';
import type { Gate, Occurrence, Suppression } from './records.ts';
import { hasEnded, isActive } from './status.ts';

/** A run that is noticed later than this has been missed. A restart takes less, and so misses nothing. */
export const GRACE_MS = 60_000;

/** The next step that an occurrence takes by itself: through its gate, or to the status that its jobs add up to. */
export function reviewOccurrence(plan: Plan, entry: OccurrenceEntry, now: number): OccurrenceEvent[] {
  const event = (plan.decidesGate(entry.occurrence) ? reviewGate(plan, entry, now) : undefined) ?? reviewStatus(entry);
  return event ? [event] : [];
}

/** The times at which `reviewOccurrence` may answer differently. */
export function nextGateTime(plan: Plan, occurrence: Occurrence): (number | undefined)[] {
  const { gate, terms, scheduledAt, status } = occurrence;
  if (!plan.decidesGate(occurrence) || hasEnded(status)) return [];
  if (gate.phase === 'planned') return [scheduledAt];
  return gate.phase === 'due' ? [terms.earliest, terms.deadline, givesUpAt(occurrence)] : [terms.deadline];
}

/** The earlier run that keeps this one from starting. A stuck run holds up a queue, but is not "still running". */
export function overlappedBy(plan: Plan, { occurrence, streamKey }: OccurrenceEntry): Occurrence | undefined {
  const { overlap = 'parallel' } = occurrence.stream;
  if (overlap === 'parallel') return undefined;
  const first = plan.runsOf(streamKey).open.find((run) => overlap === 'queue' || isActive(run.occurrence.status));
  return first && first.occurrence.scheduledAt < occurrence.scheduledAt ? first.occurrence : undefined;
}

export function gateEvent(
  type: OccurrenceEvent['type'],
  occurrence: Occurrence,
  changes: Partial<Gate>,
): OccurrenceEvent {
  const gate = { ...occurrence.gate, ...changes };
  const status = occurrence.status === 'PLAN' && gate.phase !== 'planned' ? 'WAIT' : occurrence.status;
  return { type, occurrence: { ...occurrence, gate, status } };
}

function reviewGate(plan: Plan, entry: OccurrenceEntry, now: number): OccurrenceEvent | undefined {
  const { occurrence } = entry;
  const { gate, terms, stream } = occurrence;
  if (gate.phase === 'planned') {
    if (occurrence.scheduledAt > now) return undefined;
    if (wasMissed(occurrence, now)) return suppress(occurrence, 'time', 'Missed: it fell due during a stop');
    return clear(plan, entry, now) ?? gateEvent('occurrence.due', occurrence, { phase: 'due' });
  }
  const isAtWork = unfinished(entry.parts) > 0;
  if (isAtWork && !gate.late && (terms.deadline ?? Infinity) <= now)
    return gateEvent('occurrence.late', occurrence, { late: true });
  if (gate.phase === 'due' && (isAtWork || entry.jobs.length === 0)) return clear(plan, entry, now);
  // The stream's resources go back, and a rerun has to wait for them anew.
  const givesBack = gate.phase === 'open' && !isAtWork && Boolean(stream.needs?.length);
  return givesBack ? gateEvent('occurrence.closed', occurrence, { phase: 'cleared' }) : undefined;
}

function clear(plan: Plan, entry: OccurrenceEntry, now: number): OccurrenceEvent | undefined {
  const { occurrence, tally } = entry;
  const { gate, terms, stream } = occurrence;
  const standing = gate.released ? 'met' : (tally?.standing() ?? 'met');
  if (standing === 'barred') return suppress(occurrence, 'dependency', 'A stream that it follows was suppressed');
  if (standing === 'unmet') return suppress(occurrence, 'condition', 'A condition of its stream was not met');
  // Its jobs heed the limit only while the gate is shut, and a stop may have lasted past both.
  const isTooLate = stream.latestStartOf === 'stream' && (terms.latest ?? Infinity) <= now && !gate.released;
  if (isTooLate && (stream.onLatestStart ?? 'suppress') === 'suppress')
    return suppress(occurrence, 'time', 'Not started by its latest start');
  if (!gate.released && (terms.earliest ?? 0) > now) return undefined;
  const earlier = gate.released ? undefined : overlappedBy(plan, entry);
  if (earlier && (givesUpAt(occurrence) ?? Infinity) <= now)
    return suppress(occurrence, 'time', `Skipped: occurrence ${earlier.id} was still running`);
  if (earlier || standing !== 'met' || (stream.prompt !== undefined && gate.reply !== 'yes')) return undefined;
  if (missingFiles(stream, gate).length > 0)
    return gate.seeking ? undefined : gateEvent('occurrence.due', occurrence, { phase: 'due', seeking: true });
  return stream.needs?.length
    ? gateEvent('occurrence.due', occurrence, { phase: 'cleared' })
    : gateEvent('occurrence.opened', occurrence, { phase: 'open' });
}

function reviewStatus({ occurrence, parts }: OccurrenceEntry): OccurrenceEvent | undefined {
  const status = occurrenceStatus(occurrence, parts);
  if (status === occurrence.status) return undefined;
  const type =
    status === 'EXEC' ? 'occurrence.resumed' : isActive(status) ? 'occurrence.waiting' : 'occurrence.settled';
  return { type, occurrence: { ...occurrence, status } };
}

/** Once several deciders share a run, one of them may be on time, so none drops its part. */
function wasMissed({ scheduledAt, terms, stream }: Occurrence, now: number): boolean {
  const { run, agents, keeper, earliest = 0 } = terms;
  if (run === undefined || (agents && keeper === undefined)) return false;
  if (now - Math.max(scheduledAt, earliest) <= GRACE_MS) return false;
  return stream.missed === 'skip' || (stream.missed !== 'all' && (run.next ?? Infinity) <= now);
}

function givesUpAt({ scheduledAt, terms, stream }: Occurrence): number | undefined {
  if (stream.overlap !== 'skip') return undefined;
  return Math.max(scheduledAt, terms.earliest ?? 0) + parseDuration(stream.overlapWait ?? '0s');
}

// Its jobs see the mark and are suppressed. The gate moves on, for an operator who reruns them all the same.
function suppress(occurrence: Occurrence, suppressed: Suppression, note: string): OccurrenceEvent {
  const phase = occurrence.stream.needs?.length ? 'cleared' : 'open';
  return gateEvent('occurrence.suppressed', occurrence, { phase, suppressed, note });
}
