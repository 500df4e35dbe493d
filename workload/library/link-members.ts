import type { CalendarDefinition } from '../calendar/calendar-schema.ts';
import type { StreamDefinition } from '../definitions/workload-schema.ts';
import { namesIn, type Names } from '../import/zos/names-in.ts';
import { nameKey, quote } from '../names.ts';
import type { Linking } from './linking.ts';

export interface MemberNeeds {
  readonly tables: string[];
  readonly members: Record<string, string>;
  readonly calendar?: CalendarDefinition;
}

/** What tailoring the stream's members can ask for; undefined if it has none. */
export function needsOfMembers(stream: StreamDefinition, linking: Linking): MemberNeeds | undefined {
  const { library } = linking;
  if (stream.jobs.every(({ member }) => member === undefined)) return undefined;
  const [tables, members] = [new Set<string>(), new Map<string, string>()];
  for (const [index, { member }] of stream.jobs.entries()) {
    if (member === undefined) continue;
    const names = namesIn(member, (name) => library.find('member', name)?.text);
    const of = (kind: 'table' | 'member', listed: Names): string[] =>
      listed === 'any'
        ? library
            .all(kind)
            .map(({ name }) => name)
            .sort()
        : listed;
    for (const name of of('table', names.tables)) tables.add(name);
    for (const name of of('member', names.members)) {
      const fetched = library.find('member', name)?.text;
      if (fetched !== undefined) members.set(nameKey(name), fetched);
      else
        linking.warn(
          ['jobs', index],
          `there is no member ${quote(name)} here; while there is none, FETCH fails with OJCV`,
        );
    }
  }
  const { freeWeekdays } = stream;
  // With no calendar, a stream's free days are Saturday and Sunday, but z/OS takes every day for a work day.
  const calendar = library.find('calendar', stream.calendar ?? 'DEFAULT');
  return {
    tables: [...tables],
    members: Object.fromEntries(members),
    calendar: freeWeekdays ? { name: stream.name, ...calendar, freeWeekdays } : calendar,
  };
}
