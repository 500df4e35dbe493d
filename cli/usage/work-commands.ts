import type { Command } from 'commander';
import { action, clientCommand, duration, encoding, json, pairs, perform, wholeNumber } from './declare.ts';
import { fileOptions, furtherFiles } from './file-options.ts';
import { policy, sandboxOptions } from './sandbox-options.ts';

const KEY = 'an idempotency key: a repeat returns what the first submission made';
const FILE = 'hand this path to the jobs, as a trigger would';

const VARIABLE = "a variable for the streams, before any table's; repeatable";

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
    fileOptions(
      clientCommand(
        program,
        'submit <file|stream>',
        "run a file's streams, or a stored stream, through the controller",
      ),
    )
      .option('--wait', 'show progress until nothing more can run; exit 1 unless every job ended well')
      .option('--logs', "like --wait, and show the jobs' output too")
      .option('--file <path>', FILE)
      .option('--key <key>', KEY)
      .option('--var <name=value>', VARIABLE, pairs)
      .addOption(furtherFiles()),
    action('submit'),
    'submit nightly.yaml --logs',
    'submit PAYROLL --key payroll-2027-03 --wait',
  );

  perform(
    fileOptions(program.command('run <file>'))
      .description("run a file's streams now, here, with no daemon")
      .option('--data <dir>', "keep the logs in DIR/stdlist, and use DIR's secrets (default: keep none)")
      .option('--slots <n>', 'how many jobs may run at once (default: 32)', wholeNumber(1, 100_000))
      .option('--file <path>', FILE)
      .option('--keep-times', 'wait for times of day, and heed them, as a controller would')
      .option('--yes', 'take prompts as answered yes, and results as confirmed')
      .option('--var <name=value>', VARIABLE, pairs)
      .addOption(furtherFiles())
      .addOption(policy())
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
}
