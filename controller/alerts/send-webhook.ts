import { createHmac } from 'node:crypto';
import http from 'node:http';
import https from 'node:https';
import { checkServerIdentity } from 'node:tls';
import { proxyFor, Tunnel } from '../../controller-link/http/proxy.ts';
import { VERSION } from '../../host/installation.ts';
import { iso } from '../../workload/plan/job-view.ts';
import type { RaisedAlert } from './alert.ts';
import type { ReceiverSettings, Webhook } from './receiver-settings.ts';
import { forChat, linesOf, linkOf } from './wording.ts';

// Standard Webhooks advises 15 to 30 seconds.
const TIMEOUT_MS = 15_000;

/** The receiver answered, but not with a success. Its body is left out, since viewers see the message. */
export class BadAnswer extends Error {
  constructor(
    readonly status: number,
    readonly retryAfterMs: number,
  ) {
    super(`it answered ${status}${status >= 300 && status < 400 ? ', and redirects are not followed' : ''}`);
  }
}

/** Posts one alert, signed as the Standard Webhooks specification says. */
export async function sendWebhook(
  { url, secret = '' }: Webhook,
  { consoleUrl, ca }: ReceiverSettings,
  alert: RaisedAlert,
  signal: AbortSignal,
): Promise<void> {
  const { id, at, ...data } = alert;
  const link = linkOf(alert, consoleUrl);
  const text = [...linesOf(alert).map(forChat), ...(link ? [link] : [])].join('\n');
  const body = JSON.stringify({ type: `alert.${alert.kind}`, timestamp: iso(at), text, data: { ...data, link } });
  const timestamp = Math.floor(Date.now() / 1000);
  const key = Buffer.from(secret.replace(/^whsec_/, ''), 'base64');
  const headers = {
    'content-type': 'application/json',
    'user-agent': `outrider/${VERSION}`,
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`,
  };
  const { statusCode = 0, headers: answer } = await post(new URL(url), body, { headers, ca, signal });
  if (statusCode < 200 || statusCode >= 300) throw new BadAnswer(statusCode, Number(answer['retry-after']) * 1000 || 0);
}

function post(url: URL, body: string, options: https.RequestOptions): Promise<http.IncomingMessage> {
  const proxy = proxyFor(url.href, 'except-loopback');
  const host = url.hostname.replace(/^\[|\]$/g, '');
  return new Promise((resolve, reject) => {
    const request = (url.protocol === 'https:' ? https : http).request(url, {
      ...options,
      method: 'POST',
      rejectUnauthorized: true,
      agent: proxy ? new Tunnel(proxy) : false,
      // In a tunnel to an IP address, Node would check the certificate against the proxy's name.
      checkServerIdentity: (_name, certificate) => checkServerIdentity(host, certificate),
    });
    const timer = setTimeout(() => request.destroy(new Error(`no answer within ${TIMEOUT_MS / 1000}s`)), TIMEOUT_MS);
    request.on('response', (response) => resolve(response.destroy())).on('error', reject);
    request.on('close', () => {
      clearTimeout(timer);
      reject(new Error('the connection closed without an answer'));
    });
    request.end(body);
  });
}
