import { renameSync } from 'node:fs';
import type { Static, TSchema } from '@sinclair/typebox';
import { jsonReader } from '../controller-link/schema-check.ts';
import type { Log } from '../host/daemon-log.ts';
import { asideName } from '../host/database-file.ts';
import { readIfPresent, writeDurably } from '../host/durable-file.ts';
import { messageOf } from '../workload/problem.ts';

/** A small JSON file in the agent's data folder, with a spare copy to fall back on. */
export class StateFile<Schema extends TSchema> {
  readonly #spare: string;

  constructor(
    readonly path: string,
    private readonly schema: Schema,
  ) {
    this.#spare = `${path}.spare`;
  }

  /** A damaged file is set aside and reported, and its spare takes its place. A deleted one stays deleted. */
  read(log: Log): Static<Schema> | undefined {
    try {
      return this.peek();
    } catch (error) {
      const setAside = asideName(this.path, 'damaged');
      const spare = this.#readSpare();
      renameSync(this.path, setAside);
      log.error({ cause: messageOf(error), setAside, usingSpare: spare !== undefined }, 'A state file is damaged');
      if (spare !== undefined) this.write(spare);
      return spare;
    }
  }

  /** Changes nothing, and throws if the file is damaged. */
  peek(path = this.path): Static<Schema> | undefined {
    const text = readIfPresent(path);
    return text === undefined ? undefined : jsonReader(this.schema, `file ${path}`)(text.replace(/^\uFEFF/, ''));
  }

  /** Leaves an unchanged file alone, so that an agent can restart on a full disk. */
  write(value: Static<Schema>): void {
    const text = `${JSON.stringify(value, undefined, 2)}\n`;
    for (const path of [this.path, this.#spare]) if (text !== readIfPresent(path)) writeDurably(path, text);
  }

  #readSpare(): Static<Schema> | undefined {
    try {
      return this.peek(this.#spare);
    } catch {
      return undefined;
    }
  }
}
