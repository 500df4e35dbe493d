import { PatternSet } from './pattern-set.ts';
import { MIN_MATCH_BEFORE_BREAK, MIN_PART_LENGTH } from './printed-forms.ts';

/** Follows a stream, and tells where patterns lie in it. Offsets count from the stream's first byte. */
export interface Finder {
  scan(bytes: Uint8Array, offset: number, found: (start: number, end: number) => void): void;
  /** Where a match that is still open would begin; `end` if there is none. */
  openFrom(end: number): number;
}

export class ExactFinder implements Finder {
  readonly #patterns: PatternSet;
  #state = 0;

  constructor(patterns: readonly Uint8Array[]) {
    this.#patterns = new PatternSet(patterns);
  }

  scan(bytes: Uint8Array, offset: number, found: (start: number, end: number) => void): void {
    for (let index = 0; index < bytes.length; index += 1) {
      this.#state = this.#patterns.step(this.#state, bytes[index] ?? 0);
      const length = this.#patterns.matched[this.#state];
      if (length) found(offset + index + 1 - length, offset + index + 1);
    }
  }

  openFrom(end: number): number {
    return end - (this.#patterns.depth[this.#state] ?? 0);
  }
}

const LINE_FEED = 10;
const NOISE = Buffer.from(' \t\r\n\'"\\$\0');
// Each byte in lower case, or -1 for one that quoting, splitting or wrapping can add or take away.
const ESSENCE = Int16Array.from({ length: 256 }, (_, byte) =>
  NOISE.includes(byte) ? -1 : byte >= 65 && byte <= 90 ? byte + 32 : byte,
);
// Bounds what is held back. A secret with a longer run of blanks is still found exactly, and line by line.
const MAX_NOISE_RUN = 64;

/** Finds patterns whatever their letter case, quotes, backslashes, blanks and line breaks. */
export class LooseFinder implements Finder {
  readonly #patterns: PatternSet;
  /** A ring: the offsets of the last bytes that were not noise. */
  readonly #offsets: Float64Array;
  #count = 0;
  #state = 0;
  #noiseRun = 0;

  constructor(patterns: readonly Uint8Array[]) {
    const essences = patterns
      .map((pattern) => pattern.filter((byte) => ESSENCE[byte] !== -1).map((byte) => ESSENCE[byte] ?? 0))
      .filter(({ length }) => length >= MIN_PART_LENGTH);
    this.#patterns = new PatternSet(essences);
    this.#offsets = new Float64Array(essences.reduce((longest, { length }) => Math.max(longest, length), 1));
  }

  scan(bytes: Uint8Array, offset: number, found: (start: number, end: number) => void): void {
    const { depth, matched } = this.#patterns;
    for (let index = 0; index < bytes.length; index += 1) {
      const essence = ESSENCE[bytes[index] ?? 0] ?? -1;
      if (essence === -1) {
        const earlyBreak = bytes[index] === LINE_FEED && (depth[this.#state] ?? 0) < MIN_MATCH_BEFORE_BREAK;
        if (++this.#noiseRun > MAX_NOISE_RUN || earlyBreak) this.#state = 0;
        continue;
      }
      this.#noiseRun = 0;
      this.#state = this.#patterns.step(this.#state, essence);
      if (this.#state !== 0) this.#offsets[this.#count++ % this.#offsets.length] = offset + index;
      const length = matched[this.#state];
      if (length) found(this.#offsetBack(length), offset + index + 1);
    }
  }

  openFrom(end: number): number {
    return this.#state === 0 ? end : this.#offsetBack(this.#patterns.depth[this.#state] ?? 0);
  }

  #offsetBack(steps: number): number {
    return this.#offsets[(this.#count - steps) % this.#offsets.length] ?? 0;
  }
}
