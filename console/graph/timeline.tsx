import type { VNode } from 'preact';
import type { GraphView } from '../../controller/work/occurrence-graph.ts';
import { formatDuration } from '../../workload/duration.ts';
import { pathTo } from '../navigation.ts';
import { LOOKS, Status } from '../parts/status.tsx';
import { Time } from '../parts/time.tsx';

export function Timeline({ graph: { jobs, criticalPath } }: { graph: GraphView }): VNode {
  const critical = new Set(criticalPath);
  const rows = jobs.map((job) => ({ job, start: Date.parse(job.start ?? ''), end: Date.parse(job.end ?? '') }));
  const timed = rows.filter(({ job }) => job.start !== null).sort((a, b) => a.start - b.start);
  const [first, last] = [timed[0]?.start ?? 0, Math.max(0, ...timed.map(({ end }) => end))];
  const percent = (ms: number): string => `${(100 * ms) / Math.max(1, last - first)}%`;

  return (
    <div class="timeline">
      {timed[0] && (
        <p class="axis">
          <Time at={new Date(first).toISOString()} />
          <span class="muted">{formatDuration(last - first)}</span>
          <Time at={new Date(last).toISOString()} />
        </p>
      )}
      <ol>
        {[...timed, ...rows.filter(({ job }) => job.start === null)].map(({ job, start, end }) => (
          <li key={job.id}>
            <a class="name" href={pathTo('jobs', job.id)} title={job.name}>
              {critical.has(job.id) ? (
                <span class="mark" role="img" aria-label="critical">
                  ◆
                </span>
              ) : (
                <span class="mark" />
              )}
              {job.name}
            </a>
            <Status of={job} />
            <span class="track">
              {job.start !== null && (
                <span
                  class={`bar ${LOOKS[job.status][0]} ${job.expected ? 'expected' : ''} ${critical.has(job.id) ? 'critical' : ''}`}
                  style={{ left: percent(start - first), width: percent(end - start) }}
                />
              )}
            </span>
            <span class="took">{job.start !== null && `${job.expected ? '~' : ''}${formatDuration(end - start)}`}</span>
          </li>
        ))}
      </ol>
    </div>
  );
}
