import { X509Certificate } from 'node:crypto';
import type { ConnectionOptions } from 'node:tls';
import { Problem } from '../../workload/problem.ts';

/** The subject of a certificate authority that a controller made for itself starts with this. */
export const OWN_AUTHORITY_NAME = 'CN=Outrider controller authority';

export type Trust = Pick<ConnectionOptions, 'ca' | 'checkServerIdentity' | 'rejectUnauthorized' | 'servername'>;

/** Trusts one authority alone, or the system's if none is given. */
export function trustIn(ca: string | null | undefined): Trust {
  if (ca === null || ca === undefined) return {};
  // A controller's own authority signs for that controller only, so its signature is proof under any host name.
  return subjectOf(ca).startsWith(OWN_AUTHORITY_NAME) ? { ca, checkServerIdentity: () => undefined } : { ca };
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);
}

function subjectOf(certificate: string): string {
  try {
    return new X509Certificate(certificate).subject;
  } catch {
    const remedy = 'It must be the text that starts with -----BEGIN CERTIFICATE-----.';
    throw new Problem('invalid', 'The certificate authority ("ca") is not a certificate in PEM form.', remedy);
  }
}
