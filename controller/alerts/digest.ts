import { iso } from '../../workload/plan/job-view.ts';
import type { RaisedAlert } from './alert.ts';
import { forHeader, linesOf, linkOf } from './wording.ts';

/** Some alerts in full, and how many there are of each kind in all. */
export interface Digest {
  readonly shown: readonly RaisedAlert[];
  readonly counts: readonly { readonly kind: string; readonly count: number }[];
}

export interface Letter {
  /** The same for as long as it holds the same alerts. */
  readonly id: string;
  readonly subject: string;
  readonly text: string;
}

export function letterOf({ shown, counts }: Digest, consoleUrl: string | undefined): Letter {
  const total = counts.reduce((sum, { count }) => sum + count, 0);
  const tally = `${total} alerts: ${counts.map(({ kind, count }) => `${count} ${kind}`).join(', ')}`;
  const [first] = shown;
  const paragraphs = shown.map((alert) =>
    [...linesOf(alert), iso(alert.at), linkOf(alert, consoleUrl)].filter(Boolean).join('\n'),
  );
  if (total > 1) paragraphs.unshift(`${tally}.`);
  if (total > shown.length) paragraphs.push(`${total - shown.length} more are not listed. See: outrider events`);
  return {
    id: `${first?.id ?? ''}.${total}`,
    subject: forHeader(`[Outrider] ${total === 1 && first ? first.summary : tally}`),
    text: `${paragraphs.join('\n\n')}\n`,
  };
}
