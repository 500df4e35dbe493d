import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { AgentSide } from '../controller-link/link/agent-end.ts';
import type { Command } from '../controller-link/link/frames.ts';
import { VERSION } from '../host/installation.ts';
import { JOB_TYPES } from '../jobtypes/catalog.ts';
import type { AttemptRunner } from './attempts/attempt-runner.ts';
import type { Journal } from './journal/journal.ts';
import { DEFAULT_SLOTS, type AgentOptions } from './options.ts';

/** Connects the link to the journal and the runner. Every command is harmless when it comes twice. */
export function linkSide(journal: Journal, runner: AttemptRunner, options: AgentOptions): AgentSide {
  const instance = randomUUID();
  const facts = {
    version: VERSION,
    host: hostname() || 'unknown',
    platform: `${process.platform}-${process.arch}`,
    slots: options.slots ?? DEFAULT_SLOTS,
    pools: options.pools ?? [],
    labels: options.labels ?? {},
    jobTypes: JOB_TYPES.map(({ name }) => name),
  };
  return {
    introduce() {
      const { id, ...position } = journal.position();
      return { instance, journal: id, ...position, facts };
    },
    mailbox: {
      read: (after, limit) => Promise.resolve(journal.outbox(after, limit)),
      release: (through) => journal.reportsAcknowledged(through),
      trouble: () => runner.trouble(),
      store(first, commands) {
        for (const command of commands) obey(runner, command);
        return journal.commandsReceived(first + commands.length - 1);
      },
    },
  };
}

function obey(runner: AttemptRunner, command: Command): void {
  if (command.type === 'run') runner.accept(command);
  else if (command.type === 'kill') runner.kill(command.attempt);
  else runner.recall(command.attempt);
}
