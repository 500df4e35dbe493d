import type { Appetite } from '../../jobtypes/job-type.ts';

// What a shell exits with when `exec` fails. A program can exit with the same.
const EXEC_FAILURE_CODES = [126, 127];
const MAX_ERROR_BYTES = 16 * 1024;

/**
 * Tells the slot's "cannot run this program" from the output of a program that did run. Every shell starts its
 * error messages with $0 (mksh after "E: "), and a slot's $0 is its random name. Not every shell runs a trap when `exec` fails.
 */
export class ExecErrorFilter {
  #held?: Buffer;
  #passing = false;

  constructor(
    private readonly slotName: string,
    private readonly deliver: (bytes: Buffer) => Promise<Appetite>,
  ) {}

  readonly write = async (bytes: Buffer): Promise<Appetite> => {
    if (this.#passing) return this.deliver(bytes);
    const all = this.#held ? Buffer.concat([this.#held, bytes]) : bytes;
    this.#passing = all.length > MAX_ERROR_BYTES || !all.subarray(0, this.slotName.length + 3).includes(this.slotName);
    this.#held = this.#passing ? undefined : Buffer.from(all);
    return this.#passing ? this.deliver(all) : 'more';
  };

  /** Returns the shell's message if the program could not be run. */
  async finish(code: number | undefined): Promise<string | undefined> {
    if (this.#held === undefined) return undefined;
    if (code !== undefined && EXEC_FAILURE_CODES.includes(code)) return this.#held.toString();
    await this.deliver(this.#held);
    return undefined;
  }
}
