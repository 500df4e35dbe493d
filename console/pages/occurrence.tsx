import type { VNode } from 'preact';
import type { GraphView } from '../../controller/work/occurrence-graph.ts';
import type { PromptView } from '../../controller/work/prompts.ts';
import type { JobView, OccurrenceView } from '../../workload/plan/job-view.ts';
import { OccurrenceActions } from '../actions/occurrence-actions.tsx';
import { PromptList } from '../actions/prompts.tsx';
import { route, useMay, withQuery } from '../api.ts';
import { Graph } from '../graph/graph.tsx';
import { Timeline } from '../graph/timeline.tsx';
import { useLive } from '../live.ts';
import { pathTo, useQuery } from '../navigation.ts';
import { Await, Card, Heading, Tabs } from '../parts/layout.tsx';
import { JobList } from '../parts/lists.tsx';
import { Badge, LOOKS, Status } from '../parts/status.tsx';
import { PAGE_SIZE } from '../parts/table.tsx';
import { Time } from '../parts/time.tsx';

const MOST_STEPS_NAMED = 12;

export function OccurrencePage({ id }: { id: string }): VNode {
  const graph = useLive<GraphView>(route`/occurrences/${id}/graph`);
  const prompts = useLive<PromptView[]>('/prompts').data?.filter((prompt) => prompt.id.split('-')[0] === id) ?? [];
  const mayAct = useMay('operator');
  const drawn = (Drawing: typeof Graph) => () => (
    <Card>
      <Await of={graph}>
        {(data) =>
          data.jobs.length === 0 ? (
            <p class="empty">It has no jobs.</p>
          ) : (
            <>
              <CriticalPath graph={data} />
              <Drawing graph={data} />
            </>
          )
        }
      </Await>
    </Card>
  );

  return (
    <Await of={useLive<OccurrenceView>(route`/occurrences/${id}`)}>
      {(occurrence) => (
        <>
          <Heading
            title={occurrence.stream}
            beside={<Status of={occurrence} />}
            above={
              <>
                <a href={pathTo('occurrences')}>Occurrence</a> of <Time at={occurrence.scheduledAt} long />, by{' '}
                {occurrence.submittedBy}
              </>
            }
          >
            {mayAct && <OccurrenceActions occurrence={occurrence} jobs={graph.data?.jobs} />}
          </Heading>
          {occurrence.message && <p class="remark">{occurrence.message}</p>}
          {occurrence.file && <p class="remark">For the file {occurrence.file}</p>}
          {prompts[0] && (
            <Card title="Waiting for a reply">
              <PromptList rows={prompts.slice(0, PAGE_SIZE)} />
            </Card>
          )}
          <Tally jobs={graph.data?.jobs ?? []} />
          <Tabs
            views={{
              graph: ['Graph', drawn(Graph)],
              timeline: ['Timeline', drawn(Timeline)],
              jobs: ['Jobs', () => <Jobs occurrence={id} />],
            }}
          />
        </>
      )}
    </Await>
  );
}

function Tally({ jobs }: { jobs: GraphView['jobs'] }): VNode {
  return (
    <p class="badges tally">
      {Object.entries(LOOKS).map(([status, [tone, sign]]) => {
        const count = jobs.filter((job) => job.status === status).length;
        return count > 0 && <Badge key={status} {...{ tone, sign }}>{`${count} ${status}`}</Badge>;
      })}
    </p>
  );
}

function CriticalPath({ graph: { jobs, criticalPath, estimated } }: { graph: GraphView }): VNode | null {
  const byId = new Map(jobs.map((job) => [job.id, job]));
  const steps = criticalPath.flatMap((id) => byId.get(id) ?? []);
  const [last, skipped] = [steps.at(-1), steps.length - MOST_STEPS_NAMED];
  return last === undefined ? null : (
    <p class="critical-path">
      <strong>◆ Critical path</strong>
      {skipped > 0 && <span class="muted">{skipped} jobs, then</span>}
      <span class="steps">
        {steps.slice(-MOST_STEPS_NAMED).map(({ id, name }) => (
          <a key={id} href={pathTo('jobs', id)}>
            {name}
          </a>
        ))}
      </span>
      {last.expected && (
        <span class="muted">
          {estimated ? (
            <>
              expected to end <Time at={last.end} />
            </>
          ) : (
            'the longest chain, as there is no earlier run to go by'
          )}
        </span>
      )}
    </p>
  );
}

function Jobs({ occurrence }: { occurrence: string }): VNode {
  const [query] = useQuery();
  const jobs = useLive<JobView[]>(withQuery('/jobs', { occurrence, limit: PAGE_SIZE, after: query.get('after') }));
  return (
    <Card>
      <Await of={jobs}>{(rows) => <JobList rows={rows} paged showsStream={false} empty="It has no jobs." />}</Await>
    </Card>
  );
}
