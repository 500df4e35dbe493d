const UNIT_MS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const;
const TERM = '([0-9]{1,9}(?:\\.[0-9]{1,9})?) ?([mM][sS]|[sSmMhHdD])';

export const DURATION_PATTERN = `^(?:${TERM} ?){1,5}$`;
export const DURATION_RULE = 'a number with a unit (ms, s, m, h or d), such as 90s or 1h30m';

/** Milliseconds, from text that matches DURATION_PATTERN. */
export function parseDuration(text: string): number {
  let total = 0;
  for (const [, amount = '', unit = ''] of text.matchAll(new RegExp(TERM, 'g'))) {
    total += Number(amount) * UNIT_MS[unit.toLowerCase() as keyof typeof UNIT_MS];
  }
  return Math.round(total);
}

/** For people: `350ms`, `4.2s`, `3m07s`, `2h05m`. */
export function formatDuration(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))}ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)}s`;
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes}m${twoDigits(seconds % 60)}s`
    : `${Math.floor(minutes / 60)}h${twoDigits(minutes % 60)}m`;
}

/** For job logs: `h:mm:ss`. */
export function formatElapsed(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  return `${Math.floor(seconds / 3600)}:${twoDigits(Math.floor(seconds / 60) % 60)}:${twoDigits(seconds % 60)}`;
}

function twoDigits(value: number): string {
  return String(value).padStart(2, '0');
}
