import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { hashSecret } from '../../controller-link/credentials.ts';
import { HTTP_STATUS, problemBody } from '../../controller-link/http/failures.ts';
import { HEALTH_ROUTE, LOCAL_ACCESS_FILE, newLocalAccess } from '../../controller-link/local-access.ts';
import { pause } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import { PRIVATE_FILE } from '../../host/data-folder.ts';
import { attemptIdOf, type JobId } from '../../workload/ids.ts';
import type { JobCommand } from '../../workload/plan/job-commands.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { orderFor } from '../../workload/plan/orders.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { AttemptRunner } from '../attempts/attempt-runner.ts';
import type { LocalPlan } from '../plan/local-plan.ts';
import { carryOut } from '../plan/plan-commands.ts';
import type { Health } from './health.ts';
import { LocalJobs } from './local-jobs.ts';
import type { LocalLogs } from './local-logs.ts';

export interface LocalParts {
  readonly local: LocalPlan;
  readonly runner: AttemptRunner;
  readonly logs: LocalLogs;
  readonly health: () => Health;
}

const COMMIT_PATIENCE_MS = 2000;
const ROUTE = /^\/api\/v1\/jobs(?:\/([^/]+)(?:\/(\w+))?)?$/;

// Each command that can be given here, with the way to read its value.
const COMMANDS: Record<string, ((query: URLSearchParams) => string | undefined) | undefined> = {
  ...Object.fromEntries(['kill', 'cancel', 'hold', 'release', 'waive', 'rerun'].map((name) => [name, () => undefined])),
  confirm: (query) => query.get('as') ?? undefined,
  reply: (query) => query.get('answer') ?? undefined,
};

/**
 * Answers the job routes of the REST API on a local socket, for use with no controller. Only the owner of the
 * agent's folder can read the token. Returns the step that stops it.
 */
export async function serveLocally(folder: string, parts: LocalParts, log: Log): Promise<() => void> {
  const jobs = new LocalJobs(parts.local, parts.runner);
  const [access, file] = [newLocalAccess(folder), join(folder, LOCAL_ACCESS_FILE)];
  const admit = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    if (hashSecret(request.headers.authorization ?? '') !== hashSecret(`Bearer ${access.token}`))
      throw new Problem(
        'unauthorized',
        'That is not the token of this agent.',
        `It is in ${LOCAL_ACCESS_FILE}, in its folder.`,
      );
    if (request.url === HEALTH_ROUTE) sendJson(response, parts.health());
    else await answer(request, response, jobs, parts);
  };
  const server = createServer((request, response) => {
    admit(request, response).catch((error: unknown) => {
      const problem =
        error instanceof Problem ? error : new Problem('unavailable', `${messageOf(error)}.`, "See the agent's log.");
      if (response.headersSent) response.destroy();
      else sendJson(response, problemBody(problem), HTTP_STATUS[problem.code]);
    });
  });
  try {
    if (access.socketPath.startsWith(folder)) rmSync(access.socketPath, { force: true });
    await once(server.listen(access.socketPath), 'listening');
    writeFileSync(file, JSON.stringify(access), { mode: PRIVATE_FILE });
  } catch (error) {
    log.warn({ cause: messageOf(error) }, 'Commands with --local will not work');
  }
  return () => {
    server.close().closeAllConnections();
    rmSync(file, { force: true });
  };
}

async function answer(
  request: IncomingMessage,
  response: ServerResponse,
  jobs: LocalJobs,
  parts: LocalParts,
): Promise<void> {
  const { pathname, searchParams: query } = new URL(request.url ?? '', 'http://agent');
  const [matched, encodedId, action = ''] = ROUTE.exec(pathname) ?? [];
  const id = encodedId === undefined ? undefined : (decodeURIComponent(encodedId) as JobId);
  const given = (key: string): string | undefined => query.get(key) ?? undefined;
  const number = (key: string): number | undefined => (query.has(key) ? Number(query.get(key)) : undefined);
  const valueIn = Object.hasOwn(COMMANDS, action) && !query.has('onward') ? COMMANDS[action] : undefined;
  await committed(parts);
  if (matched && id === undefined) {
    const planned = query.has('planned') ? given('planned') === 'true' : undefined;
    const filter = {
      statuses: query.getAll('status'),
      stream: given('stream'),
      occurrence: given('occurrence'),
      planned,
    };
    sendJson(
      response,
      jobs.list({
        ...filter,
        after: given('after'),
        newestFirst: given('order') === 'newest',
        limit: number('limit') ?? 1000,
      }),
    );
  } else if (id && action === '') sendJson(response, jobs.view(id));
  else if (id && action === 'attempts') sendJson(response, jobs.attempts(id));
  else if (id && action === 'log') {
    const flags = { raw: given('raw') === 'true', follow: given('follow') === 'true' };
    await parts.logs.send(jobs, id, { ...flags, attempt: number('attempt'), offset: number('offset') ?? 0 }, response);
  } else if (id && valueIn && request.method === 'POST')
    sendJson(response, [await command(jobs, parts, id, action as JobCommand, valueIn(query))]);
  else
    throw new Problem(
      'not-found',
      'Only the controller can do that.',
      'With --local, commands act on one job at a time.',
    );
}

async function command(
  jobs: LocalJobs,
  parts: LocalParts,
  id: JobId,
  name: JobCommand,
  value?: string,
): Promise<JobView> {
  const [before, own] = [jobs.view(id), jobs.ownJob(id)];
  if (own) carryOut(parts.local, orderFor(name, own, value), 'local');
  else if (name === 'kill') parts.runner.signal({ type: 'kill', attempt: attemptIdOf(id, before.attempt ?? 1) });
  else
    throw new Problem(
      'conflict',
      `Job ${id} was sent by the controller, which decides it.`,
      'Here it can only be killed.',
    );
  parts.local.act();
  const after = own ? jobs.view(id) : before;
  await committed(parts);
  return after;
}

/** With a full disk nothing is committed, and a kill may be the very thing that frees it. */
async function committed({ local: { journal } }: LocalParts): Promise<void> {
  if (journal.failure === undefined) await Promise.race([journal.settled(), pause(COMMIT_PATIENCE_MS)]);
}

function sendJson(response: ServerResponse, value: unknown, status = 200): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));
}
