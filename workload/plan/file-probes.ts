import { Type, type Static } from '@sinclair/typebox';
import { filledText, name } from '../definitions/field-schemas.ts';
import { MAX_PATH_LENGTH, Opens } from '../definitions/file-schemas.ts';
import { occurrenceOf, type JobId } from '../ids.ts';
import { missingFiles } from './controls.ts';
import type { Entry } from './entries.ts';
import type { PlanEvent } from './events.ts';
import { gateEvent } from './gate.ts';
import type { Plan } from './plan.ts';
import { marked } from './records.ts';

/** Asks an agent to say when one `opens` of a job or an occurrence holds. Its id is `OWNER/INDEX`. */
export const Probe = Type.Object({
  id: name(),
  ...Opens.properties,
  cwd: Type.Optional(filledText(MAX_PATH_LENGTH, 'For a relative path')),
});
export type Probe = Static<typeof Probe>;

/** The files that are now all that something waits for. */
export function wantedProbes(plan: Plan): Probe[] {
  return [...plan.seekers].flatMap((entry) => probesOf(entry));
}

/** Once found, a file is not looked at again, as in IBM Workload Scheduler. */
export function takeFound(plan: Plan, probe: string): PlanEvent[] {
  const [id, index] = probe.split('/') as [JobId, string];
  const job = plan.findJob(id);
  const entry = job
    ? plan.jobEntry(id)
    : plan.findOccurrence(occurrenceOf(id)) && plan.occurrenceEntry(occurrenceOf(id));
  if (entry === undefined || !plan.seekers.has(entry) || !probesOf(entry).some((wanted) => wanted.id === probe))
    return [];
  if ('job' in entry)
    return [
      { type: 'job.file-found', job: marked(entry.job, { found: [...(entry.job.marks.found ?? []), Number(index)] }) },
    ];
  const { occurrence } = entry;
  return [gateEvent('occurrence.file-found', occurrence, { found: [...(occurrence.gate.found ?? []), Number(index)] })];
}

export function probesOf(entry: Entry): Probe[] {
  if ('job' in entry) {
    const { id, definition, marks } = entry.job;
    // An IBM i job's user is a profile, which need not be an account of the host.
    const user = definition.type?.toLowerCase() === 'ibmi' ? undefined : definition.user;
    const { cwd, workstation = entry.parent.occurrence.stream.workstation } = definition;
    return missingFiles(definition, marks).map(({ index, ...opens }) => ({
      id: `${id}/${index}`,
      user,
      cwd,
      workstation,
      ...opens,
    }));
  }
  const { id, stream, gate } = entry.occurrence;
  const workstation = stream.workstation ?? entry.jobs[0]?.job.definition.workstation;
  return missingFiles(stream, gate).map(({ index, ...opens }) => ({ id: `${id}/${index}`, workstation, ...opens }));
}
