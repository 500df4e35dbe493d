import { nameKey } from '../names.ts';
import { dateAndTime, wallClock } from '../wall-clock.ts';
import { abilitiesFor } from './abilities.ts';
import { isUrgent, needsOf, priorityOf, promptOf } from './controls.ts';
import { dependencyReasons } from './dependency-reasons.ts';
import {
  candidatesFor,
  canGrant,
  isAtStreamLimit,
  isOnline,
  loadOf,
  obstacleAt,
  obstacleFor,
  type AgentsFor,
} from './dispatch.ts';
import type { JobEntry, OccurrenceEntry } from './entries.ts';
import { probesOf } from './file-probes.ts';
import { overlappedBy } from './gate.ts';
import { questionOf } from './job-commands.ts';
import { iso, type WaitReason } from './job-view.ts';
import { asksToStart } from './occurrence-commands.ts';
import type { Plan } from './plan.ts';
import { destinationOf } from './queue-names.ts';
import { workstationOf, type Job, type Occurrence } from './records.ts';
import { isOnAgent, isWaiting } from './status.ts';
import { earliestStartOf } from './time-limits.ts';

/** Why a job has not started, why nothing is heard of it, or why its result does not count yet. */
export function waitingFor(plan: Plan, job: Job, agentsFor: AgentsFor, now: number): WaitReason[] {
  const entry = plan.jobEntry(job.id);
  const agent = isOnAgent(job.status) ? job.attempt?.agent : plan.self === undefined ? job.terms.decider : undefined;
  const isAway = agent !== undefined && !isOnline(agentsFor, agent);
  if (isOnAgent(job.status))
    return isAway ? [{ kind: 'agent', name: agent, text: `${agent} to come online` }] : onAgent(job);
  if (!isWaiting(job.status)) return afterEnd(plan, job);
  const reasons = [...gateReasons(plan, entry.parent, now), ...ownReasons(plan, entry, now)];
  if (reasons.length > 0) return reasons;
  return isAway
    ? [{ kind: 'agent', name: agent, text: `word from ${agent}, which starts it by itself` }]
    : inLine(plan, entry, agentsFor);
}

function onAgent(job: Job): WaitReason[] {
  const question = questionOf(job);
  if (question) return [{ kind: 'inquiry', id: job.id, text: `a reply to "${question.text}"` }];
  return job.status === 'WAIT'
    ? [{ kind: 'queue', text: `its turn ${job.attempt?.message?.replace(/^On/, 'on') ?? ''}` }]
    : [];
}

function afterEnd(plan: Plan, job: Job): WaitReason[] {
  const { step } = job.marks;
  if (step === 'confirmation') return [{ kind: 'confirmation', id: job.id, text: 'an operator to confirm its result' }];
  if (step !== 'recovery-job' || job.terms.recoveredBy === undefined) return replyReason(job.id, questionOf(job));
  const { id, definition, status } = plan.job(job.terms.recoveredBy);
  return [{ kind: 'job', id, name: definition.name, status, text: `its recovery job ${definition.name} (${status})` }];
}

function gateReasons(plan: Plan, entry: OccurrenceEntry, now: number): WaitReason[] {
  const { occurrence } = entry;
  const { id, gate, stream, terms, scheduledAt } = occurrence;
  const reasons: WaitReason[] = [];
  if (stream.priority === 0)
    reasons.push({ kind: 'priority', id, text: 'nothing: a stream of priority 0 never starts' });
  if (gate.phase === 'open') return reasons;
  if (gate.phase === 'cleared') return [...reasons, ...resourceReasons(plan, stream)];
  const startsAt = Math.max(scheduledAt, gate.released ? 0 : (terms.earliest ?? 0));
  if (startsAt > now) reasons.push(timeReason(startsAt, occurrence));
  if (asksToStart(occurrence)) reasons.push(...replyReason(id, promptOf(stream)));
  if (gate.released) return reasons;
  const earlier = gate.phase === 'due' && overlappedBy(plan, entry);
  if (earlier)
    reasons.push({ kind: 'overlap', id: earlier.id, text: `the earlier run ${earlier.id} (${earlier.status})` });
  return [...reasons, ...dependencyReasons(plan, entry), ...fileReasons(entry)];
}

