import type { JobDefinition } from '../../definitions/workload-schema.ts';
import type { Failure } from '../../tailoring/tailor.ts';
import type { Migration } from '../migration.ts';

/** The keys of a job that say what to run. */
export type JobKeys = Pick<JobDefinition, 'type' | 'run' | 'with' | 'user' | 'cwd' | 'env' | 'stdin' | 'secrets'>;

/** Takes what there is to say about a member's lines. The same code reads a member on import and when its job starts. */
export interface Report {
  error(line: number, message: string): void;
  warn(line: number, message: string): void;
  keep(line: number, keyword: string, value: string, why: string): void;
}

/** What `kept` has room for. */
const MAX_KEPT = 1000;

export function reportTo(
  migration: Migration,
  offsetOf: (line: number) => number,
  owner: Pick<JobDefinition, 'kept'>,
): Report {
  let count = 0;
  return {
    error: (line, message) => migration.error(offsetOf(line), message),
    warn: (line, message) => migration.warn(offsetOf(line), message),
    keep(line, keyword, value, why) {
      // Definitions are stored and shown, and someone may have written the password itself.
      const isSecret = /PWD|PASSW/.test(keyword) && !/^(?:YES|NO|AGENT)$/i.test(value);
      if (++count <= MAX_KEPT)
        migration.keep(owner, offsetOf(line), keyword.slice(0, 100), isSecret ? '(withheld)' : value, why);
      else if (count === MAX_KEPT + 1)
        migration.error(offsetOf(line), `over ${MAX_KEPT} keywords have no effect; is this file a member?`);
    },
  };
}

/** For a job that is starting: only the first error counts. */
export class FirstError implements Report {
  failure: Failure<'JCLI'> | undefined;
  readonly warn = (): void => undefined;
  readonly keep = (): void => undefined;

  error(line: number, message: string): void {
    this.failure ??= { kind: 'failed', code: 'JCLI', line, message };
  }
}
