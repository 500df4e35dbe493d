import { createHash, randomBytes, X509Certificate } from 'node:crypto';
import { Problem } from '../workload/problem.ts';

/** The prefix tells a person, and a secret scanner, what kind of secret it is. */
export type SecretKind = 'api' | 'join' | 'agent' | 'session' | 'link';

export interface JoinToken {
  readonly secret: string;
  /** Of the certificate authority that the controller must prove itself under. */
  readonly fingerprint?: string;
}

export function newSecret(kind: SecretKind): string {
  return `otr_${kind}_${randomBytes(24).toString('hex')}`;
}

/** Secrets are 192 random bits, so a fast hash is as safe as a slow one. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export function fingerprintOf(certificate: string): string {
  return createHash('sha256').update(new X509Certificate(certificate).raw).digest('hex');
}

export function formatJoinToken({ secret, fingerprint }: JoinToken): string {
  return fingerprint === undefined ? secret : `${secret}.${fingerprint}`;
}

export function parseJoinToken(text: string): JoinToken {
  const [, secret, fingerprint] = /^(otr_join_[0-9a-f]{48})(?:\.([0-9a-f]{64}))?$/.exec(text.trim()) ?? [];
  if (secret !== undefined) return { secret, fingerprint };
  const cause = text.startsWith('otr_api_')
    ? 'is an API token, not a join token'
    : 'is not a join token, or was cut short';
  throw new Problem('invalid', `The token ${cause}.`, 'Create one with: outrider token create --role agent');
}
