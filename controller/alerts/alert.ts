import type { EventView } from '../engine/history.ts';

/** What a receiver can ask for. */
export const ALERT_KINDS = ['failed', 'lost', 'late', 'overran', 'offline'] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

export interface Alert extends Omit<EventView, 'seq' | 'at' | 'type' | 'actor'> {
  /** Beside the kinds there are notices, which no filter holds back. */
  readonly kind: AlertKind | 'online' | 'dropped' | 'test';
  /** One sentence, with names as they were written. */
  readonly summary: string;
  /** For `failed` and `lost`: whether the job runs again by itself, and the same in a sentence. */
  readonly rerun?: 'yes' | 'no' | 'maybe';
  readonly recovery?: string;
}

export interface RaisedAlert extends Alert {
  /** The same for every try, and for every receiver. */
  readonly id: string;
  readonly at: number;
}
