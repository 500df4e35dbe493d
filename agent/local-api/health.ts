import { once } from 'node:events';
import { createServer } from 'node:http';
import { INSTALL_FOLDER, VERSION } from '../../host/installation.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { AttemptRunner } from '../attempts/attempt-runner.ts';
import type { Journal } from '../journal/journal.ts';

export interface Health {
  readonly name: string;
  readonly version: string;
  readonly installation: string;
  readonly pid: number;
  readonly linked: boolean;
  /** Why it cannot start jobs, if it cannot. */
  readonly trouble: string | null;
  readonly slots: number;
  /** The attempts that have not ended. */
  readonly jobs: number;
  /** The reports and logs that the controller has not confirmed. */
  readonly unsent: number;
}

export function healthOf(name: string, linked: boolean, runner: AttemptRunner, journal: Journal): Health {
  const { sent, acknowledged } = journal.position();
  return {
    ...{
      name,
      version: VERSION,
      installation: INSTALL_FOLDER,
      pid: process.pid,
      linked,
      trouble: runner.trouble() ?? null,
    },
    ...{
      slots: runner.slots,
      jobs: runner.openRuns().length,
      unsent: sent - acknowledged + journal.history.countOwedLogs(),
    },
  };
}

/** Serves `/healthz` and `/metrics` on loopback. Returns the step that stops it. */
export async function serveMetrics(port: number, health: () => Health): Promise<() => void> {
  const { collectDefaultMetrics, Gauge, Registry } = await import('prom-client');
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const gauges = {
    linked: 'Whether it has a link to its controller',
    slots: 'Its slots',
    jobs: 'Attempts that have not ended',
    unsent: 'Reports and logs that wait for the controller',
  };
  for (const [key, help] of Object.entries(gauges)) {
    const gauge: InstanceType<typeof Gauge> = new Gauge({
      ...{ name: `outrider_agent_${key}`, help, registers: [registry] },
      collect: () => gauge.set(Number(health()[key as keyof typeof gauges])),
    });
  }
  const server = createServer(({ url }, response) => {
    if (url === '/metrics')
      void registry.metrics().then((text) => response.setHeader('content-type', registry.contentType).end(text));
    else if (url === '/healthz') {
      const { trouble, linked, version } = health();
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
