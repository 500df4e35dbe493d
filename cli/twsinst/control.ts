import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { json, text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { Health } from '../../agent/local-api/health.ts';
import { HEALTH_ROUTE, readLocalAccess } from '../../controller-link/local-access.ts';
import { pause } from '../../host/clock.ts';
import { lockHolder } from '../../host/instance-lock.ts';
import { Failure, RC } from './failure.ts';
import type { Instance } from './instance.ts';
import type { Owner } from './owner.ts';
import { serviceFor } from './services.ts';

const LWA = fileURLToPath(new URL('../lwa.js', import.meta.url));
const [START_MS, LINK_MS, STOP_MS] = [60_000, 30_000, 20_000];

/** Starts, stops and asks an installed agent. */
export class Control {
  constructor(
    readonly instance: Instance,
    private readonly owner: Owner,
  ) {}

  /** Undefined if it does not answer. */
  async health(): Promise<Health | undefined> {
    const access = this.owner.act(() => readLocalAccess(this.instance.data));
    if (access === undefined) return undefined;
    const { socketPath, token } = access;
    const request = get({
      socketPath,
      path: HEALTH_ROUTE,
      headers: { authorization: `Bearer ${token}` },
      agent: false,
      signal: AbortSignal.timeout(5000),
    });
    const answer = once(request, 'response') as Promise<[IncomingMessage]>;
    return answer
      .then(([response]) => (response.statusCode === 200 ? (json(response) as Promise<Health>) : undefined))
      .catch(() => undefined);
  }

  /** Returns once it answers. With a join token, or `direct`, the service manager is left out. */
  async start({ token, direct }: { token?: string; direct?: boolean } = {}): Promise<Health> {
    const running = await this.health();
    if (running) return running;
    const service = token === undefined && !direct ? this.#service() : undefined;
    const state: { failure?: string } = {};
    service?.start();
    const launcher = service
      ? undefined
      : spawn(process.execPath, [LWA, 'launch', this.instance.folder, this.owner.name], {
          env: { ...process.env, OUTRIDER_JOIN_TOKEN: token },
          stdio: 'pipe',
        });
    if (launcher) void text(launcher.stderr).then((said) => (state.failure = said.trim()));
    try {
      const health = await within(START_MS, async () => (await this.health()) ?? state.failure);
      if (typeof health === 'object') return health;
      throw new Failure(
        RC.failed,
        `The agent did not start: ${health === undefined || health === '' ? this.#lastWords() : health}`,
        `Its log is ${service?.stop ? 'with the service manager' : this.instance.agentLog}.`,
      );
    } finally {
      launcher?.stdin.end();
    }
  }

  async awaitLink(): Promise<void> {
    if (await within(LINK_MS, async () => ((await this.health())?.linked ? true : undefined))) return;
    throw new Failure(
      RC.failed,
      `The agent is not online: ${this.#lastWords()}`,
      `Check the way to the controller with: outrider doctor --data ${this.instance.data}`,
    );
  }

  /** Its jobs run on. */
  async stop(): Promise<void> {
    this.#service()?.stop?.();
    for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
      const pid = await this.#pid();
      if (pid === undefined) return;
      this.owner.signal(pid, signal);
      if (await within(STOP_MS, async () => ((await this.#pid()) === undefined ? true : undefined))) return;
    }
    throw new Failure(RC.failed, 'The agent does not stop.', 'Look for it with ps.');
  }

  /** For an agent that is stopped: whether it has left any job. */
  hasLeftJobs(): boolean {
    try {
      return this.owner.act(() => readdirSync(`${this.instance.data}/slots`).length > 0);
    } catch {
      return false;
    }
  }

  async #pid(): Promise<number | undefined> {
    return process.platform === 'win32'
      ? (await this.health())?.pid
      : this.owner.act(() => lockHolder(this.instance.data, 'agent'));
  }

  #service(): ReturnType<typeof serviceFor> | undefined {
    const kind = this.owner.act(() => this.instance.read()?.service);
    return kind && serviceFor(kind, this.instance, this.owner.name);
  }

  #lastWords(): string {
    try {
      const lines = this.owner
        .act(() => readFileSync(this.instance.agentLog, 'utf8'))
        .trim()
        .split('\n');
      const last = lines.at(-1) ?? '';
      if (!last.startsWith('{'))
        return (
          lines.slice(-20).find((line) => /^\w*Error/.test(line)) ??
          lines
            .slice(-2)
            .filter((line) => !line.startsWith('{'))
            .join(' ')
        );
      const { cause, msg } = JSON.parse(last) as { cause?: string; msg: string };
      return cause ?? msg;
    } catch {
      return 'it has said nothing';
    }
  }
}

export async function within<Found>(ms: number, look: () => Promise<Found | undefined>): Promise<Found | undefined> {
  for (const end = performance.now() + ms; ;) {
    const found = await look();
    if (found !== undefined || performance.now() > end) return found;
    await pause(100);
  }
}
