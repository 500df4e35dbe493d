import { isOccurrenceId } from '../../workload/ids.ts';
import type { JobView, WaitReason } from '../../workload/plan/job-view.ts';
import { isFailure, isOnAgent, isWaiting } from '../../workload/plan/status.ts';
import { Problem } from '../../workload/problem.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { printable } from '../terminal/text.ts';

// Each step back through the predecessors is a request.
const MAX_LOOKED_AT = 200;
const MAX_SHOWN = 10;

const REMEDIES: Partial<Record<WaitReason['kind'], (reason: WaitReason) => string>> = {
  operator: ({ id = '' }) => `outrider release ${id}`,
  inquiry: ({ id = '' }) => `outrider reply ${id} REPLY`,
  reply: ({ id = '' }) => `outrider reply ${id} yes`,
  confirmation: ({ id = '' }) => `outrider confirm ${id} succ`,
  priority: ({ id = '' }) => (isOccurrenceId(id) ? `outrider cancel ${id}` : `outrider priority ${id} 10`),
  paused: ({ name = '' }) => `outrider resume ${name}`,
};

export async function why(options: ClientOptions, id: string): Promise<void> {
  const api = new ApiClient(options);
  const job = await api.get<JobView>(route`/jobs/${id}`);
  const causes = await rootCauses(api, job);
  if (options.json) {
    printJson({ ...job, causes });
    return;
  }
  const further = causes.slice(0, MAX_SHOWN).flatMap((cause) => explain(cause).map((line) => `  ${line}`));
  if (causes.length > MAX_SHOWN) further.push(`  and ${causes.length - MAX_SHOWN} more`);
  print(...[...explain(job), ...(further.length > 0 ? ['', 'It comes down to:', ...further] : [])].map(printable));
}

/** The predecessors, near or far, that do not themselves wait for another job. */
async function rootCauses(api: ApiClient, first: JobView): Promise<JobView[]> {
  const seen = new Set([first.id]);
  const causes = [];
  const queue = [first];
  for (const job of queue) {
    const predecessors = job.waitingFor.flatMap(({ kind, id }) =>
      kind === 'job' || kind === 'stream' ? (id ?? []) : [],
    );
    if (job !== first && (predecessors.length === 0 || predecessors.length < job.waitingFor.length)) causes.push(job);
    for (const id of predecessors) {
      if (seen.has(id) || seen.size >= MAX_LOOKED_AT) continue;
      seen.add(id);
      for (const found of await jobsBehind(api, id)) queue.push(found);
    }
  }
  return [...new Map(causes.map((job) => [job.id, job])).values()];
}

async function jobsBehind(api: ApiClient, id: string): Promise<JobView[]> {
  const open = {
    occurrence: id,
    status: ['HOLD', 'READY', 'INTRO', 'WAIT', 'EXEC', 'ABEND', 'FAIL', 'LOST'],
    limit: MAX_SHOWN,
  };
  try {
    return isOccurrenceId(id) ? await api.get<JobView[]>('/jobs', open) : [await api.get<JobView>(route`/jobs/${id}`)];
  } catch (error) {
    // An agent knows only its own jobs.
    if (error instanceof Problem && error.code === 'not-found') return [];
    throw error;
  }
}

function explain(job: JobView): string[] {
  const { id, stream, name, status, waitingFor, pending, message, agent, startedAt, latestStart } = job;
  const subject = `${stream}.${name} (${id}) is ${status}`;
  const state = isOnAgent(status)
    ? ` on ${agent ?? ''}${startedAt ? ` since ${localTime(startedAt) ?? ''}` : ''}`
    : message
      ? `: ${message}`
      : '';
  const lines = [`${subject}${state}.${waitingFor.length > 0 ? ' It is waiting for:' : ''}`];
  for (const reason of waitingFor.slice(0, MAX_SHOWN)) {
    const remedy = REMEDIES[reason.kind]?.(reason);
    lines.push(`  - ${reason.text}${remedy ? `  (${remedy})` : ''}`);
  }
  if (waitingFor.length > MAX_SHOWN) lines.push(`  - and ${waitingFor.length - MAX_SHOWN} more`);
  if (isFailure(status) && waitingFor.length === 0)
    lines.push(`  To go on: outrider rerun ${id}, or outrider confirm ${id} succ`);
  if (isWaiting(status) && latestStart) lines.push(`  Its latest start is ${localTime(latestStart) ?? ''}.`);
  return [...lines, ...pending.map((command) => `  Queued for agent ${job.decider ?? ''}: ${command}`)];
}
