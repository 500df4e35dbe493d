import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';

const SOCKET_FILE = 'agent.sock';
// The least that any system allows for a socket's path. Node would cut a longer one short without a word.
const MAX_PATH_BYTES = 100;

/** The address of the socket on which the agent of a data folder answers commands with --local. */
export class LocalSocket {
  readonly path: string;
  readonly #descriptor?: number;

  constructor(folder: string) {
    this.path = join(folder, SOCKET_FILE);
    if (Buffer.byteLength(this.path) <= MAX_PATH_BYTES) return;
    // Elsewhere than on Linux this path does not exist, and using it fails.
    this.#descriptor = openSync(folder, 'r');
    this.path = `/proc/self/fd/${this.#descriptor}/${SOCKET_FILE}`;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }
}
