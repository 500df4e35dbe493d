import type { VNode } from 'preact';
import type { DefinitionView } from '../../controller/store/definition-queries.ts';
import type { StreamSummary } from '../../controller/work/stream-summaries.ts';
import { askToSubmit } from '../actions/occurrence-actions.tsx';
import { route, useMay } from '../api.ts';
import { useLive } from '../live.ts';
import { pathTo } from '../navigation.ts';
import { Changes } from '../parts/changes.tsx';
import { Yaml } from '../parts/definition.tsx';
import { Await, Card, Heading, Tabs } from '../parts/layout.tsx';
import { Time } from '../parts/time.tsx';
import { whyNoRun } from './definitions.tsx';
import { Occurrences } from './occurrences.tsx';

export function StreamPage({ name }: { name: string }): VNode {
  const mayAct = useMay('operator');
  return (
    <Await of={useLive<StreamSummary>(route`/stream-summaries/${name}?runs=8`)}>
      {(stream) => (
        <>
          <Heading
            title={stream.name}
            above={<a href={pathTo('definitions')}>Stream</a>}
            beside={<span class="muted">{stream.description}</span>}
          >
            {mayAct && stream.status === 'active' && (
              <button class="primary" onClick={() => askToSubmit(stream.name)}>
                Submit
              </button>
            )}
          </Heading>
          <Card
            title="Next runs"
            aside={stream.timezone && <span class="muted">In its own zone, {stream.timezone}</span>}
          >
            <ul class="next-runs">
              {stream.nextRuns.map((at) => (
                <li key={at}>
                  <Time at={at} long inZone={stream.timezone ?? undefined} />
                </li>
              ))}
              {stream.nextRuns.length === 0 && <li>{whyNoRun(stream)}</li>}
            </ul>
          </Card>
          <Tabs
            views={{
              runs: ['Past runs', () => <Occurrences stream={stream.name} />],
              definition: ['Definition', () => <Definition name={stream.name} />],
              changes: ['Changes', () => <Changes name={stream.name} />],
            }}
          />
        </>
      )}
    </Await>
  );
}

function Definition({ name }: { name: string }): VNode {
  return (
    <Await of={useLive<DefinitionView<'stream'>>(route`/streams/${name}`, 'once')}>
      {({ revision, updatedBy, updatedAt, definition }) => (
        <Card title={`Revision ${revision}, by ${updatedBy}`} aside={<Time at={updatedAt} long />}>
          <Yaml of={definition} />
        </Card>
      )}
    </Await>
  );
}
