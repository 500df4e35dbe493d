import type { Subject } from './agenda.ts';
import type { PlanEvent } from './events.ts';
import { nextGateTime, reviewOccurrence } from './gate.ts';
import { nextJobTime, reviewJob } from './job-review.ts';
import type { Plan } from './plan.ts';
import { nextPlanningTime, reviewSchedule } from './schedule.ts';

/** Applies the events of one decision, then whatever follows from them or has fallen due. Returns all of it, in order. */
export function advance(plan: Plan, decided: readonly PlanEvent[], now: number): PlanEvent[] {
  const events: PlanEvent[] = [];
  const apply = (event: PlanEvent): void => {
    plan.apply(event);
    events.push(event);
  };
  decided.forEach(apply);
  // A subject that changes comes back onto the agenda, so each review need take only one step.
  for (let subject; (subject = plan.agenda.take(now)) !== undefined;) {
    const found = review(plan, subject, now);
    if (found.length > 0) found.forEach(apply);
    else plan.agenda.book(subject, nextTime(plan, subject, now));
  }
  return events;
}

function review(plan: Plan, subject: Subject, now: number): PlanEvent[] {
  if (typeof subject === 'string') return reviewSchedule(plan, subject, now);
  return 'job' in subject ? reviewJob(plan, subject, now) : reviewOccurrence(plan, subject, now);
}

function nextTime(plan: Plan, subject: Subject, now: number): number | undefined {
  const times =
    typeof subject === 'string'
      ? [nextPlanningTime(plan, subject)]
      : 'job' in subject
        ? nextJobTime(subject)
        : nextGateTime(plan, subject.occurrence);
  let next: number | undefined;
  for (const at of times) if (at !== undefined && at > now && at < (next ?? Infinity)) next = at;
  return next;
}
