import { hashSecret } from '../controller-link/credentials.ts';
import { controllerUrl } from '../controller-link/http/endpoint.ts';
import { isLoopback } from '../controller-link/http/trust.ts';
import { openDataFolder } from '../host/data-folder.ts';
import { VERSION } from '../host/installation.ts';
import { takeInstanceLock } from '../host/instance-lock.ts';
import { Teardown } from '../host/teardown.ts';
import { messageOf } from '../workload/problem.ts';
import { ownerToken, writeOwnerProfile } from './access/owner-profile.ts';
import { createToken } from './access/tokens.ts';
import { apiHandler } from './api/handler.ts';
import type { Joined } from './cluster/join-cluster.ts';
import { requireNoCluster } from './cluster/membership-file.ts';
import { FrontDoor } from './front-door.ts';
import { localUrl, parseListenAddress, peerUrl, requireFreeAddress, type ListenAddress } from './listen-address.ts';
import type { Seat } from './seat.ts';
import { startServices, type ServiceSettings } from './start-services.ts';
import { embeddedStorage } from './storage.ts';
import { loadTlsMaterial, type OperatorCertificate } from './tls/tls-material.ts';

export interface ControllerStart extends ServiceSettings {
  readonly data: string;
  readonly listen: string;
  /** Unset: on, except on loopback. */
  readonly tls?: boolean;
  readonly certificate?: OperatorCertificate;
  /** A PostgreSQL URL, which makes it one of a cluster; and where the others reach it. */
  readonly db?: string;
  readonly advertise?: string;
}

export interface RunningController {
  readonly url: string;
  readonly ca: string | null;
  /** Writes profile.json, which tells clients that the controller is ready. Returns its path. */
  publish(): Promise<string>;
  /** A join token for an agent in this process, or undefined if that agent's credential is still good. Not in a cluster. */
  joinTokenFor?(agent: string, credential: string | undefined): Promise<string | undefined>;
  /** Issues a new certificate, or reads the operator's again. Open connections are not disturbed. */
  renewCertificate(): Promise<void>;
  stop(): Promise<void>;
}

interface Serving extends Pick<RunningController, 'joinTokenFor'> {
  readonly port: number;
  readonly ownerToken: (earlier: string | undefined) => Promise<string>;
}

const RENEWAL_MS = 86_400_000;

export function startController(start: ControllerStart): Promise<RunningController> {
  return Teardown.guard(async (teardown) => {
    const { certificate, db, log } = start;
    const address = parseListenAddress(start.listen);
    const advertised = start.advertise === undefined ? undefined : controllerUrl(start.advertise);
    const folder = openDataFolder(start.data);
    const lock = await takeInstanceLock(folder, 'controller');
    teardown.add(() => lock.release());
    await requireFreeAddress(address);
    if (db === undefined) requireNoCluster(folder);
    const cluster =
      db === undefined ? undefined : await (await import('./cluster/join-cluster.ts')).joinCluster(db, folder, log);

    const secure = start.tls ?? (certificate !== undefined || !isLoopback(address.host));
    const loadTls = () => loadTlsMaterial(folder, address.host, certificate, cluster?.authority);
    const tls = secure ? await loadTls() : undefined;
    const seat = { ...start, folder, door: new FrontDoor(tls), ca: tls?.ca ?? null };
    const { port, ownerToken, joinTokenFor } = await (cluster
      ? serveInCluster(
          seat,
          address,
          teardown,
          cluster,
          (port) => advertised ?? peerUrl({ ...address, port }, secure, cluster.localAddress),
        )
      : serveAlone(seat, address, teardown));
    const url = localUrl({ host: tls?.host ?? address.host, port }, secure);
    log.info({ url, listen: start.listen, version: VERSION, data: folder }, 'Controller started');

    const renewCertificate = async (): Promise<void> => {
      try {
        if (!secure) return;
        seat.door.useCertificate(await loadTls());
        log.info('Renewed the certificate');
      } catch (error) {
        log.error({ cause: messageOf(error) }, 'Cannot renew the certificate; keeping the old one');
      }
    };
    const renewal = setInterval(() => void renewCertificate(), RENEWAL_MS);
    teardown.add(() => clearInterval(renewal));

    const reach = { url, ca: seat.ca };
    const publish = (): Promise<string> => writeOwnerProfile(folder, reach, ownerToken);
    return { ...reach, renewCertificate, publish, joinTokenFor, stop: teardown.run };
  });
}

async function serveAlone(seat: Seat, address: ListenAddress, teardown: Teardown): Promise<Serving> {
  const { folder, door, ca, log } = seat;
  const services = await startServices(embeddedStorage(folder, teardown), seat, teardown);
  const { engine } = services;
  door.serve(await apiHandler({ ...services, ca }, log));
  teardown.add(() => door.close());
  return {
    port: await door.listen(address),
    ownerToken: (earlier) => ownerToken(engine, earlier),
    async joinTokenFor(name, credential) {
      if (engine.state.agentWithCredential(hashSecret(credential ?? ''))) return undefined;
      return (await engine.run((turn) => createToken(turn, { role: 'agent', name }, 'controller'))).secret;
    },
  };
}

async function serveInCluster(
  seat: Seat,
  address: ListenAddress,
  teardown: Teardown,
  cluster: Joined,
  urlAt: (port: number) => string,
): Promise<Serving> {
  const { ClusterMember } = await import('./cluster/cluster-member.ts');
  const port = await seat.door.listen(address);
  const member = new ClusterMember(seat, cluster, urlAt(port));
  teardown.add(() => member.stop());
  teardown.add(() => seat.door.close());
  return { port, ownerToken: (earlier) => member.ownerToken(earlier) };
}
