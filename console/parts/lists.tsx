import type { VNode } from 'preact';
import type { EventView } from '../../controller/engine/history.ts';
import type { JobView, OccurrenceView } from '../../workload/plan/job-view.ts';
import { JobActions } from '../actions/job-actions.tsx';
import { useMay } from '../api.ts';
import { pathTo } from '../navigation.ts';
import { Status } from './status.tsx';
import { Table } from './table.tsx';
import { Duration, Time } from './time.tsx';

interface ListProps<Row> {
  readonly rows: readonly Row[];
  readonly empty: string;
  readonly paged?: boolean;
}

export function JobList({ showsStream = true, ...list }: ListProps<JobView> & { showsStream?: boolean }): VNode {
  return (
    <Table
      {...list}
      keyOf={({ id }) => id}
      columns={[
        [
          'Job',
          ({ id, name }) => (
            <a class="name" href={pathTo('jobs', id)}>
              {name}
            </a>
          ),
        ],
        ['Status', (job) => <Status of={job} />],
        showsStream && [
          'Stream',
          ({ occurrence, stream }) => (
            <a class="plain" href={pathTo('occurrences', occurrence)}>
              {stream}
            </a>
          ),
        ],
        ['Agent', ({ agent, workstation }) => agent ?? (workstation && <span class="muted">{workstation}</span>)],
        ['Started', ({ startedAt, endedAt }) => <Time at={startedAt ?? endedAt} />],
        ['Took', (job) => <Duration of={job} />],
        ['Detail', (job) => detailOf(job) && <span class="detail">{detailOf(job)}</span>, 'wide'],
        useMay('operator') && ['Actions', (job) => <JobActions job={job} brief />, 'end'],
      ]}
    />
  );
}

function detailOf({ waitingFor: [first, ...others], message, returnCode }: JobView): string {
  if (first) return `Waiting for ${first.text}${others.length > 0 ? `, and ${others.length} more` : ''}`;
  return message ?? (returnCode ? `Return code ${returnCode}` : '');
}

export function OccurrenceList(list: ListProps<OccurrenceView>): VNode {
  return (
    <Table
      {...list}
      keyOf={({ id }) => id}
      columns={[
        [
          'Stream',
          ({ id, stream }) => (
            <a class="name" href={pathTo('occurrences', id)}>
              {stream}
            </a>
          ),
        ],
        ['Status', (occurrence) => <Status of={occurrence} />],
        ['Scheduled', ({ scheduledAt }) => <Time at={scheduledAt} long />],
        ['By', ({ submittedBy }) => submittedBy],
        ['Detail', ({ message, file }) => message ?? file, 'wide'],
      ]}
    />
  );
}

export function EventList({ showsSubject = true, ...list }: ListProps<EventView> & { showsSubject?: boolean }): VNode {
  return (
    <Table
      {...list}
      keyOf={({ seq }) => seq}
      columns={[
        ['Event', ({ type }) => <span class="name">{type.replace(/[.-]/g, ' ')}</span>],
        ['Time', ({ at }) => <Time at={at} />],
        ['By', ({ actor }) => actor],
        showsSubject && ['Subject', subjectOf],
        ['Detail', ({ actor, status, message }) => [!actor && status, message].filter(Boolean).join(': '), 'wide'],
      ]}
    />
  );
}

function subjectOf({ job, name, occurrence, stream, agent }: EventView): VNode | string | undefined {
  if (job) return <a href={pathTo('jobs', job)}>{[stream, name].join(' › ')}</a>;
  return occurrence ? <a href={pathTo('occurrences', occurrence)}>{stream ?? occurrence}</a> : (stream ?? agent);
}
