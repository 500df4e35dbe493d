import type { StreamDefinition } from '../definitions/workload-schema.ts';
import type { LinkedStream } from '../library/link.ts';
import { MOMENT_KEYS, zoneOf } from '../moment.ts';
import { nameKey } from '../names.ts';
import { ABILITY } from './abilities.ts';
import { needsOf, opensOf } from './controls.ts';

/** Who says when the jobs of a stream start. Where this names no agent, the controller does. */
export interface Deciders {
  /** By position, from 0. */
  readonly jobs?: readonly (string | null)[];
  readonly agents?: readonly string[];
  readonly keeper?: string;
}

export interface Site {
  /** The name of the fault-tolerant agent that a workstation is, if it is one. */
  faultTolerant(workstation: string, ability?: string): string | undefined;
  /** The workstation that a resource belongs to, if any. */
  homeOf(resource: string): string | undefined;
}

/** A fault-tolerant agent decides its own jobs, except those that take a share of something that others count too. */
export function decidersOf(stream: LinkedStream, site: Site): Deciders {
  const ability = usesImportKeys(stream) ? ABILITY.imports : undefined;
  const agents = stream.jobs.map(
    ({ workstation = stream.workstation }) => workstation && site.faultTolerant(workstation, ability),
  );
  const isLocal = (needer: Pick<StreamDefinition, 'needs' | 'opens'>, agent: string): boolean =>
    needsOf(needer).every(({ name }) => nameKey(site.homeOf(name) ?? '') === nameKey(agent)) &&
    opensOf(needer).every(({ workstation = agent }) => nameKey(workstation) === nameKey(agent));
  // The files of a stream are looked for on its own workstation, which need not be that of its jobs.
  const outer = { ...stream, opens: opensOf(stream).map((opens) => ({ workstation: stream.workstation, ...opens })) };
  const jobs = stream.jobs.map((job, index) => {
    const agent = agents[index];
    return agent && isLocal(job, agent) && isLocal(outer, agent) ? agent : null;
  });
  const named = [...new Set(jobs)].filter((agent) => agent !== null);
  if (named.length === 0 || (countsAcrossJobs(stream) && new Set(jobs).size > 1)) return {};
  return { jobs, agents: named, ...(new Set(agents).size === 1 && { keeper: named[0] }) };
}

/** Whether the stream has a control that only works with a single decider. */
export function countsAcrossJobs({ limit, needs, opens, overlap }: StreamDefinition): boolean {
  return limit !== undefined || Boolean(needs?.length) || Boolean(opens?.length) || overlap === 'skip';
}

/** An agent that does not know these keys would start jobs at other times, or without their values. */
function usesImportKeys({
  scope,
  variables,
  freeWeekdays,
  latestStartOf,
  runCycles = [],
  ...stream
}: LinkedStream): boolean {
  return (
    (scope ?? variables ?? freeWeekdays ?? latestStartOf) !== undefined ||
    runCycles.some(({ dayOffset, earliestStart }) => dayOffset ?? earliestStart) ||
    [stream, ...runCycles, ...stream.jobs].some((owner) => MOMENT_KEYS.some((key) => zoneOf(owner[key])))
  );
}
