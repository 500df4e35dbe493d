import { Type, type Static } from '@sinclair/typebox';
import { workstation } from '../workload/definitions/field-schemas.ts';
import { Problem } from '../workload/problem.ts';
import { fingerprintOf, type JoinToken } from './credentials.ts';
import { Endpoint } from './http/endpoint.ts';
import type { ProxyUse } from './http/proxy.ts';
import { trustIn } from './http/trust.ts';
import { LINK_ROUTES } from './routes.ts';

const credential = Type.String({ pattern: '^otr_agent_[0-9a-f]{48}$' });

/** The agent draws its own credential and stores it first, so that it can repeat a request whose answer was lost. */
export const Enrolment = Type.Object({
  name: workstation(),
  credential,
  /** Proves the right to a name that is in use. */
  previousCredential: Type.Optional(credential),
});
export type Enrolment = Static<typeof Enrolment>;

const MAX_AUTHORITY_BYTES = 64 * 1024;

/** Exchanges a join token for a credential. Returns the name as the controller spells it, and the authority to trust; null for the system's. */
export async function enrol(
  url: string,
  proxy: ProxyUse,
  token: JoinToken,
  enrolment: Enrolment,
  givenCa?: string,
): Promise<{ name: string; ca: string | null }> {
  const ca = givenCa ?? (token.fingerprint === undefined ? null : await fetchAuthority(url, proxy, token.fingerprint));
  const endpoint = new Endpoint(url, trustIn(ca), proxy);
  try {
    const { name } = await endpoint.json<{ name?: string }>({
      method: 'POST',
      path: LINK_ROUTES.enrol,
      token: token.secret,
      json: enrolment,
      idleMs: 10_000,
    });
    return { name: name ?? enrolment.name, ca };
  } finally {
    endpoint.close();
  }
}

async function fetchAuthority(url: string, proxy: ProxyUse, fingerprint: string): Promise<string> {
  if (!url.startsWith('https:')) {
    throw new Problem(
      'invalid',
      'The join token is from a controller that speaks TLS.',
      `Use ${url.replace('http:', 'https:')}`,
    );
  }
  // Nothing secret goes over this unverified connection, and what comes back is checked against the token.
  const endpoint = new Endpoint(url, { rejectUnauthorized: false }, proxy);
  try {
    const offered = (
      await endpoint.bytes({ path: LINK_ROUTES.authority, idleMs: 10_000 }, MAX_AUTHORITY_BYTES)
    ).toString();
    // Only the certificate that matches is kept: another one beside it would be trusted too.
    const certificates = offered.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [];
    const authority = certificates.find((certificate) => matches(certificate, fingerprint));
    if (authority !== undefined) return `${authority}\n`;
  } finally {
    endpoint.close();
  }
  const cause = `The certificate authority of ${url} does not match the fingerprint in the join token.`;
  throw new Problem('unauthorized', cause, 'Use a token from this controller, and check that nothing intercepts TLS.');
}

function matches(certificate: string, fingerprint: string): boolean {
  try {
    return fingerprintOf(certificate) === fingerprint;
  } catch {
    return false;
  }
}
