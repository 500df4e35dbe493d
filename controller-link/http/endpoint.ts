import * as http from 'node:http';
import * as https from 'node:https';
import { checkServerIdentity } from 'node:tls';
import { quote } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { connectionProblem, problemFrom, readBody } from './failures.ts';
import { proxyFor, Tunnel, type ProxyUse } from './proxy.ts';
import type { Trust } from './trust.ts';

export interface Call {
  readonly method?: 'GET' | 'POST' | 'DELETE';
  readonly path: string;
  readonly token?: string;
  readonly json?: unknown;
  readonly bytes?: readonly Buffer[];
  /** How long the connection may be silent; 0 for ever. */
  readonly idleMs?: number;
  readonly signal?: AbortSignal;
}

const DEFAULT_IDLE_MS = 30_000;

/** One controller address, with the connections kept open to it. Every failure is a Problem. */
export class Endpoint {
  readonly url: string;
  /** For messages: the URL, and any proxy without its password. */
  readonly place: string;
  /** What any client library needs in order to connect as this one does. */
  readonly connection: Trust & { agent: http.Agent };
  readonly #client: typeof http | typeof https;

  constructor(address: string, trust: Trust, proxyUse: ProxyUse) {
    this.url = controllerUrl(address);
    this.#client = this.url.startsWith('https:') ? https : http;
    const proxy = proxyFor(this.url, proxyUse);
    const host = new URL(this.url).hostname.replace(/^\[|\]$/g, '');
    this.place = proxy ? `${this.url} (through the proxy ${proxy.host})` : this.url;
    this.connection = {
      // In a tunnel to an IP address, Node would check the certificate against the proxy's name.
      checkServerIdentity: (_name, certificate) => checkServerIdentity(host, certificate),
      ...trust,
      agent: proxy ? new Tunnel(proxy, { keepAlive: true }) : new this.#client.Agent({ keepAlive: true }),
    };
  }

  urlOf(path: string): string {
    return this.url + path;
  }

  async json<Answer>(call: Call): Promise<Answer> {
    const body = await this.bytes(call);
    try {
      return JSON.parse(body.toString()) as Answer;
    } catch {
      throw new Problem(
        'unavailable',
        `${this.place} did not answer in JSON.`,
        'Check that it is an Outrider controller.',
      );
    }
  }

  async bytes(call: Call, maxBytes?: number): Promise<Buffer> {
    return readBody(await this.open(call), maxBytes).catch((error: unknown) => {
      throw connectionProblem(this.place, error);
    });
  }

  /** Returns a successful response whose body is still to be read. */
  async open(call: Call): Promise<http.IncomingMessage> {
    const response = await this.#send(call).catch((error: unknown) => {
      throw connectionProblem(this.place, error);
    });
    if ((response.statusCode ?? 0) >= 300) throw await problemFrom(this.place, response);
    return response;
  }

  close(): void {
    this.connection.agent.destroy();
  }

  #send({
    method = 'GET',
    path,
    token,
    json,
    bytes,
    idleMs = DEFAULT_IDLE_MS,
    signal,
  }: Call): Promise<http.IncomingMessage> {
    const body = json === undefined ? (bytes ?? []) : [Buffer.from(JSON.stringify(json))];
    const headers: http.OutgoingHttpHeaders = {};
    if (token !== undefined) headers.authorization = `Bearer ${token}`;
    if (method === 'POST') headers['content-length'] = body.reduce((sum, { length }) => sum + length, 0);
    if (body.length > 0) headers['content-type'] = json === undefined ? 'application/octet-stream' : 'application/json';
    return new Promise((resolve, reject) => {
      const options = { ...this.connection, method, headers, signal, timeout: idleMs };
      const request = this.#client.request(this.urlOf(path), options, resolve);
      request.on('error', reject);
      request.on('timeout', () => request.destroy(new Error(`no answer within ${idleMs / 1000} seconds`)));
      for (const part of body) request.write(part);
      request.end();
    });
  }
}

/** Checks an address, and returns it with no trailing slash. */
export function controllerUrl(address: string): string {
  const text = address.trim().replace(/^ws(s?):/i, 'http$1:');
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.username + url.password + url.search + url.hash === '') {
    return url.href.replace(/\/+$/, '');
  }
  const shown = quote(address.replace(/\/\/.*@/, '//...@'));
  throw new Problem('invalid', `${shown} is not a controller address.`, 'Write it as https://HOST:PORT.');
}
