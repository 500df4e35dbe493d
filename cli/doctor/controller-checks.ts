import type { IncomingMessage } from 'node:http';
import { TLSSocket } from 'node:tls';
import { Endpoint } from '../../controller-link/http/endpoint.ts';
import type { ProxyUse } from '../../controller-link/http/proxy.ts';
import { isLoopback, trustIn } from '../../controller-link/http/trust.ts';
import { dialWebSocket } from '../../controller-link/link/dial-websocket.ts';
import { LINK_ROUTES } from '../../controller-link/routes.ts';
import { formatDuration } from '../../workload/duration.ts';
import { messageOf } from '../../workload/problem.ts';
import { failure, verdict, type Verdict } from './verdict.ts';

/** A controller, as an agent or a client would reach it. */
export interface Target {
  readonly url: string;
  readonly ca: string | null;
  readonly token: string;
  readonly as: 'agent' | 'client';
}

const PATIENCE_MS = 10_000;
const DAY_MS = 86_400_000;
const EXPIRY_WARNING_DAYS = 14;
// The Date header counts whole seconds. Past a minute, start and end times from different hosts mislead.
const SKEW_MS = { warning: 5000, failed: 60_000 };

export async function checkController(target: Target): Promise<Verdict[]> {
  const proxy: ProxyUse = target.as === 'agent' ? 'always' : 'except-loopback';
  const endpoints: Endpoint[] = [];
  try {
    // First with no check of the certificate and no secret, so that a bad certificate does not hide a bad clock.
    const unchecked = new Endpoint(target.url, { rejectUnauthorized: false }, proxy);
    const checked = new Endpoint(target.url, trustIn(target.ca), proxy);
    endpoints.push(unchecked, checked);
    const greeting = await unchecked.open({ path: '/healthz', idleMs: PATIENCE_MS });
    const clock = checkClock(greeting);
    const certificate = await checkCertificate(checked, greeting);
    const untrusted = verdict(
      'link',
      'failed',
      `${checked.place} answers, but is not trusted`,
      'See the certificate check.',
    );
    return [certificate.status === 'failed' ? untrusted : await checkLink(checked, target), certificate, clock];
  } catch (error) {
    return [
      failure('link', error),
      verdict('certificate', 'skipped', 'No link'),
      verdict('clock', 'skipped', 'No link'),
    ];
  } finally {
    for (const endpoint of endpoints) endpoint.close();
  }
}

async function checkLink(endpoint: Endpoint, { token, as }: Target): Promise<Verdict> {
  let self;
  try {
    const path = as === 'agent' ? LINK_ROUTES.self : '/api/v1/occurrences?limit=1';
    self = await endpoint.json<{ name: string; online: boolean }>({ path, token, idleMs: PATIENCE_MS });
  } catch (error) {
    return failure('link', error);
  }
  if (as === 'client') return verdict('link', 'ok', `${endpoint.place} accepts the profile's token`);
  const accepted = `${endpoint.place} accepts agent ${self.name}`;
  try {
    (await dialWebSocket(endpoint, token, new AbortController().signal)).close();
  } catch (error) {
    const remedy = 'The agent falls back to long polling. For less delay, let WebSocket upgrades through the proxy.';
    return verdict('link', 'warning', `${accepted}, but not over WebSocket: ${messageOf(error)}`, remedy);
  }
  if (self.online) return verdict('link', 'ok', `${accepted}, which is online`);
  return verdict('link', 'warning', `${accepted}, which is offline`, 'Start the agent, or see its log.');
}

async function checkCertificate(endpoint: Endpoint, { socket }: IncomingMessage): Promise<Verdict> {
  if (!(socket instanceof TLSSocket)) {
    if (isLoopback(new URL(endpoint.url).hostname)) return verdict('certificate', 'ok', 'None is needed on loopback');
    return verdict(
      'certificate',
      'warning',
      'Plain HTTP: the network can read tokens and jobs',
      'Start the controller without --insecure-http.',
    );
  }
  const expiry = new Date(socket.getPeerCertificate().valid_to);
  try {
    await endpoint.json({ path: '/healthz', idleMs: PATIENCE_MS });
  } catch (error) {
    return failure('certificate', error);
  }
  const message = `Trusted, and valid until ${expiry.toISOString().slice(0, 10)}`;
  if (expiry.getTime() - Date.now() > EXPIRY_WARNING_DAYS * DAY_MS) return verdict('certificate', 'ok', message);
  return verdict('certificate', 'warning', message, "Renew the controller's certificate, and send it SIGHUP.");
}

function checkClock({ headers }: IncomingMessage): Verdict {
  const ahead = Date.now() - (Date.parse(headers.date ?? '') + 500);
  if (Number.isNaN(ahead)) return verdict('clock', 'skipped', 'The controller sent no date');
  if (Math.abs(ahead) < SKEW_MS.warning) return verdict('clock', 'ok', "Within 5 seconds of the controller's");
  const message = `${formatDuration(Math.abs(ahead))} ${ahead > 0 ? 'ahead of' : 'behind'} the controller's`;
  return verdict(
    'clock',
    Math.abs(ahead) < SKEW_MS.failed ? 'warning' : 'failed',
    message,
    'Keep both hosts on time with NTP.',
  );
}
