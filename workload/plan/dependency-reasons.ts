import type { OutsideDependency } from './dependencies.ts';
import type { Entry } from './entries.ts';
import type { WaitReason } from './job-view.ts';
import type { Plan } from './plan.ts';
import type { Job } from './records.ts';
import { jobNamed } from './references.ts';
import type { Edge } from './tally.ts';
import { verdictOnJob } from './verdict.ts';

const WHICH_RUN = { sameDay: 'on the same day', previous: 'before this one', interval: 'within the interval' };

/** The predecessors that a job or an occurrence still waits for, in plain words. */
export function dependencyReasons(plan: Plan, { tally }: Entry): WaitReason[] {
  return (tally?.wanting() ?? []).map((edge) => {
    const { dependency, group } = edge;
    const reason =
      dependency.kind === 'job' ? jobReason(plan.job(dependency.job)) : outsideReason(plan, edge, dependency);
    const isStale = dependency.kind === 'job' && verdictOnJob(plan.job(dependency.job), edge.test) !== edge.verdict;
    const condition = isStale ? ' to be rerun' : dependency.if === undefined ? '' : ` to meet ${dependency.if}`;
    const join = dependency.join ? ` [${group.met} of the ${group.needed} needed are met]` : '';
    return { ...reason, text: reason.text + condition + join };
  });
}

function jobReason({ id, definition: { name }, status }: Job, stream?: string): WaitReason {
  return { kind: 'job', id, name, status, text: `${stream === undefined ? '' : `${stream}.`}${name} (${status})` };
}

function outsideReason(plan: Plan, edge: Edge<Entry>, { stream, job, match }: OutsideDependency): WaitReason {
  const reference = plan.graph.referenceOf(edge);
  const about = (text: string, id?: string): WaitReason => ({ kind: 'stream', id, name: stream, text });
  if (reference?.searched && edge.verdict === 'unresolved') return about(`word of stream ${stream} over the link`);
  if (reference?.best === undefined) return about(`a run of stream ${stream} ${WHICH_RUN[match]}`);
  const { id, status } = reference.best.occurrence;
  if (job === undefined) return about(`stream ${stream} (${status})`, id);
  const target = jobNamed(reference.best, job);
  return target ? jobReason(target.job, stream) : about(`job ${job}, which this run of ${stream} does not have`, id);
}
