import { once } from 'node:events';
import { createServer, isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { quote } from '../workload/names.ts';
import { errorCode, messageOf, Problem } from '../workload/problem.ts';

export interface ListenAddress {
  readonly host: string;
  /** 0 for any free port. */
  readonly port: number;
}

const WILDCARDS: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export function parseListenAddress(text: string): ListenAddress {
  const [, bracketed, plain, port] = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  const host = bracketed ?? plain;
  if (host !== undefined && Number(port) <= 65_535) return { host, port: Number(port) };
  throw new Problem(
    'invalid',
    `--listen must be HOST:PORT, not ${quote(text)}.`,
    'For example 127.0.0.1:31116, 0.0.0.0:31116 or [::]:31116.',
  );
}

/** Where a client on this host finds the controller. */
export function localUrl({ host, port }: ListenAddress, tls: boolean): string {
  const target = WILDCARDS[host] ?? host;
  return `${tls ? 'https' : 'http'}://${isIPv6(target) ? `[${target}]` : target}:${port}`;
}

/** Where the other controllers of a cluster are likely to find it. On a wildcard, that is the address that reaches the database. */
export function peerUrl(address: ListenAddress, tls: boolean, towardDatabase: string | undefined): string {
  if (!(address.host in WILDCARDS)) return localUrl(address, tls);
  const own = Object.values(networkInterfaces()).flatMap((list) => list?.filter(({ internal }) => !internal) ?? []);
  const usable = own.filter(
    ({ family, address: one }) => family === 'IPv4' || (address.host === '::' && one === towardDatabase),
  );
  const chosen = usable.find(({ address: one }) => one === towardDatabase) ?? usable[0];
  return localUrl({ ...address, host: chosen?.address ?? address.host }, tls);
}

/** Tried before anything is stored, so that the commonest failure to start leaves nothing behind. */
export async function requireFreeAddress(address: ListenAddress): Promise<void> {
  const probe = createServer((socket) => socket.destroy());
  await once(probe.listen(address), 'listening').catch((error: unknown) => {
    throw listenProblem(address, error);
  });
  await once(probe.close(), 'close');
}

export function listenProblem({ host, port }: ListenAddress, error: unknown): Problem {
  const causes: Record<string, [cause: string, remedy: string]> = {
    EADDRINUSE: ['the port is already in use', 'Stop the program that has it, or choose another port with --listen.'],
    EACCES: ['permission denied', 'Choose a port above 1023 with --listen.'],
  };
  const [cause, remedy] = causes[errorCode(error) ?? ''] ?? [
    messageOf(error),
    "Give --listen one of this host's addresses.",
  ];
  return new Problem('conflict', `Cannot listen on ${host}:${port}: ${cause}.`, remedy);
}
