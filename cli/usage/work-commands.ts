import type { Command } from 'commander';
import { action, clientCommand, duration, encoding, json, list, pairs, perform, wholeNumber } from './declare.ts';
import { policy, sandboxOptions } from './sandbox-options.ts';

const KEY = 'an idempotency key: a repeat returns what the first submission made';
const FILE = 'hand this path to the jobs, as a trigger would';

export function declareWorkCommands(program: Command): void {
  perform(
    sandboxOptions(
      clientCommand(
        program,
        'exec <command...>',
        'run one command on an agent, show its output, and exit with its code',
      ),
    )
      .usage('[options] -- COMMAND [ARG ...]')
      .passThroughOptions()
      .option('--on <workstation>', 'an agent or a pool (default: any agent)')
      .option('--cwd <dir>', "the working folder on the agent (default: the user's home)")
      .option('--user <name>', 'who runs it')
      .option('--env <name=value>', 'a variable to set; repeatable', pairs)
      .option('--secret <variable=name>', "a variable to set from the agent's secrets; repeatable", pairs)
      .option('--timeout <duration>', 'kill it after this long', duration)
      .option('--sandbox', 'confine it, with nothing granted but what the flags allow')
      .option('--key <key>', KEY),
    action('exec'),
    "exec -- sh -c 'echo hi; exit 3'",
    'exec --on LNX1 --user finbatch --timeout 10m -- /srv/fin/load.sh',
    'exec --allow-read=/data/in --allow-net=db1:5432 -- /srv/fin/load.sh',
  );

  perform(
    sandboxOptions(
      program.command('sandbox <command...>').description('run one command in a sandbox, here, with no daemon'),
    )
      .usage('[options] -- COMMAND [ARG ...]')
      .passThroughOptions()
      .option('--cwd <dir>', 'the working folder (default: this one)')
      .option('--env <name=value>', 'a variable to set; repeatable', pairs)
      .addOption(policy()),
    action('sandbox'),
    'sandbox -- ls /',
    'sandbox --allow-read=. --allow-net=example.com -- python3 report.py',
  );

  perform(
    clientCommand(program, 'submit <file|stream>', "run a file's streams, or a stored stream, through the controller")
      .option('--wait', 'show progress until nothing more can run; exit 1 unless every job ended well')
      .option('--logs', "like --wait, and show the jobs' output too")
      .option('--file <path>', FILE)
      .option('--key <key>', KEY)
      .addOption(encoding()),
    action('submit'),
    'submit nightly.yaml --logs',
    'submit PAYROLL --key payroll-2027-03 --wait',
  );

  perform(
    clientCommand(program, 'apply [file...]', 'store definitions, all or none, and plan their run cycles')
      .option('--dry-run', 'show what would change, and store nothing')
      .option('--delete <stream>', 'delete a stored stream in the same change set; repeatable', list)
      .option('--delete-workstation <name>', 'likewise, a workstation', list)
      .option('--delete-calendar <name>', 'likewise, a calendar', list)
      .option('--delete-resource <name>', 'likewise, a resource', list)
      .addOption(encoding()),
    action('apply'),
    'apply streams/*.yaml --dry-run',
    'apply --delete OLD_EOD eod.yaml',
  );

  perform(
    program
      .command('run <file>')
      .description("run a file's streams now, here, with no daemon")
      .option('--data <dir>', "keep the logs in DIR/stdlist, and use DIR's secrets (default: keep none)")
      .option('--slots <n>', 'how many jobs may run at once (default: 32)', wholeNumber(1, 100_000))
      .option('--file <path>', FILE)
      .option('--keep-times', 'wait for times of day, and heed them, as a controller would')
      .option('--yes', 'take prompts as answered yes, and results as confirmed')
      .addOption(policy())
      .addOption(encoding())
      .addOption(json()),
    action('run'),
    'run nightly.yaml',
    'run nightly.yaml --data ./trial --json',
  );

  perform(
    program
      .command('cl [words...]')
      .usage("[options] 'COMMAND' | --file SOURCE [PARAMETER ...]")
      .description("run CL on this host's emulated IBM i, and exit with its status")
      .option('--file <source>', 'a CL program; the words are its parameters')
      .option('--check', 'run nothing: list what it needs that is not supported, and exit 1 if there is any')
      .option('--commands', 'list the supported commands, with their parameters')
      .option('--data <dir>', "the agent's folder, which holds the system (default: ~/.outrider-agent)")
      .option('--user <profile>', 'the profile to act as (default: QMAESTRO)')
      .addOption(encoding())
      .addOption(json().implies({ check: true })),
    action('cl'),
    "cl 'DSPLIB QGPL'",
    'cl --file monthend.clle --check',
    "cl --data /var/lib/outrider-agent 'RLSJOBQ QBATCH'",
  );

  perform(
    program.command('check <file...>').description('validate workload files').addOption(encoding()).addOption(json()),
    action('check'),
    'check streams/*.yaml',
    'check nightly.yaml --json',
  );

  perform(
    program
      .command('dates <file> <stream>')
      .description("list a stream's scheduled instants, in UTC")
      .option('--from <date>', "the first day, in the stream's zone, or an ISO 8601 instant (default: now)")
      .option('--to <date>', 'the last day or instant')
      .option('--count <n>', 'the most to list (default: 10, or with --to all)', wholeNumber(1, 1_000_000_000))
      .option('--local', "add the weekday and the time in the stream's zone")
      .option('--with <file>', 'another file, with calendars; repeatable', (file, files?: string[]) =>
        (files ?? []).concat(file),
      )
      .addOption(encoding())
      .addOption(json()),
    action('dates'),
    'dates eod.yaml EOD --from 2027-01-01 --to 2027-12-31',
    'dates eod.yaml EOD --with holidays.yaml --count 5 --local',
  );
}
