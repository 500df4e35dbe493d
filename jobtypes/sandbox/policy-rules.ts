import { amountOf, LIMIT_KINDS, type Limits } from '../../workload/definitions/permission-schemas.ts';
import { covers, netRules } from '../../workload/net-rule.ts';
import type { Problem } from '../../workload/problem.ts';
import { denial, matchesVariable, resolveGrants, SYSTEM_PATH, type Grants, type GrantSet } from './grants.ts';
import { isWithinAny, type Located } from './locate.ts';
import { allowsType, type Policy } from './policy-schema.ts';

// Each of these throws a denial that names the rule.

export function requireType(policy: Policy, type: string): void {
  if (!allowsType(policy, type)) throw broken('types', `allows only ${list(policy.types)}, and this job is ${type}`);
}

export function requireUser({ users, root }: Policy, { name, uid }: { name: string; uid?: number }): void {
  if (root === false && uid === 0) throw broken('root', `is false, and this job would run as ${name}`);
  if (users && !users.includes(name)) throw broken('users', `allows only ${list(users)}, not ${name}`);
}

export function unconfinedRefusal(): Problem {
  const cause = 'Denied by the host\'s policy: "sandbox" is required, and this job has no permissions.';
  return denial(cause, 'Give it a permissions block, which may be empty, or pass --sandbox.');
}

/** The job's limits, and the policy's where it sets none. */
export function limitsUnder(policy: Policy, asked: Limits | undefined): Limits | undefined {
  for (const kind of LIMIT_KINDS) {
    if ((amountOf(asked, kind) ?? 0) > (amountOf(policy.limits, kind) ?? Infinity))
      throw broken(`limits.${kind}`, `is ${policy.limits?.[kind] ?? ''}, and this job asks for ${asked?.[kind] ?? ''}`);
  }
  return policy.limits ? { ...policy.limits, ...asked } : asked;
}

/** The policy's permissions as they stand now. A link that a job could have made, or could remove, must not move them. */
export async function ceilingOf({ permissions }: Policy): Promise<Grants | undefined> {
  if (permissions === undefined) return undefined;
  const most = await resolveGrants(permissions, { cwd: '/', searchPath: SYSTEM_PATH });
  const isFirm = ({ links }: Located): boolean => !links.some(([link]) => isWithinAny(link, most.write));
  const loose = [...most.deny.read, ...most.deny.write].find((place) => !isFirm(place));
  if (loose) throw broken('permissions.deny', `has ${loose.written}, which leads through a link that jobs can change`);
  const run = typeof most.run === 'object' ? most.run.filter(isFirm) : most.run;
  return { ...most, read: most.read.filter(isFirm), write: most.write.filter(isFirm), run };
}

/** The job's grants with the policy's denials, and with its programs where the job names none. */
export function grantsUnder(most: Grants, asked: Grants, systemPlaces: readonly Located[]): Grants {
  const { deny } = most;
  const [mostNet, deniedNet] = [netRules(most.net), netRules(deny.net)];
  for (const place of asked.read) requireReadable(most, place, systemPlaces);
  for (const place of asked.write) {
    if (isWithinAny(place.path, deny.write)) throw forbidden('write', shown(place));
    if (isWithinAny(place.path, deny.read)) throw forbidden('read', shown(place));
    if (!isWithinAny(place.path, most.write)) throw exceeded('write', shown(place));
  }
  for (const [index, rule] of netRules(asked.net).entries()) {
    if (deniedNet.some((outer) => covers(outer, rule))) throw forbidden('net', asked.net[index] ?? '');
    if (!mostNet.some((outer) => covers(outer, rule))) throw exceeded('net', asked.net[index] ?? '');
  }
  for (const name of asked.env) {
    if (matchesVariable(deny.env, name)) throw forbidden('env', name);
    if (!matchesVariable(most.env, name)) throw exceeded('env', name);
  }
  if (asked.run === 'any' && typeof most.run === 'object') throw exceeded('run', 'every program');
  for (const program of typeof asked.run === 'object' ? asked.run : []) requireRunnable(most, program, systemPlaces);
  return {
    ...asked,
    run: asked.run ?? (typeof most.run === 'object' ? most.run : undefined),
    deny: united(asked.deny, deny),
    mostNet: most.net,
  };
}

export function requireReadable(most: Grants, place: Located, systemPlaces: readonly Located[]): void {
  if (isWithinAny(place.path, most.deny.read)) throw forbidden('read', shown(place));
  if (!isWithinAny(place.path, [...most.read, ...most.write, ...systemPlaces])) throw exceeded('read', shown(place));
}

/** A program can be read by whoever may run it, so one that the policy does not list must lie where it allows reading. */
export function requireRunnable(most: Grants, program: Located, systemPlaces: readonly Located[]): void {
  if (program.kind === 'missing') return;
  const { run, deny } = most;
  if (typeof deny.run === 'object' && isWithinAny(program.path, deny.run)) throw forbidden('run', shown(program));
  if (typeof run !== 'object') requireReadable(most, program, systemPlaces);
  else if (!isWithinAny(program.path, run)) throw exceeded('run', shown(program));
}

function united(a: GrantSet, b: GrantSet): GrantSet {
  return {
    read: [...a.read, ...b.read],
    write: [...a.write, ...b.write],
    net: [...a.net, ...b.net],
    env: [...a.env, ...b.env],
    run: a.run === 'any' || b.run === 'any' ? 'any' : [...(a.run ?? []), ...(b.run ?? [])],
  };
}

function shown({ written, path }: Located): string {
  return written === path ? path : `${written} (${path})`;
}

function list(names: readonly string[] = []): string {
  return names.join(', ') || 'nothing';
}

function exceeded(kind: string, what: string): Problem {
  return broken(`permissions.${kind}`, `does not include ${what}`);
}

function forbidden(kind: string, what: string): Problem {
  return broken(`permissions.deny.${kind}`, `forbids ${what}`);
}

function broken(rule: string, how: string): Problem {
  return denial(`Denied by the host's policy: "${rule}" ${how}.`, "Ask for less, or have the host's owner change it.");
}
