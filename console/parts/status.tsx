import type { VNode } from 'preact';
import type { JobView } from '../../workload/plan/job-view.ts';
import type { JobStatus, OccurrenceStatus } from '../../workload/plan/status.ts';

export type Tone = 'good' | 'bad' | 'busy' | 'warn' | 'idle';

/** Each has a sign of its own, so that none is told by its colour alone. */
export const LOOKS: Record<JobStatus | OccurrenceStatus, readonly [Tone, sign: string, meaning: string]> = {
  PLAN: ['idle', '◷', 'Not yet due'],
  HOLD: ['idle', '‖', 'Waiting'],
  READY: ['idle', '○', 'Free to run'],
  INTRO: ['busy', '→', 'Handed to an agent'],
  WAIT: ['busy', '…', 'Waiting, and will go on by itself'],
  EXEC: ['busy', '►', 'Running'],
  SUCC: ['good', '✓', 'Ended well'],
  ABEND: ['bad', '✕', 'Ended badly'],
  FAIL: ['bad', '!', 'Could not start'],
  LOST: ['bad', '?', 'Its outcome is unknown'],
  STUCK: ['bad', '■', 'Needs an operator after a failure'],
  CANCL: ['idle', '⊘', 'Cancelled'],
  SUPPR: ['idle', '–', 'Suppressed'],
};

export function Badge({
  tone,
  sign,
  title,
  children,
}: {
  tone: Tone;
  sign: string;
  title?: string;
  children: string;
}): VNode {
  return (
    <span class={`badge ${tone}`} title={title}>
      <span aria-hidden="true">{sign}</span>
      {children}
    </span>
  );
}

export function Status({
  of,
}: {
  of: { status: keyof typeof LOOKS } & Partial<Pick<JobView, 'late' | 'held' | 'nop'>>;
}): VNode {
  const [tone, sign, meaning] = LOOKS[of.status];
  return (
    <span class="badges">
      <Badge {...{ tone, sign }} title={meaning}>
        {of.status}
      </Badge>
      {(['late', 'held', 'nop'] as const).map(
        (flag) =>
          of[flag] && (
            <span key={flag} class="badge warn">
              {flag}
            </span>
          ),
      )}
    </span>
  );
}
