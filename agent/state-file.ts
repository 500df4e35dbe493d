import type { Static, TSchema } from '@sinclair/typebox';
import { jsonReader } from '../controller-link/schema-check.ts';
import { readIfPresent, writeDurably } from '../host/durable-file.ts';
import { Problem } from '../workload/problem.ts';

/** A small JSON file in the agent's data folder. */
export class StateFile<Schema extends TSchema> {
  constructor(
    readonly path: string,
    private readonly schema: Schema,
    /** What to do if the file is damaged. */
    private readonly remedy: string,
  ) {}

  read(): Static<Schema> | undefined {
    const text = readIfPresent(this.path);
    try {
      return text === undefined ? undefined : jsonReader(this.schema, `file ${this.path}`)(text.replace(/^\uFEFF/, ''));
    } catch (error) {
      throw error instanceof Problem ? new Problem('invalid', error.message, this.remedy) : error;
    }
  }

  /** Leaves an unchanged file alone, so that an agent can restart on a full disk. */
  write(value: Static<Schema>): void {
    const text = `${JSON.stringify(value, undefined, 2)}\n`;
    if (text !== readIfPresent(this.path)) writeDurably(this.path, text);
  }
}
