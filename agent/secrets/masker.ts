import { codePage } from '../../workload/code-page.ts';
import { partialForms, wholeForms } from './printed-forms.ts';
import { ExactFinder, LooseFinder, type Finder } from './secret-finders.ts';

const MASK = '***';

/**
 * Replaces secrets in a stream of bytes. It holds back only what could be the start of one. Its output depends on the
 * bytes alone, not on how they were split, so a restarted agent that replays a job's output gets the same log.
 */
export class Masker {
  readonly #finders: Finder[];
  readonly #mask: Buffer;
  #held = Buffer.alloc(0);
  /** The offset of the first held byte. */
  #offset = 0;
  #spans: [start: number, end: number][] = [];
  /** Where the last mask that was written ends. A span that reaches it shares that mask. */
  #maskedTo = -1;

  /** `encoding` is the one that the job's output is declared to be in. */
  constructor(secrets: readonly string[], encoding?: string) {
    const page = codePage(encoding ?? 'utf-8');
    // In EBCDIC, ASCII's asterisk is a control character.
    this.#mask = page.isEbcdic ? page.encode(MASK) : Buffer.from(MASK);
    const whole = inBytes(secrets.flatMap(wholeForms), encoding);
    this.#finders = [
      new ExactFinder(whole),
      new LooseFinder([...whole, ...inBytes(secrets.flatMap(partialForms), encoding)]),
    ];
  }

  /** Returns what can be let through now. */
  push(bytes: Uint8Array): Buffer {
    const start = this.#offset + this.#held.length;
    for (const finder of this.#finders) finder.scan(bytes, start, (from, to) => this.#spans.push([from, to]));
    this.#held = Buffer.concat([this.#held, bytes]);
    return this.#release(Math.min(...this.#finders.map((finder) => finder.openFrom(start + bytes.length))));
  }

  /** Returns the rest. */
  end(): Buffer {
    return this.#release(this.#offset + this.#held.length);
  }

  #release(upTo: number): Buffer {
    const parts: Buffer[] = [];
    const pass = (to: number): void => {
      const from = Math.max(this.#offset, this.#maskedTo);
      if (to > from) parts.push(this.#held.subarray(from - this.#offset, to - this.#offset));
    };
    for (const [start, end] of this.#spans.filter(([start]) => start <= upTo).sort(([a], [b]) => a - b)) {
      pass(start);
      if (start > this.#maskedTo) parts.push(this.#mask);
      this.#maskedTo = Math.max(this.#maskedTo, end);
    }
    pass(upTo);
    this.#spans = this.#spans.filter(([start]) => start > upTo);
    this.#held = Buffer.from(this.#held.subarray(upTo - this.#offset));
    this.#offset = upTo;
    return Buffer.concat(parts);
  }
}

/** A job gets its secrets in UTF-8, and may print them so or in its own encoding. */
function inBytes(texts: readonly string[], encoding: string | undefined): Buffer[] {
  const distinct = [...new Set(texts)];
  const recoded = encoding === undefined ? [] : distinct.map((text) => codePage(encoding).encode(text));
  return [...distinct.map((text) => Buffer.from(text)), ...recoded];
}

export function maskText(text: string, secrets: readonly string[]): string {
  const masker = new Masker(secrets);
  return Buffer.concat([masker.push(Buffer.from(text)), masker.end()]).toString();
}
