import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { AgentSide } from '../controller-link/link/agent-end.ts';
import type { FileCommand } from '../controller-link/link/file-messages.ts';
import type { Command } from '../controller-link/link/frames.ts';
import type { Collect } from '../controller-link/logs/log-shipper.ts';
import { VERSION } from '../host/installation.ts';
import { JOB_TYPES } from '../jobtypes/catalog.ts';
import type { AttemptRunner } from './attempts/attempt-runner.ts';
import type { FileServices } from './files/file-services.ts';
import { DEFAULT_SLOTS, type AgentOptions } from './options.ts';
import type { LocalPlan } from './plan/local-plan.ts';
import { obeyPlanCommand } from './plan/plan-commands.ts';

/** Connects the link to the journal, the runner and the plan. A command for the runner is harmless when it comes twice. */
export function linkSide(
  local: LocalPlan,
  runner: AttemptRunner,
  files: FileServices,
  options: AgentOptions & { abilities?: string[] },
): AgentSide {
  const { journal } = local;
  const instance = randomUUID();
  const facts = {
    version: VERSION,
    host: hostname() || 'unknown',
    platform: `${process.platform}-${process.arch}`,
    slots: options.slots ?? DEFAULT_SLOTS,
    pools: options.pools ?? [],
    labels: options.labels ?? {},
    jobTypes: JOB_TYPES.map(({ name }) => name),
    faultTolerant: options.faultTolerant,
    abilities: options.abilities,
  };
  // A command may come again over a new connection while the commit that records it is still to come.
  let obeyed = 0;
  return {
    introduce() {
      const { id, ...position } = journal.position();
      if (!journal.hasUncommittedCommands) obeyed = position.received;
      return { instance, journal: id, ...position, facts };
    },
    mailbox: {
      read: (after, limit) => Promise.resolve(journal.outbox(after, limit)),
      release: (through) => journal.reportsAcknowledged(through),
      trouble: () => runner.trouble(),
      store(first, commands) {
        for (const [index, command] of commands.entries()) {
          if (command.type === 'probes' || command.type === 'triggers') files.obey(command);
          else obey(local, runner, command, first + index <= obeyed);
          if (command.type === 'schedule' && !command.replace) files.takeOver(command.schedule.key);
        }
        obeyed = Math.max(obeyed, first + commands.length - 1);
        local.act();
        return journal.commandsReceived(obeyed);
      },
    },
  };
}

/** The collector refuses the log of an attempt that it has not heard of, so the agent's own attempts are reported first. */
export function afterReports(local: LocalPlan, collect: Collect): Collect {
  return async (pieces, abort) => {
    if (local.isInUse) await local.journal.reportsArrived();
    return collect(pieces, abort);
  };
}

function obey(
  local: LocalPlan,
  runner: AttemptRunner,
  command: Exclude<Command, FileCommand>,
  isRepeat: boolean,
): void {
  if (command.type === 'run') runner.accept(command);
  else if (command.type === 'kill' || command.type === 'reply') runner.signal(command);
  else if (command.type === 'recall') runner.recall(command.attempt);
  else if (!isRepeat) obeyPlanCommand(local, command);
}
