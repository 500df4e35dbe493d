import { closeSync, existsSync, openSync, readSync, renameSync, statSync, truncateSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Appetite } from '../../jobtypes/job-type.ts';
import { errorCode } from '../../workload/problem.ts';

// One buffer serves every job: a chunk is used before anything else runs.
const chunk = Buffer.allocUnsafe(256 * 1024);

/** Reads one job's output from its slot's spool file, up to the end marker. */
export class SpoolReader {
  /** The end marker has been read; `offset` is then just past it. */
  finished = false;
  /** The last read stopped short of the end of the file. */
  hasMore = false;
  /** The rest of the output is not wanted. */
  dropping: boolean;

  constructor(
    private readonly files: { spool: string; overflow: string },
    public offset: number,
    private readonly marker: Buffer,
    private readonly deliver: (bytes: Buffer) => Promise<Appetite>,
  ) {
    this.dropping = existsSync(files.overflow);
  }

  /**
   * Delivers what is there, or with `once` one chunk of it. Bytes that may be the start of the marker are kept back,
   * unless this is the `last` read.
   */
  async read(abandon: AbortSignal, { once = false, last = false } = {}): Promise<void> {
    this.hasMore = false;
    while (!this.finished && !this.dropping && !abandon.aborted) {
      const bytes = this.#readChunk();
      const markerAt = bytes.indexOf(this.marker);
      this.finished = markerAt >= 0;
      this.hasMore = !this.finished && bytes.length === chunk.length;
      const length = this.finished ? markerAt : bytes.length - (last && !this.hasMore ? 0 : this.#partialMarker(bytes));
      this.offset += length + (this.finished ? this.marker.length : 0);
      if (length > 0 && (await this.deliver(bytes.subarray(0, length))) === 'enough') this.dropping = true;
      if (this.hasMore) await nextTurn();
      if (once || !this.hasMore) break;
    }
    if (this.dropping) this.#empty();
  }

  /** Goes on to what was written after the marker. */
  passMarker(): void {
    this.finished = false;
  }

  // The slot appends, so emptying the file gives its space back. The new name tells a later agent not to replay it.
  #empty(): void {
    const { spool, overflow } = this.files;
    if (existsSync(spool)) renameSync(spool, overflow);
    if (statSync(overflow, { throwIfNoEntry: false })?.size) truncateSync(overflow);
  }

  // Opened for each read, so that thousands of quiet jobs hold no descriptors for their output.
  #readChunk(): Buffer {
    let descriptor;
    try {
      descriptor = openSync(this.files.spool, 'r');
      return chunk.subarray(0, readSync(descriptor, chunk, 0, chunk.length, this.offset));
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return chunk.subarray(0, 0);
      throw error;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  #partialMarker(bytes: Buffer): number {
    for (let length = Math.min(this.marker.length - 1, bytes.length); length > 0; length -= 1) {
      const tail = bytes.length - length;
      if (bytes[tail] === this.marker[0] && this.marker.compare(bytes, tail, bytes.length, 0, length) === 0)
        return length;
    }
    return 0;
  }
}
