import type { IncomingMessage } from 'node:http';
import { Endpoint, type Call } from '../controller-link/http/endpoint.ts';
import { trustIn } from '../controller-link/http/trust.ts';
import type { Profile } from '../controller-link/profile.ts';

export type Query = Record<string, string | number | boolean | readonly string[] | undefined>;
/** Repeats a call while the controller is away. */
export type Patience = <Answer>(call: () => Promise<Answer>) => Promise<Answer>;

const PAGE_SIZE = 5000;
/** For long polls: within the limits of most proxies. */
export const POLL_SECONDS = 20;

/** Calls to the REST API, untyped. The commands and the published client are both built on it. */
export class Connection {
  constructor(
    readonly profile: Profile,
    private readonly endpoint: Endpoint,
    readonly patiently: Patience,
    readonly signal?: AbortSignal,
  ) {}

  get<Answer>(path: string, query?: Query): Promise<Answer> {
    return this.#json(this.#call(path, query));
  }

  post<Answer>(path: string, json?: unknown, query?: Query): Promise<Answer> {
    // A very large workload takes a while to check and store.
    return this.#json({ ...this.#call(path, query), method: 'POST', json, idleMs: 300_000 });
  }

  delete<Answer>(path: string, query?: Query): Promise<Answer> {
    return this.#json({ ...this.#call(path, query), method: 'DELETE' });
  }

  /** For an answer that may be quiet for any length of time. */
  stream(path: string, query: Query): Promise<IncomingMessage> {
    return this.#unlessAborted(this.endpoint.open({ ...this.#call(path, query), idleMs: 0 }));
  }

  /** A whole listing, oldest first, or its `last` entries. */
  async list<Item>(
    path: string,
    query: Query,
    cursorOf: (item: Item) => string | number,
    last?: number,
  ): Promise<Item[]> {
    const items: Item[] = [];
    const ordered = last === undefined ? query : { ...query, order: 'newest', after: undefined };
    for await (const page of this.pages(path, ordered, cursorOf, last)) items.push(...page);
    return last === undefined ? items : items.reverse();
  }

  /** A `limit` in the query is the size of a page. */
  async *pages<Item>(
    path: string,
    query: Query,
    cursorOf: (item: Item) => string | number | undefined,
    most = Infinity,
  ): AsyncGenerator<Item[]> {
    for (let { after } = query, left = most; left > 0;) {
      const limit = Math.min(Number(query.limit ?? PAGE_SIZE), left);
      const page = await this.get<Item[]>(path, { ...query, after, limit });
      const end = page.at(-1);
      yield page;
      if (end === undefined || page.length < limit) return;
      after = cursorOf(end);
      left -= page.length;
    }
  }

  #json<Answer>(call: Call): Promise<Answer> {
    // A long poll may ask for more silence than an endpoint allows by itself.
    const wait = Number(/[?&]wait=(\d+)/.exec(call.path)?.[1] ?? 0);
    return this.#unlessAborted(this.endpoint.json({ ...(wait > POLL_SECONDS && { idleMs: wait * 1500 }), ...call }));
  }

  // To an endpoint, an abort looks like a broken connection.
  #unlessAborted<Answer>(answer: Promise<Answer>): Promise<Answer> {
    return answer.catch((error: unknown) => {
      this.signal?.throwIfAborted();
      throw error;
    });
  }

  #call(path: string, query: Query = {}): Call {
    const pairs = Object.entries(query).flatMap(([name, value]) =>
      [value ?? []].flat().map((item) => [name, String(item)] as [string, string]),
    );
    const search = pairs.length > 0 ? `?${new URLSearchParams(pairs).toString()}` : '';
    return { path: `/api/v1${path}${search}`, token: this.profile.token, signal: this.signal };
  }
}

export function endpointOf({ url, ca }: Profile): Endpoint {
  return new Endpoint(url, trustIn(ca), 'except-loopback');
}

/** A path with its values kept as values. */
export function route(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(parts, ...values.map(pathStep));
}

export function pathStep(value: string): string {
  // A URL parser would resolve "." and ".." even when they are escaped, and drop an empty step.
  return encodeURIComponent(/^\.{0,2}$/.test(value) ? `${value} ` : value.replace(/\p{Surrogate}/gu, '\uFFFD'));
}
