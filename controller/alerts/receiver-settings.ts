import { X509Certificate } from 'node:crypto';
import { Type, type Static } from '@sinclair/typebox';
import { isLoopback } from '../../controller-link/http/trust.ts';
import { closed, duration, filledText, name, oneOf, workstation } from '../../workload/definitions/field-schemas.ts';
import { parseDuration } from '../../workload/duration.ts';
import { Problem } from '../../workload/problem.ts';
import { ALERT_KINDS } from './alert.ts';

const address = Type.String({
  maxLength: 254,
  pattern: "^[A-Za-z0-9.!#$%&'*+/=?^_`{|}~-]+@[A-Za-z0-9.-]+$",
  title: 'a bare e-mail address, such as ops@example.com',
});

const Webhook = Type.Object(
  {
    url: filledText(2000, 'Only its origin is ever shown'),
    secret: Type.Optional(
      Type.String({
        pattern: '^whsec_[A-Za-z0-9+/]{32,86}={0,2}$',
        title: '"whsec_" and then 24 to 64 bytes in base64',
        description: 'The signing secret. Default: a new one',
      }),
    ),
  },
  closed,
);
export type Webhook = Static<typeof Webhook>;

const Email = Type.Object(
  {
    to: Type.Array(address, { minItems: 1, maxItems: 50 }),
    from: address,
    host: Type.String({ pattern: '^[A-Za-z0-9_.:-]{1,253}$', title: 'a host name or an IP address' }),
    port: Type.Optional(
      Type.Integer({ minimum: 1, maximum: 65_535, description: 'Default: by `tls`, 587, 465 or 25' }),
    ),
    tls: Type.Optional(
      oneOf(['starttls', 'implicit', 'none'], 'Default: implicit on port 465, none on loopback, else starttls'),
    ),
    user: Type.Optional(name()),
    password: Type.Optional(filledText(16_384, 'Never shown')),
    digestEvery: Type.Optional(duration('The least time between two messages. Default: 1m')),
  },
  closed,
);
export type Email = Static<typeof Email>;

export const ReceiverSettings = Type.Object(
  {
    name: workstation(),
    webhook: Type.Optional(Webhook),
    email: Type.Optional(Email),
    kinds: Type.Optional(
      Type.Array(oneOf(ALERT_KINDS), { minItems: 1, uniqueItems: true, description: 'Default: all' }),
    ),
    streams: Type.Optional(Type.Array(name(), { maxItems: 100, description: 'Patterns with * and ?. Default: all' })),
    offlineAfter: Type.Optional(duration('How long an agent must be offline. Default: 2m')),
    consoleUrl: Type.Optional(filledText(500, "The controller's address, as readers of the alerts reach it")),
    ca: Type.Optional(filledText(32_768, "The authority to trust in place of the system's, in PEM form")),
  },
  closed,
);
export type ReceiverSettings = Static<typeof ReceiverSettings>;

const SMTP_PORTS = { starttls: 587, implicit: 465, none: 25 };

/** What the schema cannot check. No message repeats a URL, which may be a secret. */
export function checkSettings({ webhook, email, consoleUrl, ca }: ReceiverSettings): void {
  if ((webhook === undefined) === (email === undefined))
    throw new Problem('invalid', 'A receiver needs exactly one of "webhook" and "email".', 'Add one for each.');
  if (webhook) checkWebhook(webhook);
  if (email) checkEmail(email);
  if (consoleUrl !== undefined) {
    const { username, password, search, hash } = httpUrl(consoleUrl, 'console URL');
    if (username + password + search + hash !== '')
      throw new Problem('invalid', 'The console URL has a login, a query or a fragment.', 'Give the address alone.');
  }
  if (ca !== undefined) checkAuthority(ca);
}

export function smtpRoute({ host, port, tls: given }: Email): Required<Pick<Email, 'host' | 'port' | 'tls'>> {
  const tls = given ?? (port === SMTP_PORTS.implicit ? 'implicit' : isLoopback(host) ? 'none' : 'starttls');
  return { host, port: port ?? SMTP_PORTS[tls], tls };
}

export function digestMs({ digestEvery = '1m' }: Email): number {
  return parseDuration(digestEvery);
}

export function graceMs({ offlineAfter = '2m' }: ReceiverSettings): number {
  return parseDuration(offlineAfter);
}

function checkWebhook({ url }: Webhook): void {
  const { protocol, hostname, username, password } = httpUrl(url, "webhook's URL");
  if (username + password !== '' && protocol === 'http:' && !isLoopback(hostname))
    throw new Problem('invalid', "The login in the webhook's URL would be sent in the clear.", 'Use https://.');
}

function checkEmail(email: Email): void {
  const { user, password, host } = email;
  if ((user === undefined) !== (password === undefined))
    throw new Problem('invalid', 'An SMTP login needs both a user and a password.', 'Give both, or neither.');
  if (user !== undefined && smtpRoute(email).tls === 'none' && !isLoopback(host))
    throw new Problem('invalid', 'The SMTP password would be sent in the clear.', 'Use starttls or implicit TLS.');
  if (host.split(':').length === 2)
    throw new Problem('invalid', 'The SMTP host has a port in it.', 'Give the port apart from the host.');
}

function checkAuthority(ca: string): void {
  try {
    new X509Certificate(ca);
  } catch {
    const remedy = 'It must be the text that starts with -----BEGIN CERTIFICATE-----.';
    throw new Problem('invalid', 'The certificate authority ("ca") is not a certificate in PEM form.', remedy);
  }
}

function httpUrl(text: string, what: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new Problem('invalid', `The ${what} is not an http:// or https:// URL.`, 'Write it as https://HOST/PATH.');
}
