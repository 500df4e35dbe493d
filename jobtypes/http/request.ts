import { createReadStream, fstatSync, openSync } from 'node:fs';
import { Readable } from 'node:stream';
import { VERSION } from '../../host/installation.ts';
import { messageOf } from '../../workload/problem.ts';
import { readTlsFiles, type TlsFiles } from '../worker/tls-files.ts';
import type { Work } from '../worker/work.ts';
import { methodOf, type HttpSettings } from './http-schema.ts';

export interface Request {
  readonly method: string;
  readonly url: URL;
  /** With names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Body;
  readonly tls: TlsFiles;
}

interface Body {
  readonly length: number;
  readonly type: string;
  open(): Readable;
}

const OWN_HEADERS = { 'user-agent': `outrider/${VERSION}` };

export function requestOf(settings: HttpSettings, { secret }: Work): Request {
  const { user, passwordSecret, bearerSecret, headerSecrets = {}, query = {} } = settings;
  if (!URL.canParse(settings.url)) throw new Error(`${settings.url} is not a URL. Correct "url".`);
  const url = new URL(settings.url);
  // searchParams would escape the query that is there anew, which breaks a signed URL.
  const added = Object.entries(query).map((pair) => pair.map(encodeURIComponent).join('='));
  if (added.length > 0) url.search = [url.search.slice(1), ...added].filter(Boolean).join('&');

  const oneLine = (name: string): string => {
    if (/^[\t\x20-\x7e\xa0-\xff]*$/.test(secret(name))) return secret(name);
    throw new Error(`The secret ${name} cannot go into a header. Set it to one line of Latin-1 text.`);
  };
  const body = bodyOf(settings);
  const headers: Record<string, string> = { ...OWN_HEADERS };
  if (body) Object.assign(headers, { 'content-type': body.type, 'content-length': String(body.length) });
  for (const [name, value] of Object.entries(settings.headers ?? {})) headers[name.toLowerCase()] = value;
  for (const [name, value] of Object.entries(headerSecrets)) headers[name.toLowerCase()] = oneLine(value);
  if (bearerSecret !== undefined) headers.authorization = `Bearer ${oneLine(bearerSecret)}`;
  if (user !== undefined)
    headers.authorization = basic(user, passwordSecret === undefined ? '' : secret(passwordSecret));
  return { method: methodOf(settings), url, headers, body, tls: readTlsFiles(settings) };
}

/** Another origin gets no body, no client certificate and none of the job's headers, since any may be a credential. */
export function redirected(request: Request, url: URL): Request {
  if (url.origin === request.url.origin) return { ...request, url };
  return { method: request.method, url, headers: OWN_HEADERS, tls: { ca: request.tls.ca } };
}

export function basic(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** Without the query, which may hold a signature. */
export function shown(url: URL): string {
  return url.origin + url.pathname;
}

function bodyOf({ body, bodyFile }: HttpSettings): Body | undefined {
  if (bodyFile !== undefined) return fileBody(bodyFile);
  if (body === undefined) return undefined;
  const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  const type = typeof body === 'string' ? 'text/plain; charset=utf-8' : 'application/json';
  return { length: bytes.length, type, open: () => Readable.from([bytes]) };
}

function fileBody(path: string): Body {
  try {
    const fd = openSync(path, 'r');
    const stats = fstatSync(fd);
    if (!stats.isFile()) throw new Error(`${path} is not a plain file`);
    async function* content(): AsyncGenerator<Buffer> {
      if (stats.size === 0) return;
      const file = createReadStream(path, { fd, start: 0, end: stats.size - 1, autoClose: false });
      // Destroying the stream would close the file, which another try needs.
      yield* file.iterator({ destroyOnReturn: false });
      if (file.bytesRead < stats.size) throw new Error(`${path} shrank while it was being sent`);
    }
    return { length: stats.size, type: 'application/octet-stream', open: () => Readable.from(content()) };
  } catch (cause) {
    throw new Error(`Cannot read "bodyFile": ${messageOf(cause)}. Name a file on the agent.`, { cause });
  }
}
