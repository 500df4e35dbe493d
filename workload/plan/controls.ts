import { DEFAULT_PRIORITY, URGENT_PRIORITY, type Need, type Recovery } from '../definitions/control-schemas.ts';
import type { Opens } from '../definitions/file-schemas.ts';
import type { JobDefinition } from '../definitions/workload-schema.ts';
import type { Job, Marks, Occurrence } from './records.ts';

// Definitions keep their short forms and store no defaults. These read them.

type Controlled = Pick<JobDefinition, 'needs' | 'prompt' | 'opens'>;

const NO_NEEDS: readonly Required<Need>[] = [];

export function needsOf({ needs }: Controlled): readonly Required<Need>[] {
  const full = (need: string | Need): Required<Need> => {
    const { name, quantity = 1, mode = 'exclusive' } = typeof need === 'string' ? { name: need } : need;
    return { name, quantity, mode };
  };
  return needs?.map(full) ?? NO_NEEDS;
}

export function opensOf({ opens = [] }: Controlled): Opens[] {
  return opens.map((entry) => (typeof entry === 'string' ? { path: entry } : entry));
}

/** The entries of `opens` that have not been found, each with its place in the list. */
export function missingFiles(
  owner: Controlled,
  { found, released }: Pick<Marks, 'found' | 'released'>,
): (Opens & { index: number })[] {
  return released ? [] : opensOf(owner).flatMap((opens, index) => (found?.includes(index) ? [] : { ...opens, index }));
}

/** A job that only waits lives inside its agent, and counts against neither slots nor a workstation's limit. */
export function takesSlot(job: Pick<JobDefinition, 'type' | 'with'>): boolean {
  const [type, command] = [job.type?.toLowerCase(), job.with?.command];
  return type !== 'filewatch' && !(type === 'ibmi' && typeof command === 'string' && /^\s*FILEWATCH:/i.test(command));
}

export function promptOf({ prompt }: Controlled): { name?: string; text: string } | undefined {
  return typeof prompt === 'string' ? { text: prompt } : prompt && { text: prompt.name, ...prompt };
}

export function recoveryOf({ recovery }: Pick<JobDefinition, 'recovery'>): Recovery {
  return typeof recovery === 'string' ? { action: recovery } : (recovery ?? {});
}

export function priorityOf({ marks, definition }: Job): number {
  return marks.priority ?? definition.priority ?? DEFAULT_PRIORITY;
}

/** Whether it passes its workstation's limit. */
export function isUrgent(job: Job, { stream }: Occurrence): boolean {
  return !takesSlot(job.definition) || Math.max(priorityOf(job), stream.priority ?? 0) >= URGENT_PRIORITY;
}

export function isNop({ marks, definition }: Job): boolean {
  return marks.nop ?? definition.nop ?? false;
}

/** Whether a waiting job needs an operator, whatever else happens. */
export function awaitsOperator(job: Job): boolean {
  return job.held || priorityOf(job) === 0 || (job.definition.prompt !== undefined && job.marks.reply !== 'yes');
}
