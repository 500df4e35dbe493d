import type { Registry } from 'prom-client';
import { Instruments, zeroes } from '../host/instruments.ts';
import type { JobId } from '../workload/ids.ts';
import { RESULT_STATUSES } from '../workload/plan/status.ts';
import type { Services } from './api/routing.ts';
import type { Engine } from './engine/engine.ts';
import { PlanCensus, type Census } from './plan-census.ts';

const BUCKETS = {
  commit: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
  dispatch: [0.01, 0.1, 0.5, 1, 5, 15, 60, 300, 900, 3600],
  duration: [0.1, 1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14_400, 43_200],
};

/** The route needs no token, so no label holds the name of a job, a stream, an agent or a receiver. */
export function controllerMetrics(services: Services): Registry {
  const instruments = new Instruments();
  jobMetrics(instruments, services.engine);
  dispatchDelay(instruments, services.engine);
  planMetrics(instruments, services.engine);
  agentMetrics(instruments, services);
  storeMetrics(instruments, services);
  alertMetrics(instruments, services);
  if (services.cluster) clusterMetrics(instruments, true, services.cluster.members);
  return instruments.registry;
}

export function clusterMetrics(instruments: Instruments, isLeader: boolean, members: () => readonly unknown[]): void {
  instruments.gauge('outrider_cluster_leader', 'Whether this controller leads', () => Number(isLeader));
  instruments.gauge('outrider_cluster_controllers', 'Controllers that the database hears from', () => members().length);
}

function jobMetrics(instruments: Instruments, engine: Engine): void {
  const ended = zeroes([...RESULT_STATUSES, 'CANCL']);
  instruments.counter('outrider_jobs_ended_total', 'Jobs ended since the start', () => ended, 'status');
  const duration = instruments.histogram('outrider_job_duration_seconds', 'How long attempts ran', BUCKETS.duration);
  engine.on('committed', ({ happenings }) => {
    for (const { type, status = '', durationMs } of happenings) {
      if (type === 'job.ended' || type === 'job.cancelled') ended[status] = (ended[status] ?? 0) + 1;
      if (type === 'job.ended' && status !== 'LOST' && durationMs !== undefined)
        duration.observe(Math.max(0, durationMs) / 1000);
    }
  });
}

/** A fault-tolerant agent's jobs are left out: the controller knows only when it heard of each step. */
function dispatchDelay(instruments: Instruments, engine: Engine): void {
  const help = 'The time from READY to being handed to an agent';
  const delay = instruments.histogram('outrider_dispatch_delay_seconds', help, BUCKETS.dispatch);
  const readyAt = new Map<JobId, number>();
  engine.on('committed', ({ happenings, now, state: { plan } }) => {
    for (const { type, occurrence, job: id, status } of happenings) {
      // A job that waits for nothing is READY from its submission, with no event of its own.
      if (type === 'occurrence.submitted' && occurrence && plan.findOccurrence(occurrence)) {
        for (const job of plan.jobsOf(occurrence))
          if (plan.decides(job) && (job.status === 'READY' || job.status === 'INTRO')) readyAt.set(job.id, now);
      }
      if (id === undefined) continue;
      const since = readyAt.get(id);
      if (type === 'job.dispatched' && since !== undefined) delay.observe(Math.max(0, now - since) / 1000);
      const job = type === 'job.ready' ? plan.findJob(id) : undefined;
      if (job && plan.decides(job)) readyAt.set(id, now);
      else if (status !== 'READY') readyAt.delete(id);
    }
  });
}

function planMetrics(instruments: Instruments, engine: Engine): void {
  const census = new PlanCensus(engine);
  let taken: Census | undefined;
  // A scrape reads its gauges without a pause between them, so they share one count.
  const count = (): Census => {
    queueMicrotask(() => (taken = undefined));
    return (taken ??= census.take());
  };
  instruments.gauge('outrider_jobs', 'Jobs that have not ended', () => count().jobs, 'status');
  instruments.gauge('outrider_jobs_late', 'Jobs that are late, and have not ended', () => count().late);
  instruments.gauge('outrider_prompts_open', 'Questions that wait for an operator', () => count().prompts);
  instruments.gauge('outrider_occurrences_stuck', 'Occurrences that a failure holds up', () => count().stuck);
}

function agentMetrics(instruments: Instruments, { engine, links }: Services): void {
  const online = () => [...engine.state.enrolled.values()].filter(({ name }) => links.transportOf(name) !== undefined);
  const states = (): Record<string, number> => {
    const agents = engine.state.agents().filter((agent) => agent.revoked_at === null);
    const { length } = online();
    return { online: length, offline: agents.length - length };
  };
  instruments.gauge('outrider_agents', 'Agents that are enrolled and not revoked', states, 'state');
  instruments.gauge('outrider_agents_troubled', 'Online agents that cannot start jobs', () =>
    sum(online(), ({ name }) => Number(links.troubleOf(name) !== undefined)),
  );
  instruments.gauge('outrider_slots', 'The slots of online agents', () => sum(online(), ({ facts }) => facts.slots));
  instruments.gauge('outrider_slots_used', 'The slots of online agents that have a job', () =>
    sum(online(), ({ name, facts }) => Math.min(facts.slots, engine.state.plan.usage.slotsTakenOn(name))),
  );
}

function storeMetrics(instruments: Instruments, { engine, collector }: Services): void {
  const commits = instruments.histogram('outrider_commit_seconds', 'A turn, with its commit', BUCKETS.commit);
  let failures = 0;
  engine.on('committed', (_turn, tookMs) => commits.observe(tookMs / 1000)).on('failed', () => (failures += 1));
  instruments.counter('outrider_commit_failures_total', 'Turns that could not be stored', () => failures);
  instruments.counter('outrider_log_bytes_total', 'Job output stored since the start', () => collector.receivedBytes);
}

function alertMetrics(instruments: Instruments, { engine, couriers }: Services): void {
  const receivers = () => [...engine.state.alerts.receivers.values()];
  instruments.gauge('outrider_alerts_queued', 'Alerts not yet delivered', () =>
    sum(receivers(), ({ queued }) => queued),
  );
  instruments.gauge('outrider_alert_receivers_failing', 'Receivers whose last delivery failed', () =>
    sum(receivers(), ({ progress }) => Number(progress.lastError !== null)),
  );
  instruments.counter('outrider_alert_deliveries_total', 'Tries to deliver a message', () => couriers.tries, 'outcome');
}

function sum<Item>(items: readonly Item[], amountOf: (item: Item) => number): number {
  return items.reduce((total, item) => total + amountOf(item), 0);
}
