import { Type, type Static } from '@sinclair/typebox';
import type { TailoringContext } from '../tailoring/tailor.ts';
import { nameKey } from '../names.ts';
import type { Plan } from '../plan/plan.ts';
import { workstationOf, type Job } from '../plan/records.ts';
import { jobNamed } from '../plan/references.ts';
import { priorityOf } from '../plan/controls.ts';
import { referencesOf } from './job-texts.ts';
import { own, tablesFor, type Scoped } from './scope.ts';

type Tailoring = Pick<TailoringContext, 'owner' | 'calendar' | 'variables' | 'globalTable' | 'tables' | 'members'>;

/** What only the plan knows, for a job whose agent has references to look up or a member to tailor. */
export const JobValues = Type.Object({
  /** By `propertyKey`. */
  properties: Type.Record(Type.String(), Type.String()),
  zone: Type.String(),
  priority: Type.Integer(),
  workstation: Type.Optional(Type.String()),
  streamWorkstation: Type.Optional(Type.String()),
  earliest: Type.Optional(Type.Integer()),
  latest: Type.Optional(Type.Integer()),
  tailoring: Type.Optional(Type.Unsafe<Tailoring>({ type: 'object' })),
});
export type JobValues = Static<typeof JobValues>;

export function propertyKey(job: string, name: string): string {
  return `${nameKey(job)}.${name}`;
}

export function jobValuesOf(plan: Plan, job: Job): JobValues | undefined {
  const { definition, terms } = job;
  if ((definition.substitute ?? definition.envFrom ?? definition.member) === undefined) return undefined;
  const parent = plan.occurrenceEntry(job.occurrenceId);
  const { occurrence } = parent;
  const properties = referencesOf(definition).flatMap((reference) => {
    if (reference.kind !== 'job') return [];
    const value = own(jobNamed(parent, reference.job)?.job.attempt?.properties ?? {}, reference.name);
    return value === undefined ? [] : [[propertyKey(reference.job, reference.name), value] as const];
  });
  return {
    properties: Object.fromEntries(properties),
    zone: occurrence.terms.zone,
    priority: priorityOf(job),
    workstation: workstationOf(job, occurrence),
    streamWorkstation: occurrence.stream.workstation,
    earliest: terms.earliest,
    latest: terms.latest ?? occurrence.terms.latest ?? terms.deadline ?? occurrence.terms.deadline,
    tailoring: definition.member === undefined ? undefined : tailoringOf(occurrence.stream, definition.workstation),
  };
}

function tailoringOf(stream: Scoped, workstation: string | undefined): Tailoring {
  const { tables, defaults, members, calendar } = stream.scope ?? {};
  const variables = Object.fromEntries(
    tablesFor(stream, workstation)
      .toReversed()
      .flatMap((table) => Object.entries(table)),
  );
  return { owner: stream.owner, variables, globalTable: defaults, tables, members, calendar };
}
