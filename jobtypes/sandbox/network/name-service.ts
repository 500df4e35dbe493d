import type { Socket } from 'node:dgram';

const HEADER_BYTES = 12;
const TYPE_A = 1;
const [NO_ERROR, SERVER_FAILURE, NO_SUCH_NAME] = [0, 2, 3];
const MAX_NAMES = 65_000;

/**
 * The sandbox's DNS server. It gives each granted name a loopback address of its own, so that a plain connection tells
 * which host it is for. No query leaves the host.
 */
export class NameService {
  readonly #addresses = new Map<string, number[]>();
  readonly #names = new Map<string, string>();

  constructor(private readonly mayLookUp: (name: string) => boolean) {}

  serve(socket: Socket): void {
    socket.on('error', () => undefined);
    socket.on('message', (query, { port, address }) => {
      const answer = this.answer(query);
      if (answer && port > 0) socket.send(answer, port, address);
    });
  }

  nameAt(address: string): string | undefined {
    return this.#names.get(address);
  }

  /** Undefined for what is not a query. The format is that of RFC 1035, section 4.1. */
  answer(query: Buffer): Buffer | undefined {
    const labels = [];
    let end = HEADER_BYTES;
    for (let length; (length = query[end++]); end += length) labels.push(query.toString('latin1', end, end + length));
    if (end + 4 > query.length || (query.readUInt8(2) & 0xf8) !== 0) return undefined;
    const name = labels.join('.').toLowerCase();
    const isKnown = !name.endsWith('.arpa') && this.mayLookUp(name);
    const address = isKnown ? this.#addressOf(name) : undefined;
    const code = address ? NO_ERROR : isKnown ? SERVER_FAILURE : NO_SUCH_NAME;
    // A pointer to the question's name, type A, class IN, a minute to live, four bytes.
    const record =
      address && query.readUInt16BE(end) === TYPE_A ? [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 60, 0, 4, ...address] : [];
    const flagsAndCounts = [0x85, 0x80 | code, 0, 1, 0, Number(record.length > 0), 0, 0, 0, 0];
    const question = query.subarray(HEADER_BYTES, end + 4);
    return Buffer.concat([query.subarray(0, 2), Buffer.from(flagsAndCounts), question, Buffer.from(record)]);
  }

  #addressOf(name: string): number[] | undefined {
    const number = this.#addresses.size + 1;
    if (!this.#addresses.has(name) && number <= MAX_NAMES) {
      const address = [127, 211, number >> 8, number & 0xff];
      this.#addresses.set(name, address);
      this.#names.set(address.join('.'), name);
    }
    return this.#addresses.get(name);
  }
}
