import type { AttemptId } from '../../workload/ids.ts';

/** Holds the logs that are too large, or came too slowly, to be kept in their rows of the store. */
export interface LogStorage {
  /** 0 if it has none of the log. */
  sizeOf(attempt: AttemptId): Promise<number>;
  /** The bytes are on the disk when this returns. */
  write(attempt: AttemptId, offset: number, bytes: Buffer): Promise<void>;
  read(attempt: AttemptId, start: number, end: number): AsyncGenerator<Buffer>;
  delete(attempts: readonly AttemptId[]): Promise<void>;
}
