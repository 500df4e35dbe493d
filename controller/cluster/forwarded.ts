import type { IncomingMessage } from 'node:http';
import { hashSecret } from '../../controller-link/credentials.ts';
import { Problem } from '../../workload/problem.ts';
import { turnAway, type Visit } from '../front-door.ts';

/** On a request that a follower has passed on: the leader's key, a blank, and the caller's address. */
export const FORWARDED_HEADER = 'x-outrider-forwarded';

/** Turns away a request that was passed on for another leader than the one with `key`, so that none goes round in a circle. */
export function admitForwarded(visit: Visit, key: string | undefined): boolean {
  const [given] = partsOf(visit.request);
  if (given === undefined || isKey(given, key)) return true;
  turnAway(visit, new Problem('unavailable', 'The cluster is changing its leader.', 'Try again in a few seconds.'));
  return false;
}

export function isKey(given: string | undefined, key: string | undefined): boolean {
  return given !== undefined && key !== undefined && hashSecret(given) === hashSecret(key);
}

/** For a request that has been admitted. */
export function callerAddress(request: IncomingMessage): string {
  return partsOf(request)[1] ?? request.socket.remoteAddress ?? '';
}

function partsOf({ headers }: IncomingMessage): string[] {
  return headers[FORWARDED_HEADER]?.toString().split(' ') ?? [];
}
