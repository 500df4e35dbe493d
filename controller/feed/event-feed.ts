import { setImmediate as nextTurn } from 'node:timers/promises';
import { problemBody } from '../../controller-link/http/failures.ts';
import { matchesWildcards } from '../../jobtypes/ssh/wildcards.ts';
import { Problem } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';
import { findEvents, lastEventNumber, type EventView } from '../engine/history.ts';
import type { Store } from '../store/tables.ts';
import { findPosition, formatPosition, positionOf, type Position } from './position.ts';

export interface FeedRequest {
  readonly after: string;
  readonly types?: readonly string[];
  readonly keepAliveMs: number;
  readonly abort: AbortSignal;
  /** Throws a Problem once the reader may no longer read. */
  authorize(): Promise<void>;
}

const PAGE = 200;

const LOSSES = {
  retention: 'Retention has deleted events that follow this position.',
  restore: 'This position is not in the history: the store has been restored or replaced.',
};

/** The history as server-sent events. A page is read only when the last was taken, so a slow reader costs no memory. */
export async function* eventFeed(engine: Engine, request: FeedRequest): AsyncGenerator<string> {
  const { store, signals } = engine;
  const { types, keepAliveMs, abort } = request;
  const start = await findPosition(store, request.after);
  if (start === undefined) {
    yield await positionLost(store, 'restore');
    return;
  }
  let position = start;
  const look = async (): Promise<EventView[] | undefined> => {
    const page = await findEvents(store, { after: position.seq, limit: PAGE });
    return page.length > 0 ? page : undefined;
  };
  const isWanted = ({ type }: EventView): boolean => types?.some((wanted) => matchesWildcards(wanted, type)) ?? true;

  yield mark(position);
  while (!abort.aborted) {
    // The embedded store never yields, so a long history that is filtered out would keep the agents waiting.
    await nextTurn();
    const page = (await signals.until('events', look, abort, keepAliveMs)) ?? [];
    const [first, last] = [page[0], page.at(-1)];
    // After the read, so that no event that follows a revocation is sent.
    const ending =
      (await refusal(request)) ?? (first && first.seq > position.seq + 1 && (await positionLost(store, 'retention')));
    if (ending) {
      yield ending;
      return;
    }
    if (last) position = positionOf(last);
    yield page.filter(isWanted).map(message).join('') + (last && isWanted(last) ? '' : mark(position));
  }
}

function message(event: EventView): string {
  return `id: ${formatPosition(positionOf(event))}\ndata: ${JSON.stringify(event)}\n\n`;
}

/** An id with no data is no event, but moves the reader past those that its filter left out. */
function mark(position: Position): string {
  return `: keep-alive\nid: ${formatPosition(position)}\n\n`;
}

async function refusal(request: FeedRequest): Promise<string | undefined> {
  try {
    await request.authorize();
    return undefined;
  } catch (error) {
    if (error instanceof Problem) return `event: unauthorized\ndata: ${JSON.stringify(problemBody(error))}\n\n`;
    throw error;
  }
}

async function positionLost(store: Store, cause: keyof typeof LOSSES): Promise<string> {
  const [oldest] = await findEvents(store, { limit: 1 });
  const remedy = 'Read the present state from /jobs and /occurrences, and start again with ?after= set to `last`.';
  const data = { cause, message: LOSSES[cause], remedy, oldest: oldest?.seq ?? 0, last: await lastEventNumber(store) };
  return `event: position-lost\ndata: ${JSON.stringify(data)}\n\n`;
}
