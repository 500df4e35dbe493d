import type { Command } from '../../controller-link/link/frames.ts';
import type { Turn } from '../engine/turn.ts';
import { closePending } from './pending.ts';
import { catchUpOn, share } from './replication.ts';
import { capacityFor } from './settings.ts';

const CLOCK_MARGIN_MS = 3_600_000;

const UNKNOWN_FATE = {
  message: "It may not have been carried out: the agent's journal, or the controller's store, was replaced.",
  remedy: 'Look at the job, and give the command again if it is still wanted.',
};

/**
 * Starts afresh with a fault-tolerant agent when either side has lost its memory. The agent is sent its whole share: it
 * keeps what it has, and holds what is new to it but already due, since that may have run. Then it restates what it has.
 */
export async function reshare(turn: Turn, agent: string, unsent: readonly Command[], lastSeen: number): Promise<void> {
  const { plan, followers, handovers, orders } = turn.state;
  const own = plan.occurrences().filter(({ terms }) => terms.agents?.includes(agent));
  turn.send(agent, { type: 'capacity', capacity: capacityFor(turn.state, agent) });
  // Its planned runs of shared streams may be of a definition that the store no longer has.
  turn.send(agent, { type: 'forget' });
  for (const [key, agents] of followers) if (agents.has(agent)) await catchUpOn(turn, agent, key, true);
  for (const { id } of own) share(turn, agent, id, true);

  // Any other order could undo the hold on a job that may have run.
  const repeatable = unsent.filter((command) =>
    command.type === 'withdraw'
      ? !plan.findOccurrence(command.occurrence)
      : command.type === 'job' ||
        (command.type === 'order' && ['hold', 'cancel', 'kill'].includes(command.order.command)),
  );
  for (const command of repeatable) turn.send(agent, command);
  const repeated = new Set(repeatable.flatMap((command) => (command.type === 'order' ? command.id : [])));
  for (const order of [...orders.values()]) {
    if (order.agent === agent && order.stream_key === null && !repeated.has(order.id))
      closePending(turn, order, order.occurrence_id === null ? undefined : UNKNOWN_FATE);
  }

  const kept = [...plan.schedules.values()].filter(({ deciders }) => deciders.keeper === agent);
  const since = own.reduce((first, { scheduledAt }) => Math.min(first, scheduledAt), lastSeen);
  turn.send(agent, {
    type: 'restate',
    since: Math.max(0, since - CLOCK_MARGIN_MS),
    schedules: kept.map(({ key }) => key),
  });
  for (const schedule of kept)
    if (!handovers.has(schedule.key)) turn.send(agent, { type: 'schedule', schedule, replace: true });
  for (const [stream, handover] of handovers) {
    if (handover.kind === 'yielding' && handover.awaited.includes(agent)) turn.send(agent, { type: 'yield', stream });
    if (handover.kind === 'replacing' && handover.schedule.deciders.keeper === agent)
      turn.send(agent, { type: 'schedule', schedule: handover.schedule, replace: true });
  }
}
