import { InvalidArgumentError, type Command } from 'commander';
import { action, clientCommand, localCommand, offering, perform, wholeNumber } from './declare.ts';

const WAIT = ['--wait', 'return when the job has ended'] as const;

export function declareJobCommands(program: Command): void {
  const declare = (command: Command, ...lines: string[]): void =>
    perform(command, action('job-command', command.name()), ...lines);

  declare(
    localCommand(
      program,
      'kill <job_id>',
      "end a running job and every process that it started; an occurrence's id ends all of it",
    ).option(...WAIT),
    'kill JOB_ID --wait',
    'kill JOB_ID --local --data /var/lib/outrider-agent',
  );
  declare(
    clientCommand(
      program,
      'abandon <job_id>',
      'declare a job LOST when its agent is gone for good, so that it can be rerun',
    ),
    'abandon JOB_ID',
  );
  declare(
    localCommand(
      program,
      'cancel <job_id>',
      "keep a waiting job from running, and free its successors; an occurrence's id cancels all that wait",
    ),
    'cancel JOB_ID',
    'cancel OCCURRENCE_ID --json',
  );
  declare(
    localCommand(
      program,
      'hold <job_id>',
      "keep a waiting job from starting until it is released; an occurrence's id holds all",
    ),
    'hold JOB_ID',
    'hold OCCURRENCE_ID',
  );
  declare(
    localCommand(program, 'release <job_id>', "undo a hold; an occurrence's id releases all its jobs").option(
      '--dependencies',
      "also waive its predecessors and earliest start; for an occurrence, its stream's",
    ),
    'release JOB_ID',
    'release JOB_ID --dependencies',
  );
  declare(
    localCommand(
      program,
      'rerun <job_id>',
      "run a job that has ended once more; an occurrence's id reruns all that went wrong",
    )
      .option('--onward', 'and then every job that follows it in its occurrence')
      .option(...WAIT),
    'rerun JOB_ID --wait',
    'rerun JOB_ID --onward',
  );
  declare(
    clientCommand(program, 'nop <job_id>', 'pass a job over when its turn comes, as if it had ended well').option(
      '--undo',
      'run it after all',
    ),
    'nop JOB_ID',
    'nop JOB_ID --undo',
  );
  declare(
    clientCommand(program, 'priority <job_id>', "change a waiting job's priority").argument(
      '<priority>',
      'from 0 (never) to 101',
      wholeNumber(0, 101),
    ),
    'priority JOB_ID 90',
  );
  declare(
    localCommand(
      program,
      'confirm <job_id>',
      'give the result that a job waits for, or overrule the one that it has',
    ).argument('<result>', 'succ or abend', word('SUCC', 'ABEND')),
    'confirm JOB_ID succ',
  );
  declare(
    localCommand(
      program,
      'reply <id|name>',
      'answer the prompt of a job or an occurrence, or all prompts of one name',
    ).argument('<answer>', 'yes or no, or the reply to an IBM i inquiry'),
    'reply JOB_ID yes',
    'reply JOB_ID C',
    'reply BOOKS_CLOSED yes',
  );
}

function word(...known: string[]): (text: string) => string {
  return offering(
    known.map((one) => one.toLowerCase()),
    (text) => {
      const found = known.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
      if (found) return found;
      throw new InvalidArgumentError(`It must be ${known.join(' or ').toLowerCase()}.`);
    },
  );
}
