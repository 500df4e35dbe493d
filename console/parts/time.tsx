import type { VNode } from 'preact';
import { formatDuration } from '../../workload/duration.ts';
import { preference, Store, useStore } from '../store.ts';

export const LOCAL_ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;
export const zone = preference('zone', ['local', 'utc']);

const formats = new Map<string, Intl.DateTimeFormat>();
const seconds = new Store(Date.now());
setInterval(() => seconds.set(Date.now()), 1000);

function useZone(): string {
  return useStore(zone) === 'utc' ? 'UTC' : LOCAL_ZONE;
}

function timeParts(at: number, timeZone: string): { weekday: string; date: string; time: string; zone: string } {
  const two = '2-digit';
  const fields = {
    weekday: 'short',
    year: 'numeric',
    month: two,
    day: two,
    hour: two,
    minute: two,
    second: two,
  } as const;
  const format =
    formats.get(timeZone) ??
    new Intl.DateTimeFormat('en-GB', { timeZone, hourCycle: 'h23', timeZoneName: 'short', ...fields });
  formats.set(timeZone, format);
  const parts = Object.fromEntries(format.formatToParts(at).map(({ type, value }) => [type, value])) as Record<
    Intl.DateTimeFormatPartTypes,
    string
  >;
  const { weekday, year, month, day, hour, minute, second, timeZoneName } = parts;
  return { weekday, date: `${year}-${month}-${day}`, time: `${hour}:${minute}:${second}`, zone: timeZoneName };
}

/** Always with its zone. Today's date is left out, unless `long`. */
export function Time({ at, long, inZone }: { at: string | null | undefined; long?: boolean; inZone?: string }): VNode {
  const usual = useZone();
  if (!at) return <></>;
  const { weekday, date, time, zone: name } = timeParts(Date.parse(at), inZone ?? usual);
  const day = long ? `${weekday} ${date} ` : date === timeParts(Date.now(), inZone ?? usual).date ? '' : `${date} `;
  return (
    <time dateTime={at} title={at}>
      {day + time} <span class="muted">{name}</span>
    </time>
  );
}

export function Duration({
  of: { startedAt, endedAt },
}: {
  of: { startedAt: string | null; endedAt: string | null };
}): VNode {
  if (startedAt === null) return <></>;
  return endedAt === null ? (
    <Running since={Date.parse(startedAt)} />
  ) : (
    <>{formatDuration(Date.parse(endedAt) - Date.parse(startedAt))}</>
  );
}

function Running({ since }: { since: number }): VNode {
  return <>{formatDuration(Math.max(1, Math.round((useStore(seconds) - since) / 1000)) * 1000).replace('.0s', 's')}</>;
}
