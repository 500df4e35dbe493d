import type { VNode } from 'preact';
import type { AgentView } from '../../controller/agents/agent-view.ts';
import { AgentActions, askToAddAgent } from '../actions/agent-actions.tsx';
import { useMay, withQuery } from '../api.ts';
import { useLive } from '../live.ts';
import { pathTo, useQuery } from '../navigation.ts';
import { Await, Card, Heading, SearchBox } from '../parts/layout.tsx';
import { Badge } from '../parts/status.tsx';
import { PAGE_SIZE, Table } from '../parts/table.tsx';
import { Time } from '../parts/time.tsx';

export function AgentsPage(): VNode {
  const [[query], agents] = [useQuery(), useLive<AgentView[]>('/agents')];
  const [search, after] = [query.get('search')?.toLowerCase() ?? '', query.get('after') ?? ''];
  const matches = (agent: AgentView): boolean =>
    [agent.name, agent.host, ...tagsOf(agent)].join('\n').toLowerCase().includes(search);
  return (
    <>
      <Heading title="Agents">
        {useMay('admin') && (
          <button class="primary" onClick={() => askToAddAgent(agents.data ?? [])}>
            Add an agent
          </button>
        )}
      </Heading>
      <div class="filters" role="search">
        <SearchBox label="Name, host, pool or label" />
      </div>
      <Card>
        <Await of={agents}>
          {(all) => (
            <AgentList paged rows={all.filter((agent) => agent.name > after && matches(agent)).slice(0, PAGE_SIZE)} />
          )}
        </Await>
      </Card>
    </>
  );
}

export function AgentList({ rows, paged }: { rows: readonly AgentView[]; paged?: boolean }): VNode {
  return (
    <Table
      {...{ rows, paged }}
      empty="There is no such agent."
      keyOf={({ name }) => name}
      columns={[
        [
          'Agent',
          ({ name }) => (
            <a class="name" href={withQuery(pathTo('jobs'), { agent: name })}>
              {name}
            </a>
          ),
        ],
        ['Link', (agent) => <LinkState agent={agent} />],
        [
          'Slots',
          ({ running, slots }) => (
            <span class="slots">
              <progress value={running} max={Math.max(1, slots)} aria-hidden="true" /> {running} of {slots}
            </span>
          ),
        ],
        ['Backlog', backlogOf],
        [
          'Host',
          ({ host, platform }) => (
            <>
              {host} <span class="muted">{platform}</span>
            </>
          ),
        ],
        ['Version', ({ version }) => version],
        [
          'Pools and labels',
          (agent) =>
            tagsOf(agent).map((tag) => (
              <span key={tag} class="tag">
                {tag}
              </span>
            )),
          'wide',
        ],
        useMay('operator') && ['Actions', (agent) => <AgentActions agent={agent} />, 'end'],
      ]}
    />
  );
}

function LinkState({ agent: { online, revoked, state, transport, trouble, lastSeenAt } }: { agent: AgentView }): VNode {
  if (revoked)
    return (
      <Badge tone="idle" sign="⊘">
        Revoked
      </Badge>
    );
  return (
    <span class="badges">
      {online ? (
        <Badge tone="good" sign="✓">
          Online
        </Badge>
      ) : (
        <Badge tone="bad" sign="✕">
          Offline
        </Badge>
      )}
      {state && (
        <Badge tone="warn" sign="‖">
          {state}
        </Badge>
      )}
      {online ? (
        <span class="muted">{transport}</span>
      ) : (
        lastSeenAt && (
          <span class="muted">
            since <Time at={lastSeenAt} />
          </span>
        )
      )}
      {trouble && <span class="detail">{trouble}</span>}
    </span>
  );
}

function backlogOf({ backlog, unacknowledged, pending, online }: AgentView): string {
  const parts = [
    backlog && `${backlog} ready`,
    pending && `${pending} queued`,
    !online && unacknowledged && `${unacknowledged} unsent`,
  ];
  return parts.filter(Boolean).join(', ') || 'None';
}

function tagsOf({ faultTolerant, pools, labels }: AgentView): string[] {
  return [
    ...(faultTolerant ? ['fault-tolerant'] : []),
    ...pools.map((pool) => `pool ${pool}`),
    ...Object.entries(labels).map((pair) => pair.join('=')),
  ];
}
