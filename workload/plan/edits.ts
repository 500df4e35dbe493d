import { Type, type Static } from '@sinclair/typebox';
import { nameKey } from '../names.ts';
import { Gate, Marks, type Job } from './records.ts';
import type { Whole } from './replicas.ts';

const { nop, priority, released, reply } = Marks.properties;

/** What operators have done to a planned occurrence, in a form that fits another version of its stream. */
export const Edits = Type.Object({
  gate: Type.Pick(Gate, ['released', 'reply']),
  /** Each edit, with the positions of the jobs that have it. */
  jobs: Type.Array(
    Type.Object({
      held: Type.Boolean(),
      cancelled: Type.Boolean(),
      marks: Type.Object({ nop, priority, released, reply }),
      positions: Type.Array(Type.Integer()),
    }),
  ),
});
export type Edits = Static<typeof Edits>;

/** Jobs are matched by name. If all were held or all cancelled, so is a job that is new. */
export function editsOf({ occurrence, jobs }: Whole, names: readonly string[]): Edits | undefined {
  const ordinary = jobs.filter(({ terms }) => terms.recovers === undefined);
  const all = (test: (job: Job) => boolean): boolean => ordinary.length > 0 && ordinary.every(test);
  const forNewJobs = { held: all(({ held }) => held), cancelled: all(({ status }) => status === 'CANCL'), marks: {} };
  const byName = new Map(jobs.map((job) => [nameKey(job.definition.name), editOf(job)]));
  const groups = new Map<string, Edits['jobs'][number]>();
  for (const [index, name] of names.entries()) {
    const edit = byName.get(nameKey(name)) ?? forNewJobs;
    const key = JSON.stringify(edit);
    if (groups.get(key)?.positions.push(index + 1) === undefined) groups.set(key, { ...edit, positions: [index + 1] });
  }
  groups.delete(JSON.stringify({ held: false, cancelled: false, marks: {} }));
  const gate = { released: occurrence.gate.released, reply: occurrence.gate.reply };
  return groups.size > 0 || (gate.released ?? gate.reply) !== undefined
    ? { gate, jobs: [...groups.values()] }
    : undefined;
}

export function withEdits({ occurrence, jobs }: Whole, edits: Edits): Whole {
  const byPosition = new Map(edits.jobs.flatMap((edit) => edit.positions.map((position) => [position, edit])));
  const edited = (job: Job): Job => {
    const edit = byPosition.get(job.position);
    if (edit === undefined || job.terms.recovers !== undefined) return job;
    return { ...job, held: edit.held, status: edit.cancelled ? 'CANCL' : job.status, marks: editOf(edit).marks };
  };
  const { released, reply } = edits.gate;
  return { occurrence: { ...occurrence, gate: { ...occurrence.gate, released, reply } }, jobs: jobs.map(edited) };
}

function editOf(job: Pick<Job, 'held' | 'marks'> & { status?: string }): Omit<Edits['jobs'][number], 'positions'> {
  const { nop, priority, released, reply } = job.marks;
  return { held: job.held, cancelled: job.status === 'CANCL', marks: { nop, priority, released, reply } };
}
