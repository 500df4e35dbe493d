import { InvalidArgumentError, type Command } from 'commander';
import { JOB_STATUSES, OCCURRENCE_STATUSES } from '../../workload/plan/status.ts';
import { action, clientCommand, list, localCommand, offering, perform, wholeNumber } from './declare.ts';

const count = wholeNumber(1, 1_000_000_000);

export function declareReportCommands(program: Command): void {
  perform(
    localCommand(program, 'jobs [job_id]', 'list jobs, oldest first, or show one with its attempts')
      .option('--status <status>', 'only these statuses; repeatable', statuses(JOB_STATUSES))
      .option('--stream <name>', 'only this stream')
      .option('--occurrence <id>', 'only this occurrence')
      .option('--agent <name>', 'only this agent')
      .option('--planned', 'only those that are not yet due')
      .option('--last <n>', 'only the latest N that are due', count),
    action('jobs'),
    'jobs --last 20',
    'jobs --status ABEND,FAIL,LOST --stream EOD --json',
    'jobs --local --data /var/lib/outrider-agent',
  );

  perform(
    localCommand(program, 'why <job_id>', 'say what a job is waiting for, and what that comes down to'),
    action('why'),
    'why JOB_ID',
  );

  perform(
    clientCommand(program, 'occurrences', 'list the runs of streams, oldest first')
      .option('--status <status>', 'only these statuses; repeatable', statuses(OCCURRENCE_STATUSES))
      .option('--stream <name>', 'only this stream')
      .option('--last <n>', 'only the latest N that are due', count),
    action('occurrences'),
    'occurrences --status STUCK,ABEND',
  );

  perform(
    localCommand(program, 'logs <job_id>', "print a job's log")
      .option('-f, --follow', 'keep printing until the job has ended')
      .option('--raw', "the job's own bytes, with no header or trailer")
      .option('--attempt <n>', 'an earlier attempt', wholeNumber(1, 999_999_999)),
    action('logs'),
    'logs JOB_ID --follow',
    'logs JOB_ID --raw > report.pdf',
  );

  perform(clientCommand(program, 'agents', 'list agents'), action('agents'), 'agents', 'agents --json');

  perform(
    clientCommand(program, 'prompts', 'list what waits for a reply or a confirmation'),
    action('prompts'),
    'prompts',
  );

  perform(
    clientCommand(program, 'resources', 'list resources, with the units in use'),
    action('resources'),
    'resources',
  );

  perform(
    clientCommand(
      program,
      'pending',
      'list commands and changes that wait for a fault-tolerant agent, or came too late',
    ).option('--all', 'also those that were carried out'),
    action('pending'),
    'pending',
  );

  perform(
    clientCommand(program, 'streams [name]', 'list stored streams, or print one'),
    action('streams'),
    'streams',
    'streams EOD',
  );

  perform(
    clientCommand(program, 'events', 'print the event history')
      .option('-f, --follow', 'keep printing; with --json, one event a line')
      .option('--after <seq>', 'only events after this number', wholeNumber(0, Number.MAX_SAFE_INTEGER))
      .option('--last <n>', 'only the latest N', count)
      .option('--occurrence <id>', 'only this occurrence')
      .option('--job <job_id>', 'only this job'),
    action('events'),
    'events --last 20 --follow',
    'events --job JOB_ID --json',
  );
}

function statuses(known: readonly string[]): (text: string, earlier?: string[]) => string[] {
  return offering(known, (text, earlier) => {
    const given = list(text.toUpperCase(), earlier);
    if (given.every((status) => known.includes(status))) return given;
    throw new InvalidArgumentError(`The statuses are ${known.join(', ')}.`);
  });
}
