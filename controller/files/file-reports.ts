import type { FileReport } from '../../controller-link/link/file-messages.ts';
import { quote } from '../../workload/names.ts';
import { takeFound } from '../../workload/plan/file-probes.ts';
import { FILE_TRIGGER } from '../../workload/plan/triggered.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import { pendingChange } from '../planning/schedules.ts';
import { submit } from '../work/submission.ts';
import { triggersFor } from './stream-triggers.ts';

const MAY_HAVE_RUN = 'Held because it may have run already';
const JOURNAL_LOST = `${MAY_HAVE_RUN}: its file was there before the agent's journal was lost`;

/** Takes an agent's word about a file. */
export async function takeFileReport(turn: Turn, agent: string, report: FileReport): Promise<void> {
  const { plan, probes } = turn.state;
  if (report.type === 'triggered') await takeArrival(turn, agent, report);
  else if (report.type === 'trigger-state') {
    const { stream, path, trouble } = report;
    turn.note({
      type: trouble === null ? 'trigger.recovered' : 'trigger.troubled',
      agent,
      stream,
      message: `${path}: ${trouble ?? 'in sight again'}`,
    });
  } else if (probes.isAssigned(report.id, agent)) {
    probes.forget(agent, report.id);
    turn.decide(takeFound(plan, report.id));
  }
}

async function takeArrival(
  turn: Turn,
  agent: string,
  { stream, file, key, doubt, repeat }: Extract<FileReport, { type: 'triggered' }>,
): Promise<void> {
  const { state, changes } = turn;
  try {
    const trigger = triggersFor(state.settings.triggers, state.agent(agent)).find((one) => one.stream === stream);
    if (trigger === undefined)
      throw new Problem('conflict', 'The stream is not active, or has no trigger on this agent any more.', '');
    const seenOn = { agent, workstation: trigger.workstation };
    const { keeper = agent } = state.plan.schedules.get(stream)?.deciders ?? {};
    // Until it hears of the change, the keeper may be submitting the same files by itself.
    const isContested = keeper !== agent && pendingChange(turn, stream) !== undefined;
    const holdNote = doubt
      ? JOURNAL_LOST
      : isContested
        ? `${MAY_HAVE_RUN}: ${keeper} has not yet handed the stream over`
        : undefined;
    if (repeat ?? (await submit(turn, { what: stream, key, file, seenOn, holdNote }, FILE_TRIGGER)).repeated) {
      const message = `${JSON.stringify(file)} has the path, size and time of a file that has fired before`;
      turn.note({ type: 'trigger.repeated', agent, stream, message });
    }
  } catch (error) {
    if (!(error instanceof Problem) || turn.changes !== changes) throw error;
    const message = `${JSON.stringify(file)} started nothing. ${error.message} To run it: outrider submit ${quote(stream)} --file PATH`;
    turn.note({ type: 'trigger.refused', agent, stream, message });
  }
}
