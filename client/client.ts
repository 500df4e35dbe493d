import type { Endpoint } from '../controller-link/http/endpoint.ts';
import { checkProfile, readProfile, type Profile } from '../controller-link/profile.ts';
import { Problem } from '../workload/problem.ts';
import type { DeleteRoutes, DownloadRoutes, EventView, GetRoutes, PostRoutes } from './api.generated.ts';
import { awaitOccurrence } from './await-occurrence.ts';
import type {
  Abortable,
  ClientOptions,
  EventOptions,
  Inputs,
  JobLog,
  ListPath,
  LogOptions,
  SettledOccurrence,
  Submission,
  SubmitRequest,
} from './calls.ts';
import { Connection, endpointOf, pathStep, type Query } from './connection.ts';
import { followEvents } from './follow-events.ts';
import { bodyOf } from './follow-output.ts';
import { followJobLog, readJobLog } from './job-log.ts';
import { profilePath } from './profile-path.ts';
import { submitOnce } from './submit-once.ts';
import { waitOut } from './wait-out.ts';

interface AnyInputs extends Abortable {
  readonly params?: Record<string, string | number | undefined>;
  readonly query?: Query;
  readonly body?: unknown;
}

/** A controller's REST API. Paths are those under /api/v1. Every failure is a Problem. */
export class Client {
  readonly #profile: Profile;
  readonly #endpoint: Endpoint;
  readonly #onOutage: ClientOptions['onOutage'];

  constructor(options: ClientOptions = {}) {
    this.#profile = profileOf(options);
    this.#endpoint = endpointOf(this.#profile);
    this.#onOutage = options.onOutage;
  }

  async get<Path extends keyof GetRoutes>(
    path: Path,
    ...inputs: Inputs<GetRoutes[Path]>
  ): Promise<GetRoutes[Path]['answer']> {
    const { api, target, query } = this.#prepare(path, inputs);
    return api.get(target, query);
  }

  /** Sent once. After the code `unavailable`, the controller may or may not have acted on it. */
  async post<Path extends keyof PostRoutes>(
    path: Path,
    ...inputs: Inputs<PostRoutes[Path]>
  ): Promise<PostRoutes[Path]['answer']> {
    const { api, target, query, body } = this.#prepare(path, inputs);
    return api.post(target, body, query);
  }

  async delete<Path extends keyof DeleteRoutes>(
    path: Path,
    ...inputs: Inputs<DeleteRoutes[Path]>
  ): Promise<DeleteRoutes[Path]['answer']> {
    const { api, target, query } = this.#prepare(path, inputs);
    return api.delete(target, query);
  }

  /** The bytes of an answer that is not JSON. */
  async *download<Path extends keyof DownloadRoutes>(
    path: Path,
    ...inputs: Inputs<DownloadRoutes[Path]>
  ): AsyncGenerator<Uint8Array, void> {
    const { api, target, query = {} } = this.#prepare(path, inputs);
    yield* bodyOf(api, await api.stream(target, query));
  }

  /** Every entry of a listing, fetched a page at a time. `limit` is the size of a page. */
  async *list<Path extends ListPath>(
    path: Path,
    ...inputs: Inputs<GetRoutes[Path]>
  ): AsyncGenerator<GetRoutes[Path]['answer'][number], void> {
    const { api, target, query = {} } = this.#prepare(path, inputs);
    const cursorOf = ({ seq, id }: { seq?: number; id?: string | null }): string | number | undefined =>
      seq ?? id ?? undefined;
    for await (const page of api.pages<GetRoutes[Path]['answer'][number]>(target, query, cursorOf)) yield* page;
  }

  /** Submits once, even if an answer is lost. Give a `key` that names the work, and the script can be run again too. */
  submit({ key, ...what }: SubmitRequest): Promise<Submission> {
    return submitOnce(this.#connection(), what, key, (used) => `submit it again with the key "${used}"`);
  }

  /** Returns when nothing more can run in the occurrence, whether or not it went well. Waits out a restart. */
  waitFor(occurrence: string, { signal }: Abortable = {}): Promise<SettledOccurrence> {
    return awaitOccurrence(this.#connection(signal), occurrence);
  }

  /** A job's log as it stands. */
  readLog(job: string, options: LogOptions = {}): Promise<JobLog> {
    return readJobLog(this.#connection(options.signal), job, options);
  }

  /** Delivers each byte of a log once, until the attempt has ended. Awaits `deliver`, and waits out a restart. */
  followLog(job: string, deliver: (bytes: Uint8Array) => unknown, options: LogOptions = {}): Promise<void> {
    return followJobLog(this.#connection(options.signal), job, deliver, options);
  }

  /** Each event once and in order, with no end. Waits out a restart. */
  followEvents({ signal, ...filter }: EventOptions = {}): AsyncGenerator<EventView, never> {
    return followEvents(this.#connection(signal), filter);
  }

  #prepare(path: string, inputs: readonly unknown[]): AnyInputs & { api: Connection; target: string } {
    const { params = {}, query, body, signal } = (inputs[0] ?? {}) as AnyInputs;
    const target = path.replace(/\{(\w+)\}/g, (_match, name: string) => {
      if (params[name] !== undefined) return pathStep(String(params[name]));
      throw new Problem('invalid', `The path ${path} needs a value for "${name}".`, `Give it as params.${name}.`);
    });
    return { api: this.#connection(signal), target, query, body };
  }

  #connection(signal?: AbortSignal): Connection {
    return new Connection(this.#profile, this.#endpoint, (call) => waitOut(call, this.#onOutage, signal), signal);
  }
}

function profileOf(options: ClientOptions): Profile {
  // An address from an unset variable must not fall back to the default profile, which may be another controller's.
  if (!['url', 'token', 'ca'].some((key) => key in options)) return readProfile(profilePath(options.profile));
  const refusal = (cause: string): Problem =>
    new Problem(
      'invalid',
      `Cannot make the client: ${cause}.`,
      'Give either "profile", or "url", "token" and any "ca".',
    );
  if (options.profile !== undefined) throw refusal('it has both a profile and an address');
  if (!['string', 'undefined'].includes(typeof (options.ca ?? undefined))) throw refusal('its "ca" is not a string');
  return checkProfile(options, refusal);
}