function ownReasons(plan: Plan, entry: JobEntry, now: number): WaitReason[] {
  const { job, parent } = entry;
  const startsAt = earliestStartOf(job) ?? 0;
  const reasons: WaitReason[] = [];
  if (job.held) reasons.push({ kind: 'operator', id: job.id, text: 'release by an operator' });
  if (priorityOf(job) === 0) reasons.push({ kind: 'priority', id: job.id, text: 'a priority above 0' });
  if (startsAt > Math.max(now, parent.occurrence.scheduledAt)) reasons.push(timeReason(startsAt, parent.occurrence));
  return [
    ...reasons,
    ...replyReason(job.id, questionOf(job)),
    ...(job.marks.released ? [] : dependencyReasons(plan, entry)),
    ...fileReasons(entry),
  ];
}

function inLine(plan: Plan, { job, parent }: JobEntry, agentsFor: AgentsFor): WaitReason[] {
  const { occurrence } = parent;
  const reasons = resourceReasons(plan, job.definition);
  const { limit } = occurrence.stream;
  if (isAtStreamLimit(parent)) reasons.push({ kind: 'limit', text: `room under the stream's limit of ${limit ?? 0}` });
  const [name, urgent] = [workstationOf(job, occurrence), isUrgent(job, occurrence)];
  const agents = [...candidatesFor(agentsFor, job, occurrence)];
  const own = obstacleFor(plan, job, occurrence);
  const theirs = agents.map((agent) => obstacleAt(plan, nameKey(agent.name), loadOf(plan, agent), urgent));
  const obstacle = own ?? (theirs.every(Boolean) ? theirs[0] : undefined);
  const where = (own ? name : agents[0]?.name) ?? '';
  if (obstacle === 'paused') reasons.push({ kind: 'paused', name: where, text: `${where} to be resumed` });
  else if (obstacle === 'limit') reasons.push({ kind: 'limit', name: where, text: `room under the limit of ${where}` });
  else if (agents.length === 0) {
    const [unfit] = agentsFor(destinationOf(job, occurrence));
    const who = unfit
      ? `an agent${name ? ` of ${name}` : ''} that has ${abilitiesFor(job.definition).join(', ')}`
      : name;
    reasons.push({ kind: 'agent', name, text: `${who ?? 'an agent'} to come online` });
  }
  return reasons.length > 0 ? reasons : [{ kind: 'slot', name, text: `a free slot${name ? ` on ${name}` : ''}` }];
}

function resourceReasons(plan: Plan, needer: Parameters<typeof needsOf>[0]): WaitReason[] {
  return needsOf(needer).flatMap((need): WaitReason[] => {
    if (canGrant(plan, need)) return [];
    const { name, quantity } = need;
    const resource = plan.capacity.resources.get(nameKey(name));
    const state = resource?.available
      ? `${plan.usage.units(name)} of ${resource.quantity} in use`
      : resource
        ? 'unavailable'
        : 'not defined';
    return [{ kind: 'resource', name, text: `${quantity > 1 ? `${quantity} of ` : ''}resource ${name} (${state})` }];
  });
}

function fileReasons(entry: JobEntry | OccurrenceEntry): WaitReason[] {
  return probesOf(entry).map(({ path, test, workstation }) => {
    const text = `file ${path}${workstation ? ` on ${workstation}` : ''}${test ? ` to pass ${test}` : ''}`;
    return { kind: 'file', name: path, text };
  });
}

function replyReason(id: string, question: { name?: string; text: string } | undefined): WaitReason[] {
  return question ? [{ kind: 'reply', id, name: question.name, text: `a yes to "${question.text}"` }] : [];
}

function timeReason(at: number, { terms: { zone } }: Occurrence): WaitReason {
  return { kind: 'time', at: iso(at), text: `${dateAndTime(wallClock(at, zone))} ${zone}` };
}
