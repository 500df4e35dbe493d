import { Server } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { hashSecret } from '../controller-link/credentials.ts';
import { isLoopback } from '../controller-link/http/trust.ts';
import { systemClock } from '../host/clock.ts';
import type { Log } from '../host/daemon-log.ts';
import { openDataFolder, privateSubfolder } from '../host/data-folder.ts';
import { VERSION } from '../host/installation.ts';
import { takeInstanceLock } from '../host/instance-lock.ts';
import { Teardown } from '../host/teardown.ts';
import { messageOf } from '../workload/problem.ts';
import { writeOwnerProfile } from './access/owner-profile.ts';
import { createToken } from './access/tokens.ts';
import { Links } from './agents/links.ts';
import { Roster } from './agents/roster.ts';
import { serveSockets } from './agents/socket-route.ts';
import type { Services } from './api/routing.ts';
import { buildServer } from './api/server.ts';
import { Collector } from './collector/collector.ts';
import { LogFiles } from './collector/log-files.ts';
import { Engine } from './engine/engine.ts';
import { State } from './engine/state.ts';
import { listenProblem, localUrl, parseListenAddress } from './listen-address.ts';
import { openStore, STORE_FILE } from './store/open-store.ts';
import { loadTlsMaterial, type OperatorCertificate } from './tls/tls-material.ts';

export interface ControllerStart {
  readonly data: string;
  readonly listen: string;
  /** Unset: on, except on loopback. */
  readonly tls?: boolean;
  readonly certificate?: OperatorCertificate;
  readonly heartbeatMs: number;
  readonly log: Log;
}

export interface RunningController {
  readonly url: string;
  readonly ca: string | null;
  /** Writes profile.json, which tells clients that the controller is ready. Returns its path. */
  publish(): Promise<string>;
  /** A join token for an agent in this process, or undefined if that agent's credential is still good. */
  joinTokenFor(agent: string, credential: string | undefined): Promise<string | undefined>;
  /** Issues a new certificate, or reads the operator's again. Open connections are not disturbed. */
  renewCertificate(): Promise<void>;
  stop(): Promise<void>;
}

const RENEWAL_MS = 86_400_000;

export function startController(start: ControllerStart): Promise<RunningController> {
  return Teardown.guard(async (teardown) => {
    const { certificate, log } = start;
    const address = parseListenAddress(start.listen);
    const folder = openDataFolder(start.data);
    const lock = await takeInstanceLock(folder, 'controller');
    teardown.add(() => lock.release());
    const secure = start.tls ?? (certificate !== undefined || !isLoopback(address.host));
    const tls = secure ? await loadTlsMaterial(folder, address.host, certificate) : undefined;
    const services = { ...(await startServices(folder, start, teardown)), ca: tls?.ca ?? null };
    const { engine, links, ca } = services;

    const app = await buildServer(services, tls, log);
    teardown.add(() => app.close());
    teardown.add(serveSockets(app.server, engine, links));
    teardown.add(() => links.close());
    await app.listen(address).catch((error: unknown) => {
      throw listenProblem(address, error);
    });
    const url = localUrl({ host: tls?.host ?? address.host, port: (app.server.address() as AddressInfo).port }, secure);
    log.info({ url, listen: start.listen, version: VERSION, data: folder }, 'Controller started');

    const renewCertificate = async (): Promise<void> => {
      try {
        const { server } = app;
        if (!(server instanceof Server)) return;
        const { cert, key } = await loadTlsMaterial(folder, address.host, certificate);
        server.setSecureContext({ cert, key });
        log.info('Renewed the certificate');
      } catch (error) {
        log.error({ cause: messageOf(error) }, 'Cannot renew the certificate; keeping the old one');
      }
    };
    const renewal = setInterval(() => void renewCertificate(), RENEWAL_MS);
    teardown.add(() => clearInterval(renewal));

    return {
      url,
      ca,
      renewCertificate,
      publish: () => writeOwnerProfile(folder, engine, { url, ca }),
      async joinTokenFor(name, credential) {
        if (engine.state.agentWithCredential(hashSecret(credential ?? ''))) return undefined;
        return (await engine.run((turn) => createToken(turn, { role: 'agent', name }, 'controller'))).secret;
      },
      stop: teardown.run,
    };
  });
}

async function startServices(
  folder: string,
  { heartbeatMs, log }: ControllerStart,
  teardown: Teardown,
): Promise<Omit<Services, 'ca'>> {
  const store = await openStore(join(folder, STORE_FILE));
  teardown.add(() => store.destroy());
  const roster = new Roster();
  const engine = new Engine(store, await State.load(store), roster.agentsFor, systemClock, log);
  teardown.add(() => engine.close());
  const links = new Links(engine, roster, heartbeatMs, systemClock, log);
  return { engine, links, collector: new Collector(engine, new LogFiles(privateSubfolder(folder, 'logs'))) };
}
