import type { VNode } from 'preact';
import type { AgentView } from '../../controller/agents/agent-view.ts';
import type { CountsView } from '../../controller/api/overview-routes.ts';
import type { PromptView } from '../../controller/work/prompts.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { PromptList } from '../actions/prompts.tsx';
import { withQuery } from '../api.ts';
import { useLive } from '../live.ts';
import { pathTo } from '../navigation.ts';
import { Await, Card, Heading, Trouble } from '../parts/layout.tsx';
import { JobList } from '../parts/lists.tsx';
import type { Tone } from '../parts/status.tsx';
import { AgentList } from './agents.tsx';
import { GROUPS } from './jobs.tsx';

const HOURS = 24;
const MOST_ROWS = 15;
const MOST_COUNTED = 100;

export function OverviewPage(): VNode {
  const recent = { planned: false, order: 'newest' };
  const counts = useLive<CountsView>(`/job-counts?activeHours=${HOURS}`);
  const failed = useLive<JobView[]>(
    withQuery('/jobs', { ...recent, status: GROUPS.Failed, activeHours: HOURS, limit: MOST_ROWS }),
  );
  const late = useLive<JobView[]>(
    withQuery('/jobs', { ...recent, status: [...GROUPS.Waiting, ...GROUPS.Running], late: true, limit: MOST_COUNTED }),
  ).data;
  const running = useLive<JobView[]>(withQuery('/jobs', { ...recent, status: GROUPS.Running, limit: MOST_ROWS }));
  const prompts = useLive<PromptView[]>('/prompts').data;
  const offline = useLive<AgentView[]>('/agents').data?.filter(
    ({ online, revoked, trouble }) => !revoked && (!online || trouble),
  );
  const count = (statuses: readonly string[]): number | undefined =>
    counts.data && statuses.reduce((sum, status) => sum + (counts.data?.[status] ?? 0), 0);
  const jobs = (status: readonly string[], more = {}): string => withQuery(pathTo('jobs'), { status, ...more });
  const [failedJobs, lateJobs] = [
    jobs(GROUPS.Failed, { hours: HOURS }),
    jobs([...GROUPS.Waiting, ...GROUPS.Running], { late: true }),
  ];

  return (
    <>
      <Heading title="Overview" beside={<span class="muted">What is open, or ended in the last {HOURS} hours</span>} />
      <Trouble error={counts.error} />
      <div class="tiles">
        <Tile label="Failed" tone="bad" count={count(GROUPS.Failed)} href={failedJobs} />
        <Tile label="Late" tone="warn" count={late?.length} isCapped={late?.length === MOST_COUNTED} href={lateJobs} />
        <Tile label="Waiting for a reply" tone="warn" count={prompts?.length} href="#replies" />
        <Tile label="Agents down" tone="bad" count={offline?.length} href={pathTo('agents')} />
        <Tile label="Running" tone="busy" count={count(GROUPS.Running)} href={jobs(GROUPS.Running)} />
        <Tile
          label="Ended well"
          tone="good"
          count={count(GROUPS.Succeeded)}
          href={jobs(GROUPS.Succeeded, { hours: HOURS })}
        />
      </div>
      <Card title="Failed" aside={failed.data?.length === MOST_ROWS && <a href={failedJobs}>See all</a>}>
        <Await of={failed}>{(rows) => <JobList rows={rows} empty="No job has failed." />}</Await>
      </Card>
      <div id="replies">
        {prompts?.[0] && (
          <Card title="Waiting for a reply" aside={prompts.length > MOST_COUNTED && `The oldest ${MOST_COUNTED}`}>
            <PromptList rows={prompts.slice(0, MOST_COUNTED)} />
          </Card>
        )}
      </div>
      {late?.[0] && (
        <Card title="Late" aside={late.length > MOST_ROWS && <a href={lateJobs}>See all</a>}>
          <JobList rows={late.slice(0, MOST_ROWS)} empty="" />
        </Card>
      )}
      {offline?.[0] && (
        <Card title="Agents down" aside={offline.length > MOST_ROWS && <a href={pathTo('agents')}>See all</a>}>
          <AgentList rows={offline.slice(0, MOST_ROWS)} />
        </Card>
      )}
      <Card title="Running" aside={running.data?.length === MOST_ROWS && <a href={jobs(GROUPS.Running)}>See all</a>}>
        <Await of={running}>{(rows) => <JobList rows={rows} empty="Nothing is running." />}</Await>
      </Card>
    </>
  );
}

function Tile({
  label,
  tone,
  count,
  isCapped,
  href,
}: {
  label: string;
  tone: Tone;
  count?: number;
  isCapped?: boolean;
  href: string;
}): VNode {
  return (
    <a class={`tile ${count ? tone : 'idle'}`} href={href}>
      <strong>
        {count?.toLocaleString('en') ?? '–'}
        {isCapped && '+'}
      </strong>
      {label}
    </a>
  );
}
