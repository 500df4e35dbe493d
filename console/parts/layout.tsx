import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { ApiError } from '../api.ts';
import type { Loaded } from '../live.ts';
import { go, useQuery, useTitle } from '../navigation.ts';

interface Parent {
  readonly children?: ComponentChildren;
}

const TYPING_MS = 250;

/** `children` are the page's actions. */
export function Heading({
  title,
  above,
  beside,
  children,
}: Parent & { title: string; above?: VNode; beside?: VNode }): VNode {
  useTitle(title);
  return (
    <div class="heading">
      <div>
        {above && <p class="above">{above}</p>}
        <h1>{title}</h1>
        {beside}
      </div>
      <div class="actions">{children}</div>
    </div>
  );
}

export function Card({ title, aside, children }: Parent & { title?: string; aside?: ComponentChildren }): VNode {
  return (
    <section class="card" aria-label={title}>
      {title && (
        <div class="card-head">
          <h2>{title}</h2>
          {aside}
        </div>
      )}
      {children}
    </section>
  );
}

export function Trouble({ error }: { error: ApiError | undefined }): VNode | null {
  return error ? (
    <p class="trouble" role="alert">
      <strong>{error.message}</strong> {error.remedy}
    </p>
  ) : null;
}

export function Await<Answer>({
  of,
  children,
}: {
  of: Loaded<Answer>;
  children: (data: Answer) => ComponentChildren;
}): VNode {
  return (
    <>
      <Trouble error={of.error?.status === 0 && of.data !== undefined ? undefined : of.error} />
      {of.data === undefined
        ? !of.error && (
            <p class="empty" aria-busy="true">
              Loading…
            </p>
          )
        : children(of.data)}
    </>
  );
}

/** Those with nothing to say are left out. */
export function Facts({ of }: { of: Record<string, ComponentChildren> }): VNode {
  const given = Object.entries(of).filter(
    ([, value]) => value !== undefined && value !== null && value !== false && value !== '',
  );
  return (
    <dl class="facts">
      {given.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Views of one page, chosen by `view` in its address. The first is the default. */
export function Tabs({ views }: { views: Record<string, [label: string, show: () => VNode]> }): VNode {
  const [query, addressWith] = useQuery();
  const keys = Object.keys(views);
  const chosen = keys.find((key) => key === query.get('view')) ?? keys[0] ?? '';
  return (
    <>
      <nav class="tabs" aria-label="Views">
        {keys.map((key) => (
          <a key={key} href={addressWith({ view: key })} aria-current={key === chosen ? 'page' : undefined}>
            {views[key]?.[0]}
          </a>
        ))}
      </nav>
      {views[chosen]?.[1]()}
    </>
  );
}

/** Keeps its text in the address, under `name`. */
export function SearchBox({ name = 'search', label }: { name?: string; label: string }): VNode {
  const [query, addressWith] = useQuery();
  const [wanted, timer] = [query.get(name) ?? '', useRef<ReturnType<typeof setTimeout>>(undefined)];
  const [text, setText] = useState(wanted);
  useEffect(() => setText((typed) => (typed.trim() === wanted ? typed : wanted)), [wanted]);
  useEffect(() => () => clearTimeout(timer.current), []);
  const type = (typed: string): void => {
    setText(typed);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => go(addressWith({ [name]: typed.trim() }), 'replaceState'), TYPING_MS);
  };
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      maxLength={200}
      value={text}
      onInput={({ currentTarget }) => type(currentTarget.value)}
    />
  );
}

/** Keeps its choice in the address, under `name`. */
export function Choice({
  name,
  label,
  options,
}: {
  name: string;
  label: string;
  options: [value: string, text: string][];
}): VNode {
  const [query, addressWith] = useQuery();
  return (
    <select
      aria-label={label}
      value={query.get(name) ?? ''}
      onChange={({ currentTarget }) => go(addressWith({ [name]: currentTarget.value }))}
    >
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
}
