import { Server } from 'node:https';
import type { AddressInfo } from 'node:net';
import { hashSecret } from '../controller-link/credentials.ts';
import { isLoopback } from '../controller-link/http/trust.ts';
import { openDataFolder } from '../host/data-folder.ts';
import { VERSION } from '../host/installation.ts';
import { takeInstanceLock } from '../host/instance-lock.ts';
import { Teardown } from '../host/teardown.ts';
import { messageOf } from '../workload/problem.ts';
import { writeOwnerProfile } from './access/owner-profile.ts';
import { createToken } from './access/tokens.ts';
import { serveSockets } from './agents/socket-route.ts';
import { buildServer } from './api/server.ts';
import { listenProblem, localUrl, parseListenAddress, requireFreeAddress } from './listen-address.ts';
import { startServices, type ServiceSettings } from './start-services.ts';
import { loadTlsMaterial, type OperatorCertificate } from './tls/tls-material.ts';

export interface ControllerStart extends ServiceSettings {
  readonly data: string;
  readonly listen: string;
  /** Unset: on, except on loopback. */
  readonly tls?: boolean;
  readonly certificate?: OperatorCertificate;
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
    await requireFreeAddress(address);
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
