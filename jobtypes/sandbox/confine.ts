import { basename } from 'node:path';
import { isGranted } from '../../workload/definitions/permission-schemas.ts';
import type { JobDefinition } from '../../workload/definitions/workload-schema.ts';
import { checksItself } from '../../workload/plan/abilities.ts';
import type { CommandSetting, ProcessCommand, ProcessRequest } from '../launcher.ts';
import type { Layer } from './file-view.ts';
import type { Enforcer } from './find-bubblewrap.ts';
import {
  denial,
  locateProgram,
  matchesVariable,
  resolveGrants,
  SYSTEM_PATH,
  type Grants,
  type Surroundings,
} from './grants.ts';
import { inBubblewrap, OWN_FOLDER, type Enclosure } from './in-bubblewrap.ts';
import { ulimitCommands, underUlimits } from './limits/resource-limits.ts';
import { isWithinAny, locate, locateDenied, type Located } from './locate.ts';
import { ceilingOf, grantsUnder, requireRunnable, unconfinedRefusal } from './policy-rules.ts';
import { requiresSandbox } from './policy-schema.ts';
import { interpretersOf } from './programs.ts';
import { Recent } from './recent.ts';
import type { SandboxHost } from './sandbox-host.ts';
import { systemFiles } from './system-files.ts';

/** A job, with the limits that the policy leaves it. */
export type Restrictions = Pick<JobDefinition, 'type' | 'permissions' | 'limits' | 'env'>;

export interface Confinement {
  readonly job: Restrictions;
  readonly host: SandboxHost;
  readonly inCgroup: boolean;
  /** Whether its output passes through a filter that takes the sandbox's end record out. */
  readonly reports: boolean;
}

export interface Confined extends Partial<Omit<Enclosure, 'command'>> {
  readonly command: ProcessCommand;
}

// The join token, and the password of the proxy that the link goes through.
const AGENTS_OWN = /^(OUTRIDER_|__o_|(HTTPS?|ALL|NO)_PROXY$)/i;

const hidden = new Recent(1000, (paths: readonly string[]) =>
  Promise.all(paths.map((path) => locateDenied(path, '/'))),
);

export function isSandboxed(job: Restrictions): boolean {
  return job.permissions !== undefined || checksItself(job);
}

/** Turns a job type's command into one that runs within the job's permissions and limits, or throws a denial. */
export async function confine(request: ProcessRequest, setting: CommandSetting, how: Confinement): Promise<Confined> {
  const { job, host, inCgroup } = how;
  const limitsFor = (inNamespace: boolean): string =>
    ulimitCommands(job.limits, { inCgroup, inNamespace, uid: setting.account.uid });
  const withLimits = (command: ProcessCommand): Confined => ({
    command: { ...command, program: command.argv[0], argv: underUlimits(limitsFor(false), setting.name, command.argv) },
  });
  if (!isSandboxed(job)) {
    if (requiresSandbox(host.policy)) throw unconfinedRefusal();
    return withLimits(await request.command(setting));
  }

  const enforcer = await host.enforcer();
  const from = { cwd: setting.cwd, searchPath: job.env?.PATH ?? SYSTEM_PATH };
  const most = await ceilingOf(host.policy);
  const systemPlaces = enforcer.kind === 'none' ? [] : (await systemFiles()).common;
  const asked = await askedFor(job, request.reads ?? [], from);
  const grants = await withHidden(most ? grantsUnder(most, asked, systemPlaces) : asked, host.hidden);
  const withVariables = (command: ProcessCommand): ProcessCommand => ({
    ...command,
    env: variablesOf(command.env, grants, host.env),
  });
  if (enforcer.kind === 'none') {
    requireNoKernelNeeded(job, enforcer);
    const sandbox = { grants, byKernel: false, temporary: setting.temporaryFolder() };
    return withLimits(withVariables(await request.command({ ...setting, sandbox })));
  }

  const placed = new Map<string, Layer>();
  const bring: CommandSetting['bring'] = (source, { writable, inPlace } = {}) => {
    const path = inPlace ? source : `${OWN_FOLDER}/${basename(source)}`;
    placed.set(path, { kind: 'host', source, writable });
    return path;
  };
  // Deno must be able to tell its temporary folder from the host's.
  const isTmpTaken = checksItself(job) || isWithinAny('/tmp', [...grants.read, ...grants.write]);
  const sandbox = { grants, byKernel: true, temporary: isTmpTaken ? `${OWN_FOLDER}/tmp` : '/tmp' };
  const place: CommandSetting['place'] = (name, text, how) => bring(setting.place(name, text, how), how);
  const command = withVariables(await request.command({ ...setting, sandbox, place, bring }));
  const own = placed.has(command.argv[0] ?? '') ? [] : [await ownProgram(command.argv[0] ?? '', from)];
  const programs = await withInterpreters(own, grants, from);
  for (const program of programs) if (most) requireRunnable(most, program, systemPlaces);
  const rest = { placed, programs, limits: limitsFor(true), reports: how.reports };
  return inBubblewrap(command, { ...setting, sandbox }, { enforcer, ...rest });
}

