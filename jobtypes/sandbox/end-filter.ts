import type { Appetite } from '../job-type.ts';
import { endRecord } from './init-script.ts';

const TAIL_BYTES = 4096;
const RECORD_SEPARATOR = 0x1e;
const NOTHING = Buffer.alloc(0);

/** Takes a sandbox's end record out of its output, however that is split, and keeps the last of the rest. */
export class EndFilter {
  readonly #records;
  #how?: 'exit' | 'sign';
  #held = NOTHING;
  #tail = NOTHING;

  constructor(
    name: string,
    private readonly deliver: (bytes: Buffer) => Promise<Appetite>,
  ) {
    this.#records = (['exit', 'sign'] as const).map((how) => ({ how, bytes: Buffer.from(endRecord(name, how)) }));
  }

  readonly write = (bytes: Buffer): Promise<Appetite> => {
    let all = this.#held.length > 0 ? Buffer.concat([this.#held, bytes]) : bytes;
    for (const record of this.#records) {
      const at = all.indexOf(record.bytes);
      if (at < 0) continue;
      this.#how = record.how;
      all = Buffer.concat([all.subarray(0, at), all.subarray(at + record.bytes.length)]);
    }
    const end = all.subarray(Math.max(all.lastIndexOf(RECORD_SEPARATOR), 0));
    const isStart = this.#records.some((record) => record.bytes.subarray(0, end.length).equals(end));
    this.#held = isStart ? Buffer.from(end) : NOTHING;
    return this.#pass(all.subarray(0, all.length - this.#held.length));
  };

  async finish(): Promise<{ how?: 'exit' | 'sign'; tail: string }> {
    await this.#pass(this.#held);
    return { how: this.#how, tail: this.#tail.toString() };
  }

  async #pass(bytes: Buffer): Promise<Appetite> {
    if (bytes.length === 0) return 'more';
    this.#tail = Buffer.concat([this.#tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
    return this.deliver(bytes);
  }
}
