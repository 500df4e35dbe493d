import type { Channel } from '../../controller-link/link/channel.ts';
import { ControllerEnd } from '../../controller-link/link/controller-end.ts';
import type { Mailbox } from '../../controller-link/link/exchange.ts';
import { MAX_REDIAL_MS, type AgentReport, type Hello } from '../../controller-link/link/frames.ts';
import type { Clock } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';
import { resumeChanges } from '../planning/schedules.ts';
import { preparedQuery, type Rows } from '../store/prepared-query.ts';
import { credentialRefusal } from './enrolment.ts';
import { greet } from './handshake.ts';
import { takeReports } from './reports.ts';
import type { Roster } from './roster.ts';

interface Link {
  /** As it was when the credential was checked. */
  readonly agent: AgentRecord;
  readonly end: ControllerEnd;
  hello?: Hello;
  online: boolean;
  trouble?: string;
}

// What TLS and a hello take of a slow core.
const HANDSHAKE_COST_MS = 4;

const readCommands = preparedQuery(
  (store, [{ id, after, limit }]: Rows<{ id: string; after: number; limit: number }>) =>
    store
      .selectFrom('commands')
      .select(['seq', 'body as text'])
      .where('agent_id', '=', id)
      .where('seq', '>', after)
      .orderBy('seq')
      .limit(limit),
);

/** The agents' connections: at most one for each agent. */
export class Links {
  readonly #current = new Map<string, Link>();
  readonly #lostAt = new Map<string, number>();
  readonly #startedAt: number;

  constructor(
    private readonly engine: Engine,
    private readonly roster: Roster,
    private readonly heartbeatMs: number,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.#startedAt = clock.elapsed();
    roster.enrolled = () => engine.state.enrolled.values();
    engine.on('committed', (turn) => this.#act(turn));
  }

  accept(agent: AgentRecord, channel: Channel): void {
    const side = {
      heartbeatMs: this.heartbeatMs,
      redialMs: Math.min(this.engine.state.enrolled.size * HANDSHAKE_COST_MS, MAX_REDIAL_MS),
      mailbox: {
        ...this.#mailbox(agent, () => this.#current.get(agent.name) === link),
        hearTrouble: (trouble?: string) => this.#hearTrouble(link, trouble),
      },
      admit: (hello: Hello) => this.#admit(link, hello),
      linked: () => this.#linked(link),
      ended: (cause: unknown) => this.#ended(link, cause),
    };
    const link: Link = { agent, end: new ControllerEnd(channel, side, this.clock), online: false };
  }

  /** How an online agent is connected; undefined for one that is not. */
  transportOf(name: string): string | undefined {
    const link = this.#current.get(name);
    return link?.online ? link.end.channel.transport : undefined;
  }

  /** Why an online agent cannot start jobs, if it cannot. */
  troubleOf(name: string): string | undefined {
    return this.#current.get(name)?.trouble;
  }

  /** Undefined for an agent that is online. The time for which the controller was away is not held against any. */
  offlineFor(name: string): number | undefined {
    return this.#current.has(name) ? undefined : this.clock.elapsed() - (this.#lostAt.get(name) ?? this.#startedAt);
  }

  close(): void {
    for (const { end } of this.#current.values()) end.close(new Error('the controller is stopping'));
  }

  #admit(link: Link, hello: Hello): Promise<number> {
    const { name, credential_hash: credential } = link.agent;
    const rival = this.#current.get(name);
    // Two copies of one data folder would both be sent the same jobs.
    if (rival?.hello && rival.hello.instance !== hello.instance) {
      const remedy = 'If this data folder is a copy, enrol it afresh. After a crash, the old link times out by itself.';
      throw new Problem('conflict', `Agent ${name} is already linked, from host ${rival.hello.facts.host}.`, remedy);
    }
    rival?.end.close(new Error('the agent connected again'));
    link.hello = hello;
    this.#current.set(name, link);
    return this.engine.run((turn) => {
      const agent = turn.state.agent(name);
      if (agent.revoked_at !== null || agent.credential_hash !== credential) throw credentialRefusal(name);
      return greet(turn, agent, hello);
    });
  }

  #linked(link: Link): void {
    const { name } = link.agent;
    link.online = true;
    if (link.hello) this.roster.add(name, link.hello.facts);
    this.log.info({ agent: name, transport: link.end.channel.transport }, 'Agent linked');
    this.#inBackground((turn) => afterComingOrGoing(turn, name));
  }

  #hearTrouble(link: Link, trouble: string | undefined): void {
    const { name } = link.agent;
    const changed = (trouble === undefined) !== (link.trouble === undefined);
    link.trouble = trouble;
    if (!changed || link.hello === undefined) return;
    if (trouble === undefined) this.roster.add(name, link.hello.facts);
    else this.roster.remove(name);
    this.#inBackground((turn) => {
      turn.note({ type: trouble === undefined ? 'agent.recovered' : 'agent.troubled', agent: name, message: trouble });
      return afterComingOrGoing(turn, name);
    });
  }

  #ended(link: Link, cause: unknown): void {
    const { name } = link.agent;
    const message = messageOf(cause);
    this.log[cause instanceof Problem ? 'warn' : 'info']({ agent: name, cause: message }, 'Agent link ended');
    if (this.#current.get(name) !== link) return;
    this.#current.delete(name);
    this.#lostAt.set(name, this.clock.elapsed());
    this.roster.remove(name);
    this.#inBackground((turn) => {
      turn.saveAgent({ ...turn.state.agent(name), seen_at: turn.now });
      turn.note({ type: 'agent.unlinked', agent: name, message });
      return afterComingOrGoing(turn, name);
    });
  }

  #act(turn: Turn): void {
    for (const { type, agent = '' } of turn.happenings) {
      if (type === 'agent.revoked' || type === 'agent.enrolled')
        this.#current.get(agent)?.end.close(credentialRefusal(agent));
    }
    for (const name of turn.commanded) this.#current.get(name)?.end.wake();
  }

  #mailbox({ id, name }: AgentRecord, isCurrent: () => boolean): Mailbox<AgentReport> {
    return {
      read: (after, limit) => readCommands(this.engine.store, [{ id, after, limit }]),
      release: (through) => {
        if (through <= this.engine.state.agent(name).acknowledged) return;
        this.engine.runLazily((turn) => {
          if (isCurrent()) turn.saveAgent({ ...turn.state.agent(name), acknowledged: through });
        });
      },
      store: async (first, reports) => {
        const foreign = await this.engine.run((turn) => takeReports(turn, name, first, reports));
        for (const report of foreign) {
          const attempt = 'attempt' in report && typeof report.attempt === 'string' ? report.attempt : undefined;
          this.log.warn(
            { agent: name, report: report.type, attempt },
            "Ignored a report on work that is not this agent's",
          );
        }
      },
    };
  }

  // The engine logs a failed commit, and the next handshake makes up for it.
  #inBackground(work: (turn: Turn) => unknown): void {
    this.engine.run(work).catch(() => undefined);
  }
}

function afterComingOrGoing(turn: Turn, agent: string): Promise<void> {
  turn.state.probes.forget(agent);
  return resumeChanges(turn, agent);
}
