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
  /** What it shows to the other controllers of its cluster, where that differs. They ask for it by `PEER_NAME`. */
  readonly peer?: KeyedCertificate;
}

export const PEER_NAME = 'peer.outrider.invalid';

/** The operator's certificate, or else a new one under the authority of the cluster, or of the data folder. */
export async function loadTlsMaterial(
  folder: string,
  listenHost: string,
  operator?: OperatorCertificate,
  shared?: KeyedCertificate,
): Promise<TlsMaterial> {
  if (operator && !shared) return readOperatorCertificate(operator);
  const { issueServerCertificate } = await import('./certificate-authority.ts');
  const authority = shared ?? (await authorityIn(folder));
  const own = await issueServerCertificate(authority, ownNames(listenHost)).catch((error: unknown) => {
    throw damaged(shared ? 'the database' : join(folder, 'tls'), error);
  });
  return operator ? { ...readOperatorCertificate(operator), peer: own } : { ...own, ca: authority.cert };
}

/** A data folder's own authority, which is made on first use. */
export async function authorityIn(folder: string): Promise<KeyedCertificate> {
  const tlsFolder = privateSubfolder(folder, 'tls');
  const [certFile, keyFile] = [join(tlsFolder, 'ca.pem'), join(tlsFolder, 'ca.key')];
  if (readIfPresent(certFile) === undefined) {
    const { cert, key } = await newAuthority();
    // The key first: a certificate on disk means that the authority is whole.
    writeDurably(keyFile, key);
    writeDurably(certFile, cert);
  }
  try {
    return { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
  } catch (error) {
    throw damaged(tlsFolder, error);
  }
}

export async function newAuthority(): Promise<KeyedCertificate> {
  return (await import('./certificate-authority.ts')).createAuthority();
}

function damaged(place: string, error: unknown): Problem {
  const remedy = 'Restore it from a backup. If you delete it, every agent must enrol again.';
  return new Problem('invalid', `The certificate authority in ${place} is damaged: ${messageOf(error)}.`, remedy);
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
