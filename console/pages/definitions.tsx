import type { VNode } from 'preact';
import type { ResourceView } from '../../controller/api/setting-routes.ts';
import type { StreamSummary } from '../../controller/work/stream-summaries.ts';
import { askToSubmit } from '../actions/occurrence-actions.tsx';
import { useMay, withQuery } from '../api.ts';
import { useLive } from '../live.ts';
import { pathTo, useQuery } from '../navigation.ts';
import { Changes } from '../parts/changes.tsx';
import { Await, Card, Heading, SearchBox, Tabs } from '../parts/layout.tsx';
import { PAGE_SIZE, Table } from '../parts/table.tsx';
import { Time } from '../parts/time.tsx';

export function DefinitionsPage(): VNode {
  return (
    <>
      <Heading
        title="Definitions"
        beside={
          <span class="muted">
            Stored with <code>outrider apply</code>
          </span>
        }
      />
      <Tabs
        views={{
          streams: ['Streams', () => <Streams />],
          resources: ['Resources', () => <Resources />],
          changes: ['Changes', () => <Changes />],
        }}
      />
    </>
  );
}

function Streams(): VNode {
  const [query] = useQuery();
  const streams = useLive<StreamSummary[]>(
    withQuery('/stream-summaries', { search: query.get('search'), after: query.get('after'), limit: PAGE_SIZE }),
  );
  const mayAct = useMay('operator');
  return (
    <>
      <div class="filters" role="search">
        <SearchBox label="Stream" />
      </div>
      <Card>
        <Await of={streams}>
          {(rows) => (
            <Table
              rows={rows}
              paged
              empty={
                query.has('search')
                  ? 'No stream matches.'
                  : 'No stream is stored yet. Store one with: outrider apply FILE'
              }
              keyOf={({ name }) => name}
              columns={[
                [
                  'Stream',
                  ({ name }) => (
                    <a class="name" href={pathTo('definitions', name)}>
                      {name}
                    </a>
                  ),
                ],
                [
                  'Next run',
                  (stream) =>
                    stream.nextRuns[0] ? (
                      <Time at={stream.nextRuns[0]} long />
                    ) : (
                      <span class="muted">{whyNoRun(stream)}</span>
                    ),
                ],
                ['Jobs', ({ jobs }) => jobs],
                ['Workstation', ({ workstation }) => workstation],
                ['Description', ({ description }) => description && <span class="detail">{description}</span>, 'wide'],
                mayAct && [
                  'Actions',
                  ({ name, status }) =>
                    status === 'active' && (
                      <button aria-label={`Submit ${name}`} onClick={() => askToSubmit(name)}>
                        Submit
                      </button>
                    ),
                  'end',
                ],
              ]}
            />
          )}
        </Await>
      </Card>
    </>
  );
}

export function whyNoRun({ status, triggered }: StreamSummary): string {
  return status === 'pending' ? 'Pending' : triggered ? 'When a file arrives' : 'On request';
}

function Resources(): VNode {
  return (
    <Card>
      <Await of={useLive<ResourceView[]>('/resource-states')}>
        {(rows) => (
          <Table
            rows={rows.slice(0, 2000)}
            empty="No resource is defined."
            keyOf={({ name }) => name}
            columns={[
              ['Resource', ({ name }) => <span class="name">{name}</span>],
              ['In use', ({ inUse, quantity }) => `${inUse} of ${quantity}`],
              ['Workstation', ({ workstation }) => workstation],
              [
                'State',
                ({ available, overridden }) =>
                  `${available ? 'Available' : 'Unavailable'}${overridden ? ', as set by an operator' : ''}`,
                'wide',
              ],
            ]}
          />
        )}
      </Await>
    </Card>
  );
}
