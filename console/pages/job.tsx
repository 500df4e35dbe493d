import type { VNode } from 'preact';
import type { EventView } from '../../controller/engine/history.ts';
import type { PromptView } from '../../controller/work/prompts.ts';
import type { AttemptView, JobView, WaitReason } from '../../workload/plan/job-view.ts';
import { isFailure } from '../../workload/plan/status.ts';
import { formatSize } from '../../workload/size.ts';
import { JobActions } from '../actions/job-actions.tsx';
import { PromptList } from '../actions/prompts.tsx';
import { route, useMay, withQuery } from '../api.ts';
import { useLive } from '../live.ts';
import { LogView } from '../log/log-view.tsx';
import { pathTo, useQuery } from '../navigation.ts';
import { JobDefinitionView } from '../parts/definition.tsx';
import { Await, Card, Facts, Heading, Tabs } from '../parts/layout.tsx';
import { EventList } from '../parts/lists.tsx';
import { Status } from '../parts/status.tsx';
import { PAGE_SIZE, Table } from '../parts/table.tsx';
import { Duration, Time } from '../parts/time.tsx';

const MOST_REASONS = 20;

export function JobPage({ id }: { id: string }): VNode {
  return <Await of={useLive<JobView>(route`/jobs/${id}`)}>{(job) => <Job job={job} />}</Await>;
}

function Job({ job }: { job: JobView }): VNode {
  const { id, name, stream, occurrence, message, waitingFor, pending } = job;
  const [query] = useQuery();
  const attempts = useLive<AttemptView[]>(route`/jobs/${id}/attempts`).data ?? [];
  const prompts = useLive<PromptView[]>('/prompts').data?.filter((prompt) => prompt.id === id) ?? [];
  const shown = attempts.find(({ number }) => String(number) === query.get('attempt')) ?? attempts.at(-1);
  const above = (
    <>
      <a href={pathTo('occurrences', occurrence)}>{stream}</a> · <Time at={job.scheduledAt} long />
    </>
  );

  return (
    <>
      <Heading title={name} above={above} beside={<Status of={job} />}>
        {useMay('operator') && <JobActions job={job} />}
      </Heading>
      {message && <p class={isFailure(job.status) ? 'trouble' : 'remark'}>{message}</p>}
      {pending.map((order) => (
        <p key={order} class="remark">
          Queued for {job.decider}: {order}
        </p>
      ))}
      {prompts[0] && (
        <Card title="Waiting for a reply">
          <PromptList rows={prompts} />
        </Card>
      )}
      {waitingFor[0] && (
        <Card title="Why it is waiting">
          <ul class="reasons">
            {waitingFor.slice(0, MOST_REASONS).map((reason, index) => (
              <Reason key={index} reason={reason} own={id} />
            ))}
            {waitingFor.length > MOST_REASONS && <li>And {waitingFor.length - MOST_REASONS} more</li>}
          </ul>
        </Card>
      )}
      <Card>
        <JobFacts job={job} />
      </Card>
      <Tabs
        views={{
          log: [
            'Log',
            () =>
              shown ? (
                <LogView key={shown.id} job={job} attempt={shown} />
              ) : (
                <p class="empty">It has not started, so there is no log yet.</p>
              ),
          ],
          attempts: [`Attempts (${job.attempts})`, () => <Attempts rows={attempts} />],
          definition: ['Definition', () => <JobDefinitionView id={id} />],
          history: ['History', () => <History id={id} />],
        }}
      />
    </>
  );
}

function JobFacts({ job }: { job: JobView }): VNode {
  const time = (at: string | null): VNode | null => (at === null ? null : <Time at={at} />);
  const peak = job.usage?.peakBytes;
  const own = Object.entries({ ...job.fields, ...job.properties }).map(
    ([key, value]) => [`${key} `, value.slice(0, 300)] as const,
  );
  return (
    <Facts
      of={{
        Agent: job.agent ?? job.workstation ?? 'Any',
        Started: time(job.startedAt),
        Ended: time(job.endedAt),
        Took: job.startedAt && <Duration of={job} />,
        'Return code': job.returnCode ?? job.signal ?? job.errorCode,
        'Earliest start': time(job.earliestStart),
        'Latest start': time(job.latestStart),
        Deadline: time(job.deadline),
        'Peak memory': peak && formatSize(peak),
        Type: job.type,
        Priority: job.priority,
        Id: <code>{job.id}</code>,
        ...Object.fromEntries(own),
      }}
    />
  );
}

function Reason({ reason: { text, id, at }, own }: { reason: WaitReason; own: string }): VNode {
  return (
    <li>
      Waiting for {id && id !== own ? <a href={pathTo(id.includes('-') ? 'jobs' : 'occurrences', id)}>{text}</a> : text}
      {at && (
        <>
          {' '}
          (<Time at={at} />)
        </>
      )}
    </li>
  );
}

function Attempts({ rows }: { rows: readonly AttemptView[] }): VNode {
  const [, addressWith] = useQuery();
  return (
    <Card>
      <Table
        rows={rows.slice(-1000).reverse()}
        empty="It has not run."
        keyOf={({ id }) => id}
        columns={[
          [
            'Log',
            ({ number }) => (
              <a class="name" href={addressWith({ view: 'log', attempt: number })}>
                Attempt {number}
              </a>
            ),
          ],
          ['Status', (attempt) => <Status of={attempt} />],
          ['Agent', ({ agent }) => agent],
          ['Started', ({ startedAt }) => <Time at={startedAt} />],
          ['Took', (attempt) => <Duration of={attempt} />],
          ['Return code', ({ returnCode }) => returnCode],
          ['Detail', ({ message }) => message, 'wide'],
        ]}
      />
    </Card>
  );
}

function History({ id }: { id: string }): VNode {
  const [query] = useQuery();
  const events = useLive<EventView[]>(
    withQuery('/events', { job: id, order: 'newest', limit: PAGE_SIZE, after: query.get('after') }),
  );
  return (
    <Card>
      <Await of={events}>
        {(rows) => <EventList rows={rows} paged showsSubject={false} empty="Nothing has happened to it yet." />}
      </Await>
    </Card>
  );
}
