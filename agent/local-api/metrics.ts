import { once } from 'node:events';
import { createServer } from 'node:http';
import type { Registry } from 'prom-client';
import type { LogShipper } from '../../controller-link/logs/log-shipper.ts';
import { Instruments, zeroes } from '../../host/instruments.ts';
import { RESULT_STATUSES } from '../../workload/plan/status.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { AttemptRunner } from '../attempts/attempt-runner.ts';
import type { Journal } from '../journal/journal.ts';
import type { Health } from './health.ts';

interface Sources {
  readonly health: () => Health;
  readonly runner: AttemptRunner;
  readonly journal: Journal;
  readonly shipper: LogShipper;
}

/** Serves `/healthz` and `/metrics` on loopback. Returns the step that stops it. */
export async function serveMetrics(port: number, sources: Sources): Promise<() => void> {
  const registry = agentMetrics(sources);
  const server = createServer(({ url }, response) => {
    if (url === '/metrics') {
      registry.metrics().then(
        (text) => response.setHeader('content-type', registry.contentType).end(text),
        (error: unknown) => response.writeHead(500).end(messageOf(error)),
      );
    } else if (url === '/healthz') {
      const { trouble, linked, version } = sources.health();
      response.writeHead(trouble === null ? 200 : 503, { 'content-type': 'application/json' });
      response.end(JSON.stringify({ status: trouble === null ? 'ok' : 'troubled', linked, version }));
    } else response.writeHead(404).end();
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw new Problem(
      'conflict',
      `Cannot open the metrics port: ${messageOf(error)}.`,
      'Choose another with --metrics-port, or 0 for none.',
    );
  });
  return () => server.close().closeAllConnections();
}

function agentMetrics({ health, runner, journal, shipper }: Sources): Registry {
  const instruments = new Instruments();
  const gauge = (name: string, help: string, read: () => number | boolean): void =>
    instruments.gauge(`outrider_agent_${name}`, help, () => Number(read()));
  gauge('linked', 'Whether it has a link to its controller', () => health().linked);
  gauge('troubled', 'Whether something keeps it from starting jobs', () => runner.trouble() !== undefined);
  gauge('slots', 'Its slots', () => runner.slots);
  gauge('jobs', 'Attempts that have not ended', () => runner.openRuns().length);
  gauge('jobs_running', 'Attempts that have started', () => runner.openRuns().filter(({ began }) => began).length);
  gauge('unsent', 'Reports and logs that wait for the controller', () => health().unsent);
  gauge('unacknowledged_reports', 'Reports that the controller has not confirmed', () => {
    const { sent, acknowledged } = journal.position();
    return sent - acknowledged;
  });
  gauge('unshipped_log_bytes', 'Job output that the collector has not confirmed', () =>
    shipper.unshippedBytes(journal.history.owedLogBytes()),
  );
  const ended = zeroes(RESULT_STATUSES);
  journal.onEnded = ({ status }) => (ended[status] = (ended[status] ?? 0) + 1);
  instruments.counter('outrider_agent_jobs_ended_total', 'Attempts ended since the start', () => ended, 'status');
  return instruments.registry;
}
