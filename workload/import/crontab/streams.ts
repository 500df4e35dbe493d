import type { StreamDefinition } from '../../definitions/workload-schema.ts';
import type { Migration } from '../migration.ts';

/** Entries for one command share a stream: only their times or their order could tell them apart, and both may change. */
export class Streams {
  readonly all: StreamDefinition[] = [];
  readonly #byName = new Map<string, Map<string, StreamDefinition>>();

  constructor(readonly migration: Migration) {}

  add(stream: StreamDefinition, offset: number): void {
    const variants = this.#byName.get(stream.name) ?? new Map<string, StreamDefinition>();
    this.#byName.set(stream.name, variants);
    const key = JSON.stringify([stream.timezone, stream.jobs.map(({ kept, ...job }) => job)]);
    const same = variants.get(key);
    if (same) {
      same.runCycles?.push(...(stream.runCycles ?? []));
      if (stream.description !== undefined) same.description ??= stream.description;
      return;
    }
    variants.set(key, stream);
    if (variants.size > 1) {
      for (const named of [stream, ...stream.jobs]) named.name += `_${variants.size}`;
      this.migration.warn(
        offset,
        `an earlier entry has this command with other variables, so the name ${stream.name} depends on their order; end the command with a comment, such as "# east", to fix its name`,
      );
    }
    this.all.push(this.migration.place(stream, offset));
  }
}
