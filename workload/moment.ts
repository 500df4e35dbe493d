import { parseDuration } from './duration.ts';

export const MOMENT_KEYS = ['earliestStart', 'latestStart', 'deadline'] as const;

export interface ClockMoment {
  readonly kind: 'clock';
  /** `HH:MM` or `HH:MM:SS`. */
  readonly time: string;
  readonly days: number;
  readonly zone?: string;
}

export type Moment = ClockMoment | { readonly kind: 'after'; readonly ms: number };

/** From text that has passed its schema: `+90m`, `22:00`, `04:00 +1d` or `09:00 Asia/Tokyo`. */
export function parseMoment(text: string): Moment {
  if (text.startsWith('+')) return { kind: 'after', ms: parseDuration(text) };
  const [, time = '', days = '0', zone] = /^([\d:]+)(?: ?\+(\d+) ?[dD])?(?: (.+))?$/.exec(text) ?? [];
  return { kind: 'clock', time, days: Number(days), zone };
}

export function formatMoment({ time, days, zone }: ClockMoment): string {
  return [time, days > 0 && `+${days}d`, zone].filter(Boolean).join(' ');
}

export function zoneOf(text: string | undefined): string | undefined {
  const moment = text === undefined ? undefined : parseMoment(text);
  return moment?.kind === 'clock' ? moment.zone : undefined;
}
