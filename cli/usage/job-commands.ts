import type { Command } from 'commander';
import type { JobCommand } from '../../workload/plan/operator-commands.ts';
import { action, clientCommand, perform } from './declare.ts';

const DESCRIPTIONS: Record<JobCommand, string> = {
  kill: 'end a running job and every process that it started',
  abandon: 'declare a job LOST when its agent is gone for good, so that it can be rerun',
  cancel: "keep a waiting job from running, and free its successors; an occurrence's id cancels all that wait",
  hold: 'keep a waiting job from starting until it is released',
  release: "undo a hold; an occurrence's id releases all its jobs",
  rerun: 'run a job that has ended once more; its success frees its successors',
};

export function declareJobCommands(program: Command): void {
  for (const [name, description] of Object.entries(DESCRIPTIONS) as [JobCommand, string][]) {
    const command = clientCommand(program, `${name} <job_id>`, description);
    const waits = name === 'kill' || name === 'rerun';
    if (waits) command.option('--wait', 'return when the job has ended');
    perform(command, action('job-command', name), `${name} JOB_ID`, `${name} JOB_ID ${waits ? '--wait' : '--json'}`);
  }
}
