import type { VNode } from 'preact';
import type { EventView } from '../../controller/engine/history.ts';
import { withQuery } from '../api.ts';
import { useLive } from '../live.ts';
import { useQuery } from '../navigation.ts';
import { Await, Card, Choice, Heading, SearchBox } from '../parts/layout.tsx';
import { EventList } from '../parts/lists.tsx';
import { PAGE_SIZE } from '../parts/table.tsx';

export function AuditPage(): VNode {
  const [query] = useQuery();
  const filter = { audit: query.has('all') ? undefined : true, actor: query.get('actor'), after: query.get('after') };
  const events = useLive<EventView[]>(withQuery('/events', { ...filter, order: 'newest', limit: PAGE_SIZE }));
  return (
    <>
      <Heading title="Audit trail" />
      <div class="filters" role="search">
        <SearchBox name="actor" label="Actor, in full" />
        <Choice
          name="all"
          label="Events"
          options={[
            ['', 'What people did'],
            ['true', 'All events'],
          ]}
        />
      </div>
      <Card>
        <Await of={events}>{(rows) => <EventList rows={rows} paged empty="There is no such event." />}</Await>
      </Card>
    </>
  );
}
