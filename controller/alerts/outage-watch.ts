import { formatDuration } from '../../workload/duration.ts';
import type { Links } from '../agents/links.ts';
import type { Engine } from '../engine/engine.ts';
import { ReviewTimer } from '../engine/review-timer.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';
import type { Receiver } from './alert-book.ts';
import { graceMs } from './receiver-settings.ts';

const LOOK_AGAIN_MS = 1000;

/** Tells each receiver once that an agent has been offline for its grace period, and once that it is back. */
export class OutageWatch {
  readonly #timer: ReviewTimer;

  constructor(
    engine: Engine,
    private readonly links: Links,
  ) {
    this.#timer = new ReviewTimer(
      engine,
      () => engine.state.alerts.receivers.size > 0,
      (turn) => {
        for (const receiver of turn.state.alerts.wanting({ kind: 'offline' })) this.#review(turn, receiver);
      },
    );
    engine.on('committed', ({ happenings }) => {
      if (happenings.some(({ type }) => type === 'receiver.added' || type.startsWith('agent.'))) this.#timer.set();
    });
    this.#timer.set(0);
  }

  stop(): void {
    this.#timer.stop();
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
      if (offlineMs === undefined) this.#timer.set(LOOK_AGAIN_MS);
      if (told.has(agent)) offline.push(agent);
      if (offlineMs === undefined || told.has(agent)) continue;
      const leftMs = graceMs(receiver.settings) - offlineMs;
      if (leftMs > 0) this.#timer.set(leftMs + 1);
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
