import type { Follows, Predecessor } from '../../definitions/control-schemas.ts';
import type { JobDefinition, StreamDefinition } from '../../definitions/workload-schema.ts';
import { withoutWorkstation } from '../../library/stream-names.ts';
import { didYouMean, nameKey, quote } from '../../names.ts';
import { qualified } from './names.ts';
import type { Reading } from './reading.ts';

const MAX_COMPARED = 500;

/**
 * A job is followed by its name in the stream, or by that of its definition. A name that is neither is read as a
 * stream's: if there is none, the job waits, which is safer than running early.
 */
export function settleSiblings({ migration }: Reading, stream: StreamDefinition): void {
  const names = stream.jobs.map(({ name }) => name);
  const known = new Set(names.map(nameKey));
  const byDefinition = new Map<string, string | undefined>();
  for (const { name, uses, alias } of stream.jobs) {
    const key = nameKey(withoutWorkstation(uses ?? alias ?? name));
    byDefinition.set(key, byDefinition.has(key) ? undefined : name);
  }
  const siblingFor = (name: string): string | undefined =>
    known.has(nameKey(name)) ? name : byDefinition.get(nameKey(name));
  const settle = (predecessor: Predecessor, job: JobDefinition, index: number): Predecessor => {
    if (typeof predecessor !== 'string') {
      const { stream: other, job: name } = predecessor;
      return other === undefined && name !== undefined
        ? { ...predecessor, job: siblingFor(name) ?? name }
        : predecessor;
    }
    const sibling = siblingFor(predecessor);
    if (sibling !== undefined) return sibling;
    const hint = names.length > MAX_COMPARED ? '' : didYouMean(predecessor, names);
    const message = `${quote(predecessor)} is no job of this stream, so it is read as a stream. ${hint}`;
    migration.warn(migration.offsetOf(job, ['follows', index]), message.trim());
    return { stream: qualified({ name: predecessor }, job.workstation ?? stream.workstation), ifNone: 'runIfDefined' };
  };
  for (const job of stream.jobs) {
    // In place, because the list knows where each entry is written.
    job.follows?.forEach((entry: Follows, index, follows) => {
      const isJoin = typeof entry !== 'string' && entry.of !== undefined;
      follows[index] = isJoin
        ? { ...entry, of: entry.of?.map((member) => settle(member, job, index)) }
        : settle(entry, job, index);
    });
  }
}
