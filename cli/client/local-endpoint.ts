import { statSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { Endpoint, type Call } from '../../controller-link/http/endpoint.ts';
import { BrokenCall, NoConnection } from '../../controller-link/http/failures.ts';
import { LocalSocket } from '../../controller-link/local-socket.ts';
import { Problem } from '../../workload/problem.ts';

/** Only fills the Host header: the connection goes to a socket. */
export const LOCAL_URL = 'http://localhost';

/** The agent on this host. */
export class LocalEndpoint extends Endpoint {
  constructor(private readonly folder: string) {
    super(LOCAL_URL, {}, 'except-loopback');
    try {
      statSync(folder);
      Object.assign(this.connection, { socketPath: new LocalSocket(folder).path });
    } catch {
      throw this.#noAgent();
    }
  }

  override open(call: Call): Promise<IncomingMessage> {
    return super.open(call).catch((error: unknown) => {
      throw error instanceof NoConnection || error instanceof BrokenCall ? this.#noAgent() : error;
    });
  }

  #noAgent(): Problem {
    const remedy = 'Start it, or name its folder with --data, and run this as the user who owns that folder.';
    return new Problem('not-found', `No agent answers in ${this.folder}.`, remedy);
  }
}
