import type { ComponentChildren, VNode } from 'preact';
import { useQuery } from '../navigation.ts';

export const PAGE_SIZE = 100;

/** `wide` takes the room that is left, and `end` is for buttons. */
export type Column<Row> = readonly [heading: string, cell: (row: Row) => ComponentChildren, kind?: 'wide' | 'end'];

interface TableProps<Row> {
  readonly rows: readonly Row[];
  readonly columns: readonly (Column<Row> | false)[];
  readonly keyOf: (row: Row) => string | number;
  readonly empty: string;
  /** It is one page of a list, which goes on after the key of its last row. */
  readonly paged?: boolean;
}

/** On a narrow screen each row becomes a block, whose cells carry their headings. */
export function Table<Row>({ rows, keyOf, empty, paged, ...props }: TableProps<Row>): VNode {
  const columns = props.columns.filter((column) => column !== false);
  const last = rows.length === PAGE_SIZE ? rows.at(-1) : undefined;
  return (
    <>
      {rows.length === 0 ? (
        <p class="empty">{empty}</p>
      ) : (
        <table>
          <thead>
            <tr>
              {columns.map(([heading, , kind]) => (
                <th key={heading} scope="col" class={kind}>
                  <span class={kind === 'end' ? 'unseen' : undefined}>{heading}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr key={keyOf(row)}>
                {columns.map(([heading, cell, kind]) => (
                  <td key={heading} class={kind} data-label={heading}>
                    {cell(row)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {paged && <Pager next={last && keyOf(last)} />}
    </>
  );
}

function Pager({ next }: { next: string | number | undefined }): VNode | null {
  const [query, addressWith] = useQuery();
  if (next === undefined && !query.has('after')) return null;
  return (
    <nav class="pager" aria-label="Pages" onClick={() => scrollTo(0, 0)}>
      {query.has('after') && <a href={addressWith({})}>← First page</a>}
      {next !== undefined && <a href={addressWith({ after: next })}>Next {PAGE_SIZE} →</a>}
    </nav>
  );
}
