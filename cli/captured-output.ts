import { outputDecoder } from '../workload/output-decoder.ts';

// Far below the longest string that Node can hold, even when every byte needs a six-character JSON escape.
const MAX_BYTES = 64 * 1024 * 1024;

/** A job's output, gathered for a JSON answer. */
export class CapturedOutput {
  readonly #chunks: Buffer[] = [];
  #size = 0;

  constructor(private readonly encoding?: string) {}

  readonly add = (bytes: Buffer): void => {
    if (this.#size < MAX_BYTES) this.#chunks.push(bytes.subarray(0, MAX_BYTES - this.#size));
    this.#size += bytes.length;
  };

  fields(): { output: string; outputTruncated?: true } {
    const decoder = outputDecoder(this.encoding);
    const output = decoder.write(Buffer.concat(this.#chunks)) + (decoder.end() ?? '');
    return { output, outputTruncated: this.#size > MAX_BYTES || undefined };
  }
}
