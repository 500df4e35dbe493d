import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { AttemptView, JobView } from '../../workload/plan/job-view.ts';
import { isOnAgent } from '../../workload/plan/status.ts';
import { formatSize } from '../../workload/size.ts';
import { route, withQuery } from '../api.ts';
import { useQuery } from '../navigation.ts';
import { SearchBox, Trouble } from '../parts/layout.tsx';
import { useStore } from '../store.ts';
import { decoderFor } from './decode.ts';
import { LogSearch } from './log-search.tsx';
import { ANCHOR, LogText } from './log-text.tsx';
import { LogWindow, type Stretch } from './log-window.ts';

const NEAR_END_PIXELS = 24;
const LONGEST_CUT_LINE = 2000;

export function LogView({
  job: { id, name, encoding, attempts },
  attempt,
}: {
  job: JobView;
  attempt: AttemptView;
}): VNode {
  const path = route`/jobs/${id}/log`;
  const log = useMemo(() => new LogWindow(withQuery(path, { attempt: attempt.number, raw: true })), []);
  // The true result of a LOST attempt may still come, with the rest of its output.
  log.mayGrow = isOnAgent(attempt.status) || attempt.logBytes === null;
  const stretch = useStore(log.stretch);
  const { start, bytes, size, missing, target, error } = stretch;
  const [end, search] = [start + bytes.length, useQuery()[0].get('find') ?? ''];
  const [wraps, setWraps] = useState(true);
  const pane = useRef<HTMLDivElement>(null);
  const decode = useMemo(() => decoderFor(encoding), [encoding]);
  const text = useMemo(() => <LogText text={textOf(stretch, decode)} search={search} />, [bytes, target, search]);
  const seek = (offset: number | 'end'): void => void log.seek(offset);

  useEffect(() => {
    const ended = new AbortController();
    void log.watch(ended.signal);
    return () => ended.abort();
  }, []);
  useLayoutEffect(() => {
    if (log.follows) pane.current?.scrollTo(0, pane.current.scrollHeight);
  }, [bytes]);
  useLayoutEffect(() => {
    const anchor = pane.current?.querySelector<HTMLElement>('.anchor');
    if (anchor) pane.current?.scrollTo(0, anchor.offsetTop - pane.current.clientHeight / 3);
  }, [target]);

  const isWhole = start === 0 && end >= (size ?? 0);
  return (
    <section class="card log" aria-label="Log">
      <div class="toolbar">
        <SearchBox name="find" label="Search the log" />
        <span class="muted">
          {attempts > 1 && `Attempt ${attempt.number} · `}
          {formatSize(size ?? 0)}
          {isOnAgent(attempt.status) && ' so far'}
        </span>
        <button aria-pressed={wraps} onClick={() => setWraps(!wraps)}>
          Wrap
        </button>
        <button onClick={() => seek(0)}>Start</button>
        <button onClick={() => seek('end')}>End</button>
        <a
          class="button"
          download={`${name}-${attempt.number}.log`}
          href={withQuery(`/api/v1${path}`, { attempt: attempt.number })}
        >
          Download
        </a>
        {!isWhole && (
          <input
            type="range"
            aria-label="Place in the log"
            max={1000}
            value={target.offset === 'end' ? 1000 : Math.round((1000 * target.offset) / (size ?? 1))}
            onChange={({ currentTarget: { valueAsNumber: place } }) =>
              seek(place === 1000 ? 'end' : Math.floor((place * (size ?? 0)) / 1000))
            }
          />
        )}
      </div>
      {search !== '' && (
        <LogSearch key={search} path={`${path}/matches`} attempt={attempt.number} text={search} onChoose={seek} />
      )}
      <Trouble error={error} />
      {missing > 0 && <p class="remark">The last {formatSize(missing)} are still on the agent.</p>}
      {!decode && <p class="remark">This browser does not know the code page {encoding}. The download is converted.</p>}
      <div
        class="pane"
        ref={pane}
        tabIndex={0}
        role="region"
        aria-label="Output"
        onScroll={({ currentTarget: { scrollTop, scrollHeight, clientHeight } }) => {
          const isAtBottom = scrollHeight - scrollTop - clientHeight < NEAR_END_PIXELS;
          log.follows = isAtBottom && (log.follows || end >= (size ?? 0));
        }}
      >
        {start > 0 && <button onClick={() => seek(start)}>↑ Earlier ({formatSize(start)})</button>}
        <pre class={wraps ? 'wraps' : undefined}>{text}</pre>
        {size === 0 && <p class="muted">No output{isOnAgent(attempt.status) && ' yet'}.</p>}
        {end < (size ?? 0) && <button onClick={() => seek(end)}>↓ Later ({formatSize((size ?? 0) - end)})</button>}
      </div>
    </section>
  );
}

function textOf(
  { start, bytes, target: { offset } }: Stretch,
  decode = (all: Uint8Array) => new TextDecoder().decode(all),
): string {
  const at = offset === 'end' ? -1 : offset - start;
  const text =
    at < 0 || at > bytes.length ? decode(bytes) : decode(bytes.subarray(0, at)) + ANCHOR + decode(bytes.subarray(at));
  // The stretch begins in the middle of a line.
  const firstLine = start > 0 ? text.indexOf('\n') + 1 : 0;
  return firstLine < LONGEST_CUT_LINE ? text.slice(firstLine) : text;
}
