import type { PlanReport } from '../../controller-link/link/plan-messages.ts';
import { nameKey } from '../../workload/names.ts';
import { isGateEvent, type PlanEvent } from '../../workload/plan/events.ts';
import type { Plan } from '../../workload/plan/plan.ts';
import { gateUpdateOf, updateOf } from '../../workload/plan/replicas.ts';

/** What the controller is told of an event. It works out an occurrence's status by itself. */
export function reportOf(plan: Plan, event: PlanEvent, by?: string): PlanReport | undefined {
  if ('job' in event) return { ...updateOf(event), by };
  if ('schedule' in event) {
    const { type, schedule, message } = event;
    if (type === 'schedule.removed') return undefined;
    return {
      type: 'scheduled',
      event: type,
      stream: schedule.key,
      version: schedule.version,
      next: schedule.next,
      message,
    };
  }
  const { id, stream, terms, scheduledAt: at, submittedAt: plannedAt } = event.occurrence;
  if (terms.keeper !== plan.self) return undefined;
  if ('jobs' in event) {
    const [{ key }, { file, version: kept }] = [event.occurrence, terms.input ?? { file: '' }];
    if (kept !== undefined && key !== null)
      return { type: 'submitted', stream: nameKey(stream.name), version: kept, file, key, at: plannedAt };
    const { version, cycle, next } = terms.run ?? {};
    if (version === undefined || cycle === undefined || next === undefined) return undefined;
    return {
      type: 'planned',
      stream: nameKey(stream.name),
      version,
      run: { at, cycle, next },
      plannedAt,
      edits: event.edits,
    };
  }
  if (event.type === 'occurrence.withdrawn') return { type: 'withdrawn', occurrence: id, message: event.message };
  return isGateEvent(event) ? gateUpdateOf(event) : undefined;
}
