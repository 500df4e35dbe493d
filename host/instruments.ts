import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import { VERSION } from './installation.ts';

/** A number, or one for each value of the metric's label. */
type Reading = number | Readonly<Record<string, number>>;

/** A daemon's Prometheus metrics. All but the histograms are read when they are scraped, and nothing runs in between. */
export class Instruments {
  readonly registry = new Registry();

  // prom-client's default metrics would wake the process every 10 ms, to time its event loop.
  constructor() {
    const build = { name: 'outrider_build_info', help: 'Always 1', labelNames: ['version', 'node'] };
    new Gauge({ ...build, registers: [this.registry] }).set({ version: VERSION, node: process.versions.node }, 1);
    this.gauge('process_start_time_seconds', 'When it started', () => Math.round(performance.timeOrigin / 1000));
    this.gauge('process_resident_memory_bytes', 'Resident memory', () => process.memoryUsage.rss());
    this.gauge('nodejs_heap_size_used_bytes', 'Heap in use', () => process.memoryUsage().heapUsed);
    this.counter('process_cpu_seconds_total', 'Processor time, user and system', () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1e6;
    });
    this.counter(
      'nodejs_eventloop_active_seconds_total',
      'Time in which the event loop was busy',
      () => performance.eventLoopUtilization().active / 1000,
    );
  }

  gauge(name: string, help: string, read: () => Reading, label?: string): void {
    const gauge: Gauge = new Gauge({ ...this.#options(name, help, label), collect: () => fill(gauge, read(), label) });
  }

  counter(name: string, help: string, read: () => Reading, label?: string): void {
    const counter: Counter = new Counter({
      ...this.#options(name, help, label),
      collect: () => fill(counter, read(), label),
    });
  }

  histogram(name: string, help: string, buckets: number[]): Histogram {
    return new Histogram({ ...this.#options(name, help), buckets });
  }

  #options(name: string, help: string, label?: string) {
    return { name, help, labelNames: label === undefined ? [] : [label], registers: [this.registry] };
  }
}

/** Every series is there from the start, or `increase()` would miss its first rise. */
export function zeroes(keys: readonly string[]): Record<string, number> {
  return Object.fromEntries(keys.map((key) => [key, 0]));
}

function fill(metric: Counter | Gauge, reading: Reading, label = ''): void {
  metric.reset();
  if (typeof reading === 'number') metric.inc(reading);
  else for (const [key, value] of Object.entries(reading)) metric.inc({ [label]: key }, value);
}
