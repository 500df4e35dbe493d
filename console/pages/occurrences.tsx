import type { VNode } from 'preact';
import type { OccurrenceView } from '../../workload/plan/job-view.ts';
import { OCCURRENCE_STATUSES } from '../../workload/plan/status.ts';
import { withQuery } from '../api.ts';
import { useLive } from '../live.ts';
import { useQuery } from '../navigation.ts';
import { Await, Card, Choice, Heading } from '../parts/layout.tsx';
import { OccurrenceList } from '../parts/lists.tsx';
import { LOOKS } from '../parts/status.tsx';
import { PAGE_SIZE } from '../parts/table.tsx';

const DUE = OCCURRENCE_STATUSES.filter((status) => status !== 'PLAN');

export function OccurrencesPage(): VNode {
  const statuses = OCCURRENCE_STATUSES.map((status): [string, string] => [status, `${status}: ${LOOKS[status][2]}`]);
  return (
    <>
      <Heading title="Occurrences" beside={<span class="muted">Each is one run of a stream</span>} />
      <div class="filters">
        <Choice name="status" label="Status" options={[['', 'All that are due'], ...statuses]} />
      </div>
      <Occurrences />
    </>
  );
}

export function Occurrences({ stream }: { stream?: string }): VNode {
  const [query] = useQuery();
  const status = query.get('status');
  const page = { order: status === 'PLAN' ? 'oldest' : 'newest', limit: PAGE_SIZE, after: query.get('after') };
  const occurrences = useLive<OccurrenceView[]>(withQuery('/occurrences', { stream, status: status ?? DUE, ...page }));
  return (
    <Card>
      <Await of={occurrences}>{(rows) => <OccurrenceList rows={rows} paged empty="There are no such runs." />}</Await>
    </Card>
  );
}
