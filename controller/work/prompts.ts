import { Type, type Static } from '@sinclair/typebox';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import { isOccurrenceId, type JobId, type OccurrenceId } from '../../workload/ids.ts';
import { didYouMean, nameKey, quote } from '../../workload/names.ts';
import { promptOf } from '../../workload/plan/controls.ts';
import { inquiryOf, questionOf } from '../../workload/plan/job-commands.ts';
import { iso, isoTime } from '../../workload/plan/job-view.ts';
import { asksToStart } from '../../workload/plan/occurrence-commands.ts';
import type { Plan } from '../../workload/plan/plan.ts';
import { isActive } from '../../workload/plan/status.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import { commandJob, commandOccurrence, type Commanded } from './operations.ts';

export const PromptView = Type.Object({
  id: Type.String({ description: 'Of the job or the occurrence that asks' }),
  kind: oneOf(
    ['start', 'recovery', 'confirmation', 'inquiry'],
    'A confirmation is answered with confirm, the others with reply',
  ),
  name: nullable(Type.String()),
  text: Type.String(),
  stream: Type.String(),
  job: nullable(Type.String({ description: "The job's name" })),
  scheduledAt: isoTime,
  reply: nullable(oneOf(['no'], 'It has been answered no, and waits for a yes')),
});
export type PromptView = Static<typeof PromptView>;

/** The questions of the occurrences that are due, oldest first. */
export function openPrompts(plan: Plan): PromptView[] {
  const prompts: PromptView[] = [];
  for (const occurrence of plan.occurrences().sort((a, b) => a.scheduledAt - b.scheduledAt)) {
    const { id, stream, status, gate } = occurrence;
    if (status === 'PLAN') continue;
    const place = { stream: stream.name, scheduledAt: iso(occurrence.scheduledAt) };
    const { name = null, text } = promptOf(stream) ?? {};
    if (text !== undefined && asksToStart(occurrence) && (isActive(status) || status === 'HOLD'))
      prompts.push({ id, kind: 'start', name, text, ...place, job: null, reply: gate.reply === 'no' ? 'no' : null });
    for (const job of plan.jobsOf(id)) {
      const { step, reply } = job.marks;
      const question =
        step === 'confirmation' ? { text: `It ended ${job.status}. Confirm its result.` } : questionOf(job);
      if (question === undefined) continue;
      const kind = inquiryOf(job)
        ? 'inquiry'
        : step === undefined
          ? 'start'
          : step === 'confirmation'
            ? step
            : 'recovery';
      prompts.push({
        id: job.id,
        kind,
        name: null,
        ...question,
        ...place,
        job: job.definition.name,
        reply: reply === 'no' ? 'no' : null,
      });
    }
  }
  return prompts;
}

/** One reply to a named prompt answers all who are asking it now. Later occurrences ask again. */
export async function replyByName(turn: Turn, name: string, value: string, actor: string): Promise<Commanded> {
  const named = openPrompts(turn.state.plan).filter((prompt) => prompt.name !== null);
  const askers = named.filter((prompt) => nameKey(prompt.name ?? '') === nameKey(name));
  if (askers.length === 0) {
    const hint = didYouMean(
      name,
      named.map((prompt) => prompt.name ?? ''),
    );
    throw new Problem('not-found', `No open prompt is named ${quote(name)}.`, `${hint}See: outrider prompts`);
  }
  const all: Commanded[] = [];
  const wish = { command: 'reply', value, actor } as const;
  for (const { id } of askers) {
    // An earlier reply may have led to this asker being suppressed.
    if (isOccurrenceId(id)) all.push(await commandOccurrence(turn, id as OccurrenceId, wish));
    else if (questionOf(turn.state.plan.job(id as JobId))) all.push(await commandJob(turn, id as JobId, wish));
  }
  return { jobs: [...new Set(all.flatMap(({ jobs }) => jobs))], orders: all.flatMap(({ orders }) => orders) };
}
