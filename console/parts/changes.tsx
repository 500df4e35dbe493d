import { structuredPatch } from 'diff';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ChangeSetView } from '../../controller/work/change-sets.ts';
import { withQuery } from '../api.ts';
import { useLive } from '../live.ts';
import { useQuery } from '../navigation.ts';
import { asYaml } from './definition.tsx';
import { Await, Card } from './layout.tsx';
import { Time } from './time.tsx';

type Change = ChangeSetView['changes'][number];

const SETS_A_PAGE = 10;
const MOST_CHANGES = 200;
const MOST_LINES = 2000;

/** The history of all definitions, or of those with one name. */
export function Changes({ name }: { name?: string }): VNode {
  const [query, addressWith] = useQuery();
  const sets = useLive<ChangeSetView[]>(
    withQuery('/change-sets', { name, order: 'newest', limit: SETS_A_PAGE, after: query.get('after') }),
    'once',
  );
  return (
    <Await of={sets}>
      {(rows) => (
        <>
          {rows.length === 0 && <p class="empty">There are no changes.</p>}
          {rows.map(
            ({ id, at, actor, changes }) =>
              changes[0] && (
                <Card key={id} title={`By ${actor}`} aside={<Time at={at} long />}>
                  {changes.slice(0, MOST_CHANGES).map((change, index) => (
                    <Difference key={index} change={change} />
                  ))}
                  {changes.length > MOST_CHANGES && <p class="empty">And {changes.length - MOST_CHANGES} more</p>}
                </Card>
              ),
          )}
          {rows.length === SETS_A_PAGE && (
            <nav class="pager" aria-label="Pages">
              <a href={addressWith({ after: rows.at(-1)?.id })}>Earlier →</a>
            </nav>
          )}
        </>
      )}
    </Await>
  );
}

function Difference({ change }: { change: Change }): VNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        {change.kind} <strong>{change.name}</strong> {change.action}
      </summary>
      {isOpen && (
        <pre class="code" tabIndex={0}>
          {linesOf(change).map((line, index) => (
            <span key={index} class={{ '+': 'added', '-': 'removed' }[line.charAt(0)]}>{`${line}\n`}</span>
          ))}
        </pre>
      )}
    </details>
  );
}

function linesOf({ before, after }: Change): string[] {
  const [old = '', now = ''] = [before, after].map((image) => (image === null ? '' : asYaml(image)));
  const patch = structuredPatch('', '', old, now, '', '', { maxEditLength: MOST_LINES });
  return (
    patch?.hunks.flatMap(({ lines }, index) => (index > 0 ? ['…', ...lines] : lines)) ?? [
      `More than ${MOST_LINES} lines differ.`,
    ]
  );
}
