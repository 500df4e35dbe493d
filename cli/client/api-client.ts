import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { Endpoint, type Call } from '../../controller-link/http/endpoint.ts';
import { trustIn } from '../../controller-link/http/trust.ts';
import { PROFILE_FILE, readProfile, type Profile } from '../../controller-link/profile.ts';
import { defaultAgentFolder, defaultControllerFolder } from '../default-folders.ts';
import { LOCAL_URL, LocalEndpoint } from './local-endpoint.ts';

export interface ClientOptions {
  readonly profile?: string;
  readonly json?: boolean;
  /** Talk to the agent whose folder is `data`. */
  readonly local?: boolean;
  readonly data?: string;
}

export type Query = Record<string, string | number | boolean | readonly string[] | undefined>;

const PAGE_SIZE = 5000;
/** For long polls: within the limits of most proxies. */
export const POLL_SECONDS = 20;

/** The controller's REST API, as a profile grants it. */
export class ApiClient {
  readonly profile: Profile;
  readonly isLocal: boolean;
  readonly #endpoint: Endpoint;

  constructor(options: ClientOptions) {
    this.isLocal = options.local ?? false;
    this.profile = this.isLocal ? { url: LOCAL_URL, token: '', ca: null } : readProfile(profilePath(options));
    this.#endpoint = this.isLocal
      ? new LocalEndpoint(options.data ?? defaultAgentFolder())
      : new Endpoint(this.profile.url, trustIn(this.profile.ca), 'except-loopback');
  }

  get<Answer>(path: string, query?: Query): Promise<Answer> {
    return this.#endpoint.json(this.#call(path, query));
  }

  post<Answer>(path: string, json?: unknown, query?: Query): Promise<Answer> {
    // A very large workload takes a while to check and store.
    return this.#endpoint.json({ ...this.#call(path, query), method: 'POST', json, idleMs: 300_000 });
  }

  delete<Answer>(path: string): Promise<Answer> {
    return this.#endpoint.json({ ...this.#call(path), method: 'DELETE' });
  }

  /** For an answer that may be quiet for any length of time. */
  stream(path: string, query: Query): Promise<IncomingMessage> {
    return this.#endpoint.open({ ...this.#call(path, query), idleMs: 0 });
  }

  /** A whole listing, oldest first, or its `last` entries. */
  async list<Item>(
    path: string,
    query: Query,
    cursorOf: (item: Item) => string | number,
    last?: number,
  ): Promise<Item[]> {
    const items: Item[] = [];
    for (let paging: Query = last === undefined ? {} : { order: 'newest', after: undefined }; ;) {
      const limit = Math.min(PAGE_SIZE, (last ?? Infinity) - items.length);
      const page = await this.get<Item[]>(path, { ...query, ...paging, limit });
      const end = page.at(-1);
      items.push(...page);
      if (end === undefined || page.length < limit || items.length === last)
        return last === undefined ? items : items.reverse();
      paging = { ...paging, after: cursorOf(end) };
    }
  }

  #call(path: string, query: Query = {}): Call {
    const pairs = Object.entries(query).flatMap(([name, value]) =>
      [value ?? []].flat().map((item) => [name, String(item)] as [string, string]),
    );
    const search = pairs.length > 0 ? `?${new URLSearchParams(pairs).toString()}` : '';
    return { path: `/api/v1${path}${search}`, token: this.profile.token };
  }
}

export function profilePath({ profile }: ClientOptions): string {
  return [profile, process.env.OUTRIDER_PROFILE].find(Boolean) ?? join(defaultControllerFolder(), PROFILE_FILE);
}

/** A path with its values kept as values. */
export function route(parts: TemplateStringsArray, ...values: string[]): string {
  // A URL parser would resolve "." and ".." even when they are escaped, and drop an empty step.
  return String.raw(parts, ...values.map((value) => encodeURIComponent(/^\.{0,2}$/.test(value) ? `${value} ` : value)));
}
