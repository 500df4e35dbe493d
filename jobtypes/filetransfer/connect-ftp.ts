import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { Client, FTPError } from 'basic-ftp';
import { errorCode, messageOf } from '../../workload/problem.ts';
import { LoginFailure } from '../ssh/login-failure.ts';
import { addressOf, idleMs } from '../ssh/login-schema.ts';
import type { Work } from '../worker/work.ts';
import type { FileTransferSettings } from './file-transfer-schema.ts';

const CERTIFICATE_FAULT = /CERT|^UNABLE_TO_|^INVALID_(CA|PURPOSE)$/;

/** Logs in. With TLS, the password is sent only to a server whose certificate is trusted. Throws a LoginFailure. */
export async function connectFtp(settings: FileTransferSettings, secret: Work['secret']): Promise<Client> {
  const { protocol, host, port = protocol === 'ftps' ? 990 : 21, user, passwordSecret } = settings;
  const tls = { host, servername: isIP(host) ? undefined : host, ca: readCa(settings), rejectUnauthorized: true };
  const client = new Client(idleMs(settings));
  let isLoggingIn = false;
  try {
    await (protocol === 'ftps' ? client.connectImplicitTLS(host, port, tls) : client.connect(host, port));
    if (protocol === 'ftpes') await client.useTLS(tls);
    isLoggingIn = true;
    await client.login(user, passwordSecret === undefined ? undefined : secret(passwordSecret));
    isLoggingIn = false;
    await client.useDefaultSettings();
    return client;
  } catch (error) {
    client.close();
    throw explain(addressOf(settings), error, isLoggingIn);
  }
}

function readCa({ ca }: FileTransferSettings): Buffer | undefined {
  try {
    return ca === undefined ? undefined : readFileSync(ca);
  } catch (error) {
    throw new LoginFailure('untrusted', `Cannot read the certificates: ${messageOf(error)}. Check "ca".`);
  }
}

function explain(address: string, error: unknown, isLoggingIn: boolean): LoginFailure {
  const cause = messageOf(error)
    .replace(/^.*:SSL routines:[^:]*:([^:]+):.*/s, 'TLS failed ($1)')
    .replace(/ \(control socket\)$/, '')
    .trim()
    .replace(/\.$/, '');
  if (isLoggingIn && error instanceof FTPError) {
    const remedy = 'Check "user", and the secret that "passwordSecret" names.';
    return new LoginFailure('refused', `The login to ${address} was refused: ${cause}. ${remedy}`);
  }
  if (CERTIFICATE_FAULT.test(errorCode(error) ?? '')) {
    const remedy = `Name its authority's PEM file in "ca", and use a "host" that the certificate has.`;
    return new LoginFailure('untrusted', `The certificate of ${address} is not trusted: ${cause}. ${remedy}`);
  }
  return new LoginFailure(
    'unreachable',
    `Cannot connect to ${address}: ${cause}. Check "host", "port" and "protocol".`,
  );
}
