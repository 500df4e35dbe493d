import {
  closeSync,
  constants,
  existsSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../../host/data-folder.ts';
import type { EndReport } from '../../workload/plan/attempt-reports.ts';
import { errorCode } from '../../workload/problem.ts';
import { wallClock } from '../../workload/wall-clock.ts';
import { MAX_TRAILER_BYTES, stdlistHeader, stdlistTrailer, trailerLength, type HeaderFacts } from './stdlist-frame.ts';

/** A log's path under the stdlist folder, and where the job's own bytes begin in it. */
export interface StdlistPlace {
  readonly path: string;
  readonly start: number;
}

const LINE_FEED = 10;

/** One attempt's log on the agent: header, the job's output, trailer. */
export class Stdlist {
  /** How many bytes of output it holds. */
  size = 0;
  readonly file: string;
  #lastByte = LINE_FEED;

  /** The output that an earlier agent had stored, and whether a trailer followed it. */
  #earlier = { size: 0, closed: false };

  private constructor(
    folder: string,
    readonly place: StdlistPlace,
  ) {
    this.file = join(folder, place.path);
  }

  /** Creates `YYYY.MM.DD/O<job number>.<hhmm>`, never over another log. */
  static create(folder: string, facts: HeaderFacts): Stdlist {
    const { year, month, day, hour, minute } = wallClock(facts.at);
    const header = Buffer.from(stdlistHeader(facts));
    const name = `${year}.${month}.${day}/O${facts.jobNumber}.${hour}${minute}`;
    for (let copy = 1; ; copy += 1) {
      const log = new Stdlist(folder, { path: copy === 1 ? name : `${name}.${copy}`, start: header.length });
      try {
        inExistingFolder(log.file, () => writeFileSync(log.file, header, { flag: 'wx', mode: PRIVATE_FILE }));
        return log;
      } catch (error) {
        if (errorCode(error) === 'EEXIST' && existsSync(log.file)) continue;
        if (existsSync(log.file)) log.discard();
        throw error;
      }
    }
  }

  /** For a recovered job. Writing starts over at the first byte of output, so its replay changes nothing. */
  static reopen(folder: string, place: StdlistPlace): Stdlist {
    const log = new Stdlist(folder, place);
    const size = Math.max(0, (statSync(log.file, { throwIfNoEntry: false })?.size ?? 0) - place.start);
    const tail = Buffer.alloc(Math.min(size, MAX_TRAILER_BYTES));
    if (size > 0) {
      const descriptor = openSync(log.file, 'r');
      readSync(descriptor, tail, 0, tail.length, place.start + size - tail.length);
      closeSync(descriptor);
    }
    const trailer = trailerLength(tail);
    log.#earlier = { size: size - trailer, closed: trailer > 0 };
    return log;
  }

  /** Keeps what an earlier agent stored and the replay did not bring back. */
  keepEarlierOutput(): void {
    const { size, closed } = this.#earlier;
    // The line feed before a trailer may be ours.
    if (size - Number(closed) <= this.size) return;
    this.size = size;
    this.#lastByte = closed ? LINE_FEED : 0;
  }

  /** Adds all of the bytes, or throws and counts none of them. */
  append(bytes: Buffer): void {
    this.#writeAtEnd(bytes);
    this.size += bytes.length;
    this.#lastByte = bytes.at(-1) ?? this.#lastByte;
  }

  finish(result: EndReport): void {
    const trailer = Buffer.from(`${this.#lastByte === LINE_FEED ? '' : '\n'}${stdlistTrailer(result)}`);
    this.#writeAtEnd(trailer, true);
  }

  discard(): void {
    rmSync(this.file, { force: true });
  }

  // Opened for each write, so that thousands of quiet jobs hold no descriptors for their logs.
  #writeAtEnd(bytes: Buffer, truncate = false): void {
    const position = this.place.start + this.size;
    const descriptor = inExistingFolder(this.file, () =>
      openSync(this.file, constants.O_WRONLY | constants.O_CREAT, PRIVATE_FILE),
    );
    try {
      for (let done = 0; done < bytes.length;)
        done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
      if (truncate) ftruncateSync(descriptor, position + bytes.length);
    } finally {
      closeSync(descriptor);
    }
  }
}

function inExistingFolder<Result>(file: string, act: () => Result): Result {
  try {
    return act();
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
    mkdirSync(dirname(file), { recursive: true, mode: PRIVATE_FOLDER });
    return act();
  }
}
