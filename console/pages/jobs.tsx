import type { VNode } from 'preact';
import type { AgentView } from '../../controller/agents/agent-view.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { withQuery } from '../api.ts';
import { useLive } from '../live.ts';
import { go, useQuery } from '../navigation.ts';
import { Await, Card, Choice, Heading, SearchBox } from '../parts/layout.tsx';
import { JobList } from '../parts/lists.tsx';
import { PAGE_SIZE } from '../parts/table.tsx';

export const GROUPS = {
  Failed: ['ABEND', 'FAIL', 'LOST'],
  Running: ['INTRO', 'WAIT', 'EXEC'],
  Waiting: ['HOLD', 'READY'],
  Succeeded: ['SUCC'],
  'Not run': ['CANCL', 'SUPPR'],
} as const;

const PERIODS: [string, string][] = [
  ['', 'Any time'],
  ['1', 'Last hour'],
  ['24', 'Last 24 hours'],
  ['168', 'Last 7 days'],
  ['planned', 'Not yet due'],
];

export function JobsPage(): VNode {
  const [query, addressWith] = useQuery();
  const [status, hours, stream] = [query.getAll('status'), query.get('hours'), query.get('stream')];
  const planned = hours === 'planned';
  const given = Object.fromEntries(['search', 'agent', 'late', 'after'].map((key) => [key, query.get(key)]));
  const period = planned ? { order: 'oldest' } : { order: 'newest', activeHours: hours };
  const jobs = useLive<JobView[]>(
    withQuery('/jobs', { ...given, status, stream, planned, ...period, limit: PAGE_SIZE }),
  );
  const agents = useLive<AgentView[]>('/agents').data ?? [];

  return (
    <>
      <Heading title="Jobs" />
      <div class="filters" role="search">
        <SearchBox label="Job, stream or id" />
        <Choice
          name="agent"
          label="Agent"
          options={[['', 'Any agent'], ...agents.map(({ name }): [string, string] => [name, name])]}
        />
        <Choice name="hours" label="Period" options={PERIODS} />
        <div class="chips" role="group" aria-label="Status">
          {Object.entries<readonly string[]>(GROUPS).map(([label, members]) => {
            const isOn = members.some((member) => status.includes(member));
            const others = status.filter((one) => !members.includes(one));
            return (
              <button
                key={label}
                aria-pressed={isOn}
                onClick={() => go(addressWith({ status: isOn ? others : [...others, ...members] }))}
              >
                {label}
              </button>
            );
          })}
          <button
            aria-pressed={query.has('late')}
            onClick={() => go(addressWith({ late: query.has('late') ? undefined : true }))}
          >
            Late
          </button>
          {stream !== null && (
            <button aria-pressed onClick={() => go(addressWith({ stream: undefined }))}>
              Stream {stream}
            </button>
          )}
        </div>
      </div>
      <Card>
        <Await of={jobs}>
          {(rows) => <JobList rows={rows} paged empty={query.size > 0 ? 'No job matches.' : 'No job has run yet.'} />}
        </Await>
      </Card>
    </>
  );
}
