import type { Socket } from 'node:net';
import type { Log } from '../../host/daemon-log.ts';
import { socketRoute } from '../agents/socket-route.ts';
import { admitForwarded } from '../cluster/forwarded.ts';
import type { Handler } from '../front-door.ts';
import type { Services } from './routing.ts';
import { buildServer } from './server.ts';

/** Answers visitors from this controller's own services. */
export async function apiHandler(services: Services, log: Log): Promise<Handler> {
  const app = await buildServer(services, log);
  await app.ready();
  const upgrade = socketRoute(services.engine, services.links);
  const busy = new Map<object, Socket>();
  return {
    take(visit) {
      if (!admitForwarded(visit, services.cluster?.key)) return true;
      const answer = 'response' in visit ? visit.response : visit.socket;
      busy.set(answer, visit.request.socket);
      answer.once('close', () => busy.delete(answer));
      if ('response' in visit) app.routing(visit.request, visit.response);
      else upgrade(visit);
      return true;
    },
    close() {
      services.links.close();
      for (const socket of busy.values()) socket.destroy();
    },
  };
}
