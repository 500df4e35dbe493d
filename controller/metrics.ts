import { Counter, Gauge, Registry } from 'prom-client';
import { isFinal, JOB_STATUSES } from '../workload/plan/status.ts';
import type { Links } from './agents/links.ts';
import type { Engine } from './engine/engine.ts';

export function controllerMetrics(engine: Engine, links: Links): Registry {
  const registry = new Registry();
  const registers = [registry];

  const ended = new Counter({
    name: 'outrider_jobs_ended_total',
    help: 'Jobs ended since the start',
    labelNames: ['status'],
    registers,
  });
  engine.on('committed', ({ happenings }) => {
    for (const { type, status } of happenings)
      if (type === 'job.ended' || type === 'job.cancelled') ended.inc({ status });
  });

  new Gauge({
    name: 'outrider_jobs',
    help: 'Jobs that have not ended',
    labelNames: ['status'],
    registers,
    collect() {
      const { plan } = engine.state;
      const counts = plan.occurrences().map(({ id }) => plan.occurrenceEntry(id).counts);
      for (const status of JOB_STATUSES.filter((status) => !isFinal(status))) {
        this.set(
          { status },
          counts.reduce((sum, count) => sum + (count[status] ?? 0), 0),
        );
      }
    },
  });

  new Gauge({
    name: 'outrider_agents',
    help: 'Agents that are enrolled and not revoked',
    labelNames: ['state'],
    registers,
    collect() {
      const agents = engine.state.agents().filter((agent) => agent.revoked_at === null);
      const online = agents.filter(({ name }) => links.transportOf(name) !== undefined).length;
      this.set({ state: 'online' }, online);
      this.set({ state: 'offline' }, agents.length - online);
    },
  });
  return registry;
}
