import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import { privateSubfolder } from '../../host/data-folder.ts';
import { readIfPresent, writeDurably } from '../../host/durable-file.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { KeyedCertificate } from './certificate-authority.ts';

/** Paths of the operator's own certificate chain and key, and of the authority that agents should pin. */
export interface OperatorCertificate {
  readonly cert: string;
  readonly key: string;
  readonly ca?: string;
}

export interface TlsMaterial extends KeyedCertificate {
  /** Null when clients are to rely on their system's authorities. */
  readonly ca: string | null;
  /** A name that the certificate is good for, if it is not good for loopback addresses. */
  readonly host?: string;
}

/** The operator's certificate, or else a new one under the controller's own authority. */
export async function loadTlsMaterial(
  folder: string,
  listenHost: string,
  operator?: OperatorCertificate,
): Promise<TlsMaterial> {
  if (operator) return readOperatorCertificate(operator);
  const { createAuthority, issueServerCertificate } = await import('./certificate-authority.ts');
  const tlsFolder = privateSubfolder(folder, 'tls');
  const [certFile, keyFile] = [join(tlsFolder, 'ca.pem'), join(tlsFolder, 'ca.key')];
  if (readIfPresent(certFile) === undefined) {
    const { cert, key } = await createAuthority();
    // The key first: a certificate on disk means that the authority is whole.
    writeDurably(keyFile, key);
    writeDurably(certFile, cert);
  }
  try {
    const authority = { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
    return { ...(await issueServerCertificate(authority, ownNames(listenHost))), ca: authority.cert };
  } catch (error) {
    const remedy = 'Restore that folder from a backup. If you delete it, every agent must enrol again.';
    throw new Problem('invalid', `The certificate authority in ${tlsFolder} is damaged: ${messageOf(error)}.`, remedy);
  }
}

function readOperatorCertificate(paths: OperatorCertificate): TlsMaterial {
  try {
    const [cert, key] = [readFileSync(paths.cert, 'utf8'), readFileSync(paths.key, 'utf8')];
    createSecureContext({ cert, key });
    const ca = paths.ca === undefined ? null : new X509Certificate(readFileSync(paths.ca)).toString();
    const certificate = new X509Certificate(cert);
    const host = certificate.checkIP('127.0.0.1')
      ? undefined
      : /DNS:([^*,][^,]*)/.exec(certificate.subjectAltName ?? '')?.[1];
    return { cert, key, ca, host };
  } catch (error) {
    const remedy =
      'Give --tls-cert a PEM certificate chain, --tls-key its unencrypted PEM key, and --tls-ca a PEM root.';
    throw new Problem('invalid', `Cannot use the certificate ${paths.cert}: ${messageOf(error)}.`, remedy);
  }
}

// Outrider's own clients need no name to match. These are for curl and browsers.
function ownNames(listenHost: string): string[] {
  const addresses = Object.values(networkInterfaces()).flatMap((list) => list?.map(({ address }) => address) ?? []);
  const names = ['localhost', '127.0.0.1', '::1', hostname(), listenHost, ...addresses];
  return [...new Set(names)].filter((name) => /^[\w.:-]+$/.test(name) && name !== '0.0.0.0' && name !== '::');
}
