import type { IncomingMessage } from 'node:http';
import { Endpoint, type Call } from '../../controller-link/http/endpoint.ts';
import { BrokenCall, NoConnection } from '../../controller-link/http/failures.ts';
import { readLocalAccess, type LocalAccess } from '../../controller-link/local-access.ts';
import { Problem } from '../../workload/problem.ts';

/** Only fills the Host header: the connection goes to a socket. */
export const LOCAL_URL = 'http://localhost';

/** The agent on this host. */
export class LocalEndpoint extends Endpoint {
  readonly #access: LocalAccess;

  constructor(private readonly folder: string) {
    super(LOCAL_URL, {}, 'except-loopback');
    const access = readLocalAccess(folder);
    if (access === undefined) throw this.#noAgent();
    this.#access = access;
    Object.assign(this.connection, { socketPath: access.socketPath });
  }

  override open(call: Call): Promise<IncomingMessage> {
    return super.open({ ...call, token: this.#access.token }).catch((error: unknown) => {
      throw error instanceof NoConnection || error instanceof BrokenCall ? this.#noAgent() : error;
    });
  }

  #noAgent(): Problem {
    const remedy = 'Start it, or name its folder with --data, and run this as the user who owns that folder.';
    return new Problem('not-found', `No agent answers in ${this.folder}.`, remedy);
  }
}
