import { MOMENT_KEYS } from '../moment.ts';
import type { JobDefinition, StreamDefinition } from './workload-schema.ts';

export interface Rehearsal {
  /** Times of day count, as they would on a controller. */
  readonly keepTimes?: boolean;
  /** Every question that would hold the work up is taken as answered. */
  readonly yes?: boolean;
}

/** A stream as `outrider run` runs it: now, whatever the time of day, and with nobody to ask. `dropped` lists the keys left out. */
export function rehearsed(
  stream: StreamDefinition,
  { keepTimes, yes }: Rehearsal,
): { stream: StreamDefinition; dropped: string[] } {
  const dropped = new Set<string>();
  const adapt = <Definition extends StreamDefinition | JobDefinition>(definition: Definition): Definition => {
    const { latestStart = stream.latestStart } = definition;
    const times: string[] = MOMENT_KEYS.filter((key) => definition[key]?.startsWith('+') === false);
    // With no end that is counted from now, it would repeat until midnight.
    if ('every' in definition && !latestStart?.startsWith('+')) times.push('every');
    for (const key of keepTimes ? [] : times) dropped.add(key);
    const leftOut = [...(keepTimes ? [] : times), ...(yes ? ['prompt', 'confirm'] : [])];
    return Object.fromEntries(Object.entries(definition).filter(([key]) => !leftOut.includes(key))) as Definition;
  };
  return { stream: { ...adapt(stream), jobs: stream.jobs.map(adapt) }, dropped: [...dropped] };
}