/** What a job names itself, such as its input, is granted with it. */
async function askedFor(job: Restrictions, reads: readonly string[], from: Surroundings): Promise<Grants> {
  const grants = await resolveGrants(job.permissions ?? {}, from);
  const named = await Promise.all(reads.map((path) => locate(path, from.cwd)));
  // Deno starts no program that it has not been granted.
  const run = grants.run ?? (checksItself(job) ? [] : undefined);
  return { ...grants, run, read: [...grants.read, ...named.filter(({ kind }) => kind === 'file')] };
}

async function withHidden(grants: Grants, paths: readonly string[]): Promise<Grants> {
  const places = await hidden.get(paths);
  const exposed = [...grants.read, ...grants.write].find(({ path }) => isWithinAny(path, places));
  if (exposed)
    throw denial(`${exposed.written} is Outrider's own, and cannot be granted.`, 'Take it out of the grants.');
  return { ...grants, deny: { ...grants.deny, read: [...grants.deny.read, ...places] } };
}

async function ownProgram(name: string, from: Surroundings): Promise<Located> {
  const { shell } = await systemFiles();
  return name === shell.written ? shell : locateProgram(name, from);
}

async function withInterpreters(own: Located[], { run, deny }: Grants, from: Surroundings): Promise<Located[]> {
  const listed = typeof run === 'object' && deny.run !== 'any' ? run : [];
  const system = (await systemFiles()).common;
  // With no list, the system's programs have their interpreters already.
  const scripts = [...own, ...listed].filter(
    ({ path }) => run !== undefined || deny.run === 'any' || !isWithinAny(path, system),
  );
  return [...own, ...(await Promise.all(scripts.map((script) => interpretersOf(script, from)))).flat()];
}

function variablesOf(
  own: ProcessCommand['env'],
  { env, deny }: Grants,
  hosts: NodeJS.ProcessEnv,
): Record<string, string> {
  const granted = Object.entries(env.length > 0 ? hosts : {}).flatMap(([name, value = '']) =>
    /^[A-Za-z_]\w*$/.test(name) && !AGENTS_OWN.test(name) && matchesVariable(env, name) ? [[name, value] as const] : [],
  );
  return Object.fromEntries([...granted, ...Object.entries(own)].filter(([name]) => !matchesVariable(deny.env, name)));
}

function requireNoKernelNeeded(job: Restrictions, { cause, remedy }: Extract<Enforcer, { kind: 'none' }>): void {
  if (!checksItself(job)) throw denial(`This host cannot enforce the job's permissions: ${cause}.`, remedy);
  if (isGranted(job.permissions?.run))
    throw denial(`Deno does not confine the programs that it starts, and neither can this host: ${cause}.`, remedy);
}
