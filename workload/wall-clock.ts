/** An instant as a clock on the wall shows it. The numbers are zero-padded. */
export type WallClock = Record<'year' | 'month' | 'day' | 'hour' | 'minute' | 'second', string>;

// Building a formatter costs a hundred times as much as using one.
const formatters = new Map<string, Intl.DateTimeFormat>();

/** Without a zone, the host's own. */
export function wallClock(instant: number, zone?: string): WallClock {
  if (zone !== undefined) {
    const parts = formatterFor(zone).formatToParts(instant);
    return Object.fromEntries(parts.map(({ type, value }) => [type, value])) as WallClock;
  }
  // Date, unlike Intl, does not page several megabytes of locale data into the agent.
  const date = new Date(instant);
  const pad = (value: number): string => String(value).padStart(2, '0');
  return {
    year: String(date.getFullYear()),
    month: pad(date.getMonth() + 1),
    day: pad(date.getDate()),
    hour: pad(date.getHours()),
    minute: pad(date.getMinutes()),
    second: pad(date.getSeconds()),
  };
}

export function isoDate({ year, month, day }: WallClock): string {
  return `${year}-${month}-${day}`;
}

export function dateAndTime(clock: WallClock): string {
  return `${isoDate(clock)} ${clock.hour}:${clock.minute}:${clock.second}`;
}

export function isTimeZone(zone: string): boolean {
  try {
    formatterFor(zone);
    return true;
  } catch {
    return false;
  }
}

export function isCalendarDate(text: string): boolean {
  const instant = Date.parse(`${text}T00:00:00Z`);
  return !Number.isNaN(instant) && new Date(instant).toISOString().startsWith(text);
}

function formatterFor(timeZone: string): Intl.DateTimeFormat {
  const key = timeZone.toLowerCase();
  let formatter = formatters.get(key);
  if (formatter === undefined) {
    const two = '2-digit';
    const fields = { year: 'numeric', month: two, day: two, hour: two, minute: two, second: two } as const;
    formatter = new Intl.DateTimeFormat('en-US', { timeZone, hourCycle: 'h23', ...fields });
    formatters.set(key, formatter);
  }
  return formatter;
}
