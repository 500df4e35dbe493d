import type { VNode } from 'preact';
import type { JobCommand } from '../../workload/plan/job-commands.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { isFailure, isFinal, isOnAgent, isWaiting } from '../../workload/plan/status.ts';
import { call, route, withQuery, type Query } from '../api.ts';
import { ask } from './dialog.tsx';
import { act } from './notices.tsx';

interface Offer {
  readonly label: string;
  readonly command: JobCommand;
  readonly isFor: (job: JobView) => boolean;
  /** Whether a row of a list offers it too. */
  readonly isUsual?: (job: JobView) => boolean;
  /** What it will do. One that has this asks first. */
  readonly warning?: (job: JobView) => string;
  readonly query?: Query;
}

const waits = ({ status }: JobView): boolean => isWaiting(status);
const runs = ({ status }: JobView): boolean => isOnAgent(status);
const failed = ({ status }: JobView): boolean => isFailure(status);

const OFFERS: readonly Offer[] = [
  {
    ...{ label: 'Rerun', command: 'rerun', isFor: ({ status }) => isFinal(status), isUsual: failed },
    warning: ({ status }) =>
      status === 'LOST'
        ? 'Its outcome is unknown: it may have done its work, or still be running. Look on its host first.'
        : status === 'SUCC'
          ? 'It ended well, and its work will be done a second time.'
          : 'It gets a new attempt. The earlier ones keep their results and logs.',
  },
  { label: 'Release', command: 'release', isFor: ({ held }) => held, isUsual: () => true },
  { label: 'Hold', command: 'hold', isFor: (job) => waits(job) && !job.held },
  {
    label: 'Kill',
    command: 'kill',
    isFor: runs,
    isUsual: () => true,
    warning: () => 'Its processes are ended wherever they are in their work.',
  },
  {
    ...{ label: 'Start now', command: 'waive' },
    isFor: (job) => waits(job) && job.waitingFor.some(({ kind }) => ['job', 'stream', 'time', 'file'].includes(kind)),
    warning: () => 'It no longer waits for its predecessors, its files or its time.',
  },
  {
    label: 'Cancel job',
    command: 'cancel',
    isFor: waits,
    warning: () => 'It will not run, and the jobs that follow it become free to start.',
  },
  {
    ...{ label: 'Mark as SUCC', command: 'confirm', query: { as: 'SUCC' }, isFor: failed },
    warning: () => 'The jobs that follow it become free to start. Its attempt keeps the true result.',
  },
];

export function JobActions({ job, brief }: { job: JobView; brief?: boolean }): VNode {
  const offers = OFFERS.filter(({ isFor, isUsual }) => isFor(job) && (!brief || isUsual?.(job)));
  return (
    <>
      {offers.map((offer) => (
        <button
          key={offer.label}
          class={!brief && offer.isUsual?.(job) && offer.command !== 'kill' ? 'primary' : undefined}
          aria-label={brief ? `${offer.label} ${job.name}` : undefined}
          onClick={() => choose(offer, job)}
        >
          {offer.label}
        </button>
      ))}
    </>
  );
}

function choose({ label, command, warning, query }: Offer, job: JobView): void {
  // If someone else has rerun it since it was shown, the command is refused.
  const perform = async ({ onward }: { onward?: string } = {}): Promise<string> =>
    outcome(
      `${label}: ${job.name}`,
      await call('POST', withQuery(route`/jobs/${job.id}/${command}`, { ...query, onward, ifAttempts: job.attempts })),
    );
  if (warning === undefined) {
    void act(perform);
    return;
  }
  ask({
    ...{
      title: `${label}: ${job.stream} › ${job.name}`,
      verb: label,
      perform,
      isDestructive: command !== 'rerun' || job.status !== 'ABEND',
    },
    body: (
      <>
        <p>{warning(job)}</p>
        {command === 'rerun' && (
          <label class="check">
            <input type="checkbox" name="onward" value="true" /> Also rerun all that follows it
          </label>
        )}
      </>
    ),
  });
}

export function outcome(what: string, jobs: readonly JobView[]): string {
  const agent = jobs.find(({ pending }) => pending.length > 0)?.decider;
  return agent ? `${what} is queued until ${agent} is linked again.` : `${what} is done.`;
}
