import type { AttemptId } from '../ids.ts';
import type { JobEvent } from './events.ts';
import { inquiryOf } from './job-commands.ts';

/** What a decider tells the agent that is running an attempt. It is harmless when it comes twice. */
export type Signal = { readonly attempt: AttemptId } & (
  { readonly type: 'kill' } | { readonly type: 'reply'; readonly key: string; readonly reply: string }
);

export function signalFor({ type, job }: JobEvent): Signal | undefined {
  if (type === 'job.kill-requested' && job.attempt) return { type: 'kill', attempt: job.attempt.id };
  const { attempt, key = '', reply } = (type === 'job.replied' ? inquiryOf(job) : undefined) ?? {};
  return attempt && reply !== undefined ? { type: 'reply', attempt, key, reply } : undefined;
}
