import type { VNode } from 'preact';
import type { ReceiverView } from '../../controller/alerts/receivers.ts';
import { act } from '../actions/notices.tsx';
import { call, route, useMay } from '../api.ts';
import { useLive } from '../live.ts';
import { Await, Card, Heading } from '../parts/layout.tsx';
import { Badge } from '../parts/status.tsx';
import { Table } from '../parts/table.tsx';
import { Time } from '../parts/time.tsx';

export function AlertsPage(): VNode {
  const isAdmin = useMay('admin');
  const test = (name: string): void =>
    void act(() => call('POST', route`/alert-receivers/${name}/test`).then(() => `A test alert has gone to ${name}.`));
  return (
    <>
      <Heading
        title="Alerts"
        beside={<span class="muted">Who is told of failures, late jobs and offline agents</span>}
      />
      <Card>
        <Await of={useLive<ReceiverView[]>('/alert-receivers')}>
          {(rows) => (
            <Table
              rows={rows}
              empty="Nobody gets alerts yet. Add a receiver with: outrider alert add"
              keyOf={({ name }) => name}
              columns={[
                ['Receiver', ({ name }) => <span class="name">{name}</span>],
                [
                  'State',
                  ({ lastError }) =>
                    lastError ? (
                      <Badge tone="bad" sign="✕">
                        Failing
                      </Badge>
                    ) : (
                      <Badge tone="good" sign="✓">
                        Ready
                      </Badge>
                    ),
                ],
                ['To', ({ target }) => target],
                ['Queued', ({ queued }) => queued],
                ['Last delivered', ({ lastDeliveredAt }) => <Time at={lastDeliveredAt} />],
                [
                  'Detail',
                  ({ lastError, kinds, streams }) =>
                    lastError ??
                    [...kinds, ...streams].map((tag) => (
                      <span key={tag} class="tag">
                        {tag}
                      </span>
                    )),
                  'wide',
                ],
                isAdmin && [
                  'Actions',
                  ({ name }) => (
                    <button aria-label={`Test ${name}`} onClick={() => test(name)}>
                      Test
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
