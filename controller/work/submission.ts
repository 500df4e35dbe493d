import { hostZone } from '../../workload/calendar/zoned-time.ts';
import type { Workload } from '../../workload/definitions/workload-schema.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import { asItWouldBeStored, overlaid, withVariables } from '../../workload/library/combine.ts';
import { Library } from '../../workload/library/library.ts';
import { link } from '../../workload/library/link.ts';
import { requireUnambiguous } from '../../workload/library/stream-names.ts';
import { nameKey } from '../../workload/names.ts';
import { decidersOf } from '../../workload/plan/deciders.ts';
import { withRecoveryWorkstations } from '../../workload/plan/new-occurrence.ts';
import { submitStream } from '../../workload/plan/submit.ts';
import type { Turn } from '../engine/turn.ts';
import { followPredecessors } from '../planning/replication.ts';
import { requireDefinition } from '../store/definition-queries.ts';
import { findOccurrences } from '../store/plan-queries.ts';
import type { Store } from '../store/tables.ts';
import { applyChangeSet } from './change-sets.ts';
import { requireFit } from './check-with-stored.ts';

export interface SubmitRequest {
  /** The name of a stored stream, or a checked workload whose streams are not stored. */
  readonly what: string | Workload;
  readonly key?: string;
  /** A path for its jobs. */
  readonly file?: string;
  /** For a trigger: the agent that saw the file, and the workstation that was watched. */
  readonly seenOn?: { readonly agent: string; readonly workstation?: string };
  readonly holdNote?: string;
  /** Added to each stream's own. */
  readonly variables?: Record<string, string>;
}

export interface Submitted {
  readonly occurrences: OccurrenceId[];
  /** The key had been used: these are the occurrences that it made then. */
  readonly repeated: boolean;
  /** The history from here on covers all that happens to them from now. */
  readonly lastEvent: number;
}

/** Makes an occurrence of each stream, all or none. */
export async function submit(
  turn: Turn,
  { what, key, file, seenOn, holdNote, variables }: SubmitRequest,
  actor: string,
): Promise<Submitted> {
  const { now, state } = turn;
  const { lastEvent } = state;
  const store = await turn.store();
  const earlier = key === undefined ? [] : await findOccurrences(store, { key });
  if (earlier.length > 0) return { occurrences: earlier.map(({ id }) => id), repeated: true, lastEvent };

  const { library: stored } = state.settings;
  const workload = typeof what === 'string' ? undefined : asItWouldBeStored(what, stored);
  const library = workload ? new Library(overlaid(stored.workload, workload)) : stored;
  const written = workload
    ? workload.streams.map((definition) => ({ id: null, definition }))
    : [await requireDefinition(store, 'stream', requireUnambiguous(what as string, stored.all('stream')))];
  const sources = written.map(({ id, definition }) => ({ id, definition: withVariables(definition, variables) }));
  // A resource is shared with all other work, so one that is stored counts as it is, and one that is not gets stored.
  const added = (typeof what === 'string' ? [] : (what.resources ?? [])).filter(
    ({ name }) => !state.settings.resources.has(nameKey(name)),
  );
  const streams = sources.map(({ definition: { runCycles, calendar, optionalCalendar, ...stream } }) => stream);
  requireFit({ streams, resources: [...state.settings.resources.values(), ...added] }, library);

  const site = {
    ...state.site,
    homeOf: (name: string) =>
      added.find((one) => nameKey(one.name) === nameKey(name))?.workstation ?? state.site.homeOf(name),
  };
  const made = [];
  for (const { id: definitionId, definition: source } of sources) {
    const { stream: linked } = link(source, library);
    // Where several agents look, the file may be on that one host alone.
    const followsFile = seenOn && (linked.workstation === undefined || linked.workstation === seenOn.workstation);
    const definition = followsFile ? { ...linked, workstation: seenOn.agent } : linked;
    const identity = {
      id: state.nextId(now) as OccurrenceId,
      definitionId,
      key: key ?? null,
      submittedAt: now,
      submittedBy: actor,
    };
    const deciders = decidersOf(withRecoveryWorkstations(definition), site);
    const scheduledAt = await freeInstant(store, definition.name, now);
    made.push({
      definition,
      deciders,
      event: submitStream(definition, {
        ...identity,
        scheduledAt,
        deciders,
        zone: hostZone(),
        holdNote,
        input: file === undefined ? undefined : { file },
      }),
    });
  }
  if (added.length > 0) await applyChangeSet(turn, { workload: { streams: [], resources: added } }, actor);
  for (const { definition, deciders } of made) await followPredecessors(turn, definition, deciders);
  turn.decide(
    made.map(({ event }) => event),
    actor,
  );
  return { occurrences: made.map(({ event }) => event.occurrence.id), repeated: false, lastEvent };
}

// An occurrence is unique by stream and scheduled time, so two submitted together are a millisecond apart.
// Whole seconds are left to run cycles, which an agent may be planning at this moment.
export async function freeInstant(store: Store, stream: string, now: number): Promise<number> {
  const query = store.selectFrom('occurrences').select('scheduled_at').where('stream_key', '=', nameKey(stream));
  for (let from = now; ; from += 100) {
    const rows = await query
      .where('scheduled_at', '>=', from)
      .where('scheduled_at', '<', from + 100)
      .execute();
    const taken = new Set(rows.map((row) => row.scheduled_at));
    for (let instant = from; instant < from + 100; instant += 1)
      if (instant % 1000 !== 0 && !taken.has(instant)) return instant;
  }
}
