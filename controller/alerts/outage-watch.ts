import type { CancelTimer } from '../../host/clock.ts';
import { formatDuration } from '../../workload/duration.ts';
import type { Links } from '../agents/links.ts';
import type { Engine } from '../engine/engine.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';
import type { Receiver } from './alert-book.ts';
import { graceMs } from './receiver-settings.ts';

// A fleet comes and goes in bursts, and one review serves a whole burst.
const GATHER_MS = 100;
const RETRY_MS = 1000;

/** Tells each receiver once that an agent has been offline for its grace period, and once that it is back. */
export class OutageWatch {
  #next?: { at: number; cancel: CancelTimer };
  #stopped = false;

  constructor(
    private readonly engine: Engine,
    private readonly links: Links,
  ) {
    engine.on('committed', ({ happenings }) => {
      if (happenings.some(({ type }) => type === 'receiver.added' || type.startsWith('agent.')))
        this.#reviewIn(GATHER_MS);
    });
    this.#reviewIn(0);
  }

  stop(): void {
    this.#stopped = true;
    this.#next?.cancel();
  }

  #reviewIn(ms: number): void {
    const { clock, state } = this.engine;
    const at = clock.elapsed() + ms;
    if (this.#stopped || state.alerts.receivers.size === 0 || (this.#next && this.#next.at <= at)) return;
    this.#next?.cancel();
    const cancel = clock.after(ms, () => {
      this.#next = undefined;
      this.engine
        .run((turn) => {
          for (const receiver of turn.state.alerts.wanting({ kind: 'offline' })) this.#review(turn, receiver);
        })
        .catch(() => this.#reviewIn(RETRY_MS));
    });
    this.#next = { at, cancel };
  }

  #review({ state, now }: Turn, receiver: Receiver): void {
    const told = new Set(receiver.progress.offline);
    const offline: string[] = [];
    for (const record of state.agents().filter((agent) => agent.revoked_at === null)) {
      const { name: agent } = record;
      if (this.links.transportOf(agent) !== undefined) {
        const summary = `Agent ${agent} is back online`;
        if (told.has(agent)) state.alerts.raise({ kind: 'online', summary, agent }, now, [receiver]);
        continue;
      }
      const offlineMs = this.#offlineFor(record, now);
      // A handshake is under way, and no event marks the moment at which it is done.
      if (offlineMs === undefined) this.#reviewIn(RETRY_MS);
      if (told.has(agent)) offline.push(agent);
      if (offlineMs === undefined || told.has(agent)) continue;
      const leftMs = graceMs(receiver.settings) - offlineMs;
      if (leftMs > 0) this.#reviewIn(leftMs + 1);
      else {
        const summary = `Agent ${agent} has been offline for ${formatDuration(offlineMs)}`;
        const message = `Jobs that it had not reported as ended: ${state.plan.usage.jobsOn(agent).size}`;
        state.alerts.raise({ kind: 'offline', summary, agent, message }, now, [receiver]);
        offline.push(agent);
      }
    }
    if (offline.length !== told.size || offline.some((agent) => !told.has(agent)))
      state.alerts.update(receiver, { offline });
  }

  /** An agent that has only just enrolled has not been offline since the controller's start. */
  #offlineFor({ name, enrolled_at: enrolledAt }: AgentRecord, now: number): number | undefined {
    const offlineMs = this.links.offlineFor(name);
    return offlineMs === undefined || enrolledAt > now ? offlineMs : Math.min(offlineMs, now - enrolledAt);
  }
}
