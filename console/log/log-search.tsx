import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { LogMatches } from '../../controller/collector/log-search.ts';
import { asApiError, call, withQuery, type ApiError } from '../api.ts';
import { Trouble } from '../parts/layout.tsx';

const MATCHES_A_TIME = 100;

interface Search {
  readonly path: string;
  readonly attempt: number;
  readonly text: string;
  readonly onChoose: (offset: number) => void;
}

/** The lines of the whole log that have a text. The controller searches, a stretch at a time. */
export function LogSearch({ path, attempt, text, onChoose }: Search): VNode {
  const [found, setFound] = useState<LogMatches & { error?: ApiError }>({ matches: [], next: 0, size: 0 });
  const [wanted, setWanted] = useState(MATCHES_A_TIME);
  const [chosen, setChosen] = useState<number>();
  const { matches, next, size, error } = found;
  const isSearching = next !== null && matches.length < wanted && !error;
  const choose = (offset: number): void => {
    setChosen(offset);
    onChoose(offset);
  };

  useEffect(() => {
    if (!isSearching) return undefined;
    const ended = new AbortController();
    call<LogMatches>(
      'GET',
      withQuery(path, { attempt, text, offset: next, limit: wanted - matches.length }),
      undefined,
      ended.signal,
    ).then(
      (more) => {
        if (matches.length === 0 && more.matches[0]) choose(more.matches[0].offset);
        setFound({ ...more, matches: [...matches, ...more.matches] });
      },
      (thrown: unknown) => ended.signal.aborted || setFound({ ...found, error: asApiError(thrown) }),
    );
    return () => ended.abort();
  }, [next, isSearching]);

  const count = `${matches.length} matching ${matches.length === 1 ? 'line' : 'lines'}`;
  return (
    <div class="matches">
      <p role="status">
        {next === null
          ? count
          : `${count} in the first ${Math.floor((100 * next) / Math.max(1, size))}%${isSearching ? '…' : ''}`}
        {next !== null && !isSearching && <button onClick={() => setWanted(wanted + MATCHES_A_TIME)}>Search on</button>}
      </p>
      <Trouble error={error} />
      <ol>
        {matches.map(({ offset, line }) => (
          <li key={offset}>
            <button aria-current={offset === chosen} onClick={() => choose(offset)}>
              {/* eslint-disable-next-line no-control-regex */}
              {line.replace(/\x1b\[[\d;]*[A-Za-z]/g, '')}
            </button>
          </li>
        ))}
      </ol>
    </div>
  );
}
