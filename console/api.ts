import type { SessionView } from '../controller/api/session-routes.ts';
import { Store, useStore } from './store.ts';

export type Query = Record<string, string | number | boolean | readonly string[] | null | undefined>;

export class ApiError extends Error {
  constructor(
    message: string,
    readonly remedy: string,
    /** 0 if no answer came. */
    readonly status: number,
  ) {
    super(message);
  }
}

/** Undefined until it is known, and null when nobody is signed in. */
export const session = new Store<SessionView | null | undefined>(undefined);

const ROLES = ['viewer', 'operator', 'admin'];

/** Only decides what is offered. The controller checks every call. */
export function useMay(role: 'operator' | 'admin'): boolean {
  return ROLES.indexOf(useStore(session)?.role ?? '') >= ROLES.indexOf(role);
}

/** A path whose variable parts are escaped. */
export function route(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).flatMap(([key, given]) =>
    [given]
      .flat()
      .flatMap((value) => (value === undefined || value === null || value === '' ? [] : [[key, String(value)]])),
  );
  return pairs.length > 0 ? `${path}?${new URLSearchParams(pairs).toString()}` : path;
}

export async function call<Answer>(method: string, path: string, body?: object, signal?: AbortSignal): Promise<Answer> {
  const headers = { 'x-outrider-csrf': session.value?.csrf ?? '', ...(body && { 'content-type': 'application/json' }) };
  const response = await request(path, { method, headers, signal, body: body && JSON.stringify(body) });
  return (await response.json()) as Answer;
}

export async function request(path: string, init: RequestInit): Promise<Response> {
  const response = await fetch(`/api/v1${path}`, init).catch(() => {
    const remedy =
      (init.method ?? 'GET') === 'GET'
        ? 'The page keeps trying.'
        : 'It may have got the command: look before you repeat it.';
    throw new ApiError('The controller does not answer.', remedy, 0);
  });
  // 416: a log has no bytes there yet.
  if (response.ok || response.status === 416) return response;
  if (response.status === 401) session.set(null);
  const { message, remedy } = (await response.json().catch(() => ({}))) as { message?: string; remedy?: string };
  throw new ApiError(message ?? `The controller answered HTTP ${response.status}.`, remedy ?? '', response.status);
}

export function asApiError(error: unknown): ApiError {
  return error instanceof ApiError
    ? error
    : new ApiError(error instanceof Error ? error.message : String(error), '', 0);
}
