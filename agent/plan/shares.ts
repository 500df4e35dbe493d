import type { PlanCommand } from '../../controller-link/link/plan-messages.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import type { JobEvent, PlanEvent } from '../../workload/plan/events.ts';
import { marked, type Job } from '../../workload/plan/records.ts';
import { takeGateUpdate, takeUpdate, updateOf, gateUpdateOf, type Whole } from '../../workload/plan/replicas.ts';
import { isFinal, isOnAgent, isWaiting } from '../../workload/plan/status.ts';
import type { LocalPlan } from './local-plan.ts';
import { reportOf } from './plan-reports.ts';

const MAY_HAVE_RUN =
  "Held because it may have run already: the agent's journal, or the controller's store, was replaced";

/** Takes an occurrence from the controller. Of its own jobs, what the agent has already is the truth. */
export function takeShare(local: LocalPlan, share: Extract<PlanCommand, { type: 'share' }>): void {
  const { plan } = local;
  const { occurrence, jobs } = share;
  if (local.open(occurrence.id)) {
    refresh(local, share);
    return;
  }
  local.mirror({ type: 'occurrence.submitted', occurrence, jobs });
  const own = jobs.filter((job) => plan.decides(job));
  for (const job of own) askAbout(local, job);
  if (share.doubt && occurrence.scheduledAt <= local.clock.now()) local.decide(own.flatMap(heldInDoubt));
}

/** An agent that was given up for gone finds runs withdrawn that have since fallen due. Another may have run them. */
export function takeWithdrawal(local: LocalPlan, id: OccurrenceId): void {
  const { plan } = local;
  const occurrence = plan.findOccurrence(id);
  if (occurrence === undefined) return;
  const own = plan.jobsOf(id).filter((job) => plan.decides(job));
  if (own.every(({ attemptCount }) => attemptCount === 0)) local.mirror({ type: 'occurrence.withdrawn', occurrence });
  else local.decide(own.flatMap(heldInDoubt));
}

/** Tells the controller again of all that is open, or has ended since an instant, and sends the logs again. */
export function restate(local: LocalPlan, since: number): void {
  const { plan, journal } = local;
  for (const id of journal.plan.idsSince(since)) local.open(id);
  for (const occurrence of plan.occurrences().sort((a, b) => a.scheduledAt - b.scheduledAt)) {
    const jobs = plan.jobsOf(occurrence.id);
    const own = jobs.filter((job) => plan.decides(job));
    const events: PlanEvent[] = [
      { type: 'occurrence.planned', occurrence, jobs },
      { type: 'occurrence.restated', occurrence },
      ...own.map((job): JobEvent => ({ type: 'job.restated', job })),
    ];
    for (const report of events.flatMap((event) => reportOf(plan, event) ?? [])) journal.postSoon(report);
    for (const { attempt } of own) if (attempt?.logBytes) local.withRunner((runner) => runner.recall(attempt.id));
  }
}

function refresh(local: LocalPlan, { occurrence, jobs }: Whole): void {
  const { plan } = local;
  const known = plan.occurrence(occurrence.id);
  if (!plan.decidesGate(known))
    local.mirror(takeGateUpdate(known, gateUpdateOf({ type: 'occurrence.restated', occurrence })));
  for (const job of jobs) {
    const replica = plan.findJob(job.id);
    // Its own job can be behind the controller's if the agent's folder was rolled back.
    const isBehind = replica && (!plan.decides(replica) || replica.attemptCount < job.attemptCount);
    const event = isBehind && takeUpdate(replica, updateOf({ type: 'job.restated', job }));
    if (event) local.mirror(event);
    if (event && plan.decides(job)) askAbout(local, job);
  }
}

/** An attempt that the runner does not know becomes LOST. */
function askAbout(local: LocalPlan, { status, attempt }: Job): void {
  if (attempt && isOnAgent(status)) local.withRunner((runner) => runner.recall(attempt.id));
}

/** Nothing follows from a failure either, since its recovery may have run too. */
function heldInDoubt(job: Job): JobEvent[] {
  if (job.terms.recovers && isFinal(job.status)) return [{ type: 'job.held', job: { ...job, held: true } }];
  if (!isWaiting(job.status))
    return job.marks.step ? [{ type: 'job.changed', job: marked(job, { step: undefined }) }] : [];
  return [
    { type: 'job.held', job: marked({ ...job, held: true }, { contends: undefined, note: MAY_HAVE_RUN }, 'HOLD') },
  ];
}
