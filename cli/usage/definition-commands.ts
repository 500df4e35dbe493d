import { InvalidArgumentError, Option, type Command } from 'commander';
import { action, clientCommand, json, list, perform, wholeNumber } from './declare.ts';
import { fileOptions, furtherFiles } from './file-options.ts';

export function declareDefinitionCommands(program: Command): void {
  perform(
    fileOptions(program.command('check <file...>'))
      .description("validate workload files: YAML, JSON, IBM's formats or crontabs")
      .addOption(json()),
    action('check'),
    'check streams/*.yaml',
    'check jobs.txt streams.txt --report',
    'check nightly.yaml --json',
  );

  perform(
    fileOptions(clientCommand(program, 'apply [file...]', 'store definitions, all or none, and plan their run cycles'))
      .option('--dry-run', 'show what would change, and store nothing')
      .option('--delete <stream>', 'delete a stored stream in the same change set; repeatable', list)
      .option('--delete-workstation <name>', 'likewise, a workstation', list)
      .option('--delete-calendar <name>', 'likewise, a calendar', list)
      .option('--delete-resource <name>', 'likewise, a resource', list)
      .option('--delete-other <kind=name>', 'likewise, a table, question, template, member or other', kindsAndNames),
    action('apply'),
    'apply streams/*.yaml --dry-run',
    'apply --delete OLD_EOD eod.yaml',
    'apply composer-export.txt --map PRODHOST=TESTHOST --map payroll=tester',
  );

  perform(
    fileOptions(
      clientCommand(program, 'export [file...]', 'write the definitions of files, or else all that are stored'),
    ).addOption(new Option('--format <format>', 'what to write').choices(['yaml', 'composer']).default('yaml')),
    action('export', 'exportWorkload'),
    'export jobs.txt streams.txt >workload.yaml',
    'export --format composer',
  );

  perform(
    fileOptions(program.command('dates <file> <stream>'))
      .description("list a stream's scheduled instants, in UTC")
      .option('--from <date>', "the first day, in the stream's zone, or an ISO 8601 instant (default: now)")
      .option('--to <date>', 'the last day or instant')
      .option('--count <n>', 'the most to list (default: 10, or with --to all)', wholeNumber(1, 1_000_000_000))
      .option('--local', "add the weekday and the time in the stream's zone")
      .addOption(furtherFiles())
      .addOption(json()),
    action('dates'),
    'dates eod.yaml EOD --from 2027-01-01 --to 2027-12-31',
    'dates eod.yaml EOD --with holidays.yaml --count 5 --local',
  );

  perform(
    program
      .command('param <words...>')
      .usage('[--data DIR] KEY | -c KEY [VALUE] | -ec KEY [VALUE] | -d KEY | -fd KEY')
      .description(
        "show, create (-c), encrypt (-ec) or delete (-d, -fd) a value of this host's agent, for ${agent:KEY}",
      )
      .option('--data <dir>', "the agent's folder (default: ~/.outrider-agent)")
      .allowUnknownOption(),
    action('param'),
    'param -c paths.in /data/in',
    'param -ec password.finbatch',
    "param 'paths.*'",
  );
}

function kindsAndNames(text: string, earlier: object[] = []): object[] {
  const [, kind, name] = /^(table|question|template|member|other)=(.+)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('It must be KIND=NAME, such as table=FIN.');
  return [...earlier, { kind, name }];
}
