import { rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { Type, type Static } from '@sinclair/typebox';
import { hashSecret, newSecret, parseJoinToken, type JoinToken } from '../controller-link/credentials.ts';
import { enrol, type Enrolment } from '../controller-link/enrol.ts';
import type { ProxyUse } from '../controller-link/http/proxy.ts';
import { pause } from '../host/clock.ts';
import type { Log } from '../host/daemon-log.ts';
import { readIfPresent, writeDurably } from '../host/durable-file.ts';
import { nullable } from '../workload/definitions/field-schemas.ts';
import { nameKey, quote, WORKSTATION_PATTERN, WORKSTATION_RULE } from '../workload/names.ts';
import { Problem } from '../workload/problem.ts';
import { StateFile } from './state-file.ts';

const Identity = Type.Object({
  name: Type.String(),
  credential: Type.String(),
  ca: nullable(Type.String()),
  /** The hash of the join token that was used. A service file may go on passing it. */
  joinedWith: Type.String(),
});
export type Identity = Static<typeof Identity>;

export interface IdentityRequest {
  readonly controllers: readonly string[];
  readonly name?: string;
  /** For an agent that is not enrolled yet. */
  readonly defaultName?: string;
  readonly token?: string;
  /** An authority to trust in place of the one that the join token names. */
  readonly ca?: string;
  readonly proxy: ProxyUse;
}

const PENDING_FILE = 'pending-credential';
// A controller that is starting beside its agent gets a moment.
const ENROL_TRIES = 4;
const ENROL_RETRY_MS = 700;
const JOIN =
  'Create a join token with "outrider token create --role agent", and pass it with --token and --controller.';

/** The stored identity, or a new one if the agent is given a join token that it has not used. */
export async function establishIdentity(folder: string, request: IdentityRequest, log: Log): Promise<Identity> {
  const file = identityFile(folder);
  const stored = file.read(log);
  const token = request.token === undefined ? undefined : parseJoinToken(request.token);
  if (stored && request.name !== undefined && nameKey(request.name) !== nameKey(stored.name)) {
    const cause = `The data folder ${folder} belongs to agent ${stored.name}, not ${request.name}.`;
    throw new Problem('conflict', cause, 'Leave out --name, or give the new agent its own folder with --data.');
  }
  const fresh = token && hashSecret(token.secret) !== stored?.joinedWith;
  const identity = fresh
    ? await joinWith(token, folder, request, stored)
    : stored && { ...stored, ca: request.ca ?? stored.ca };
  if (identity === undefined) throw new Problem('invalid', `No agent is enrolled in ${folder}.`, JOIN);
  requireController(request);
  file.write(identity);
  rmSync(join(folder, PENDING_FILE), { force: true });
  return identity;
}

export function identityFile(folder: string): StateFile<typeof Identity> {
  return new StateFile(join(folder, 'identity.json'), Identity);
}

async function joinWith(
  token: JoinToken,
  folder: string,
  request: IdentityRequest,
  stored?: Identity,
): Promise<Identity> {
  requireController(request);
  const name = stored?.name ?? request.name ?? request.defaultName ?? hostname().replace(/\..*/, '');
  if (!new RegExp(WORKSTATION_PATTERN).test(name)) {
    throw new Problem('invalid', `${quote(name)} cannot be an agent's name.`, `Pass --name with ${WORKSTATION_RULE}.`);
  }
  // If the answer is lost the token is spent, and only a repeat with the same credential can succeed.
  const pending = join(folder, PENDING_FILE);
  const credential = /^otr_agent_\w{48}$/.exec(readIfPresent(pending) ?? '')?.[0] ?? newSecret('agent');
  writeDurably(pending, credential);
  try {
    const enrolled = await enrolAnywhere(token, { name, credential, previousCredential: stored?.credential }, request);
    return { ...enrolled, credential, joinedWith: hashSecret(token.secret) };
  } catch (error) {
    if (!isUnavailable(error)) rmSync(pending);
    throw error;
  }
}

async function enrolAnywhere(
  token: JoinToken,
  enrolment: Enrolment,
  { controllers, ca, proxy }: IdentityRequest,
): ReturnType<typeof enrol> {
  let failure: unknown;
  for (let tries = 0; tries < ENROL_TRIES; tries += 1) {
    if (tries > 0) await pause(ENROL_RETRY_MS);
    for (const url of controllers) {
      try {
        return await enrol(url, proxy, token, enrolment, ca);
      } catch (error) {
        if (!isUnavailable(error)) throw error;
        failure = error;
      }
    }
  }
  throw failure;
}

function requireController({ controllers }: IdentityRequest): void {
  if (controllers.length > 0) return;
  throw new Problem('invalid', 'The agent has no controller address.', 'Pass --controller https://HOST:PORT.');
}

function isUnavailable(error: unknown): boolean {
  return error instanceof Problem && error.code === 'unavailable';
}
