import { Option, type Command } from 'commander';
import { action, clientCommand, examples, perform, wholeNumber } from './declare.ts';

export function declareSettingCommands(program: Command): void {
  perform(
    clientCommand(program, 'pause <workstation>', 'start no more jobs on an agent or a pool; those that run go on'),
    action('workstation', 'pause'),
    'pause LNX1',
  );
  perform(
    clientCommand(
      program,
      'drain <workstation>',
      'pause it, send its work to its alternate, and wait for its jobs to end',
    ).option('--no-wait', 'return at once'),
    action('workstation', 'drain'),
    'drain LNX1 && reboot-the-host',
  );
  perform(
    clientCommand(program, 'resume <workstation>', 'undo a pause or a drain'),
    action('workstation', 'resume'),
    'resume LNX1',
  );

  const resource = program
    .command('resource')
    .description("override a resource's definition")
    .helpCommand(false)
    .addHelpText('after', examples('resource set LEDGER --unavailable', 'resource reset LEDGER'));
  perform(
    clientCommand(resource, 'set <name>', 'set its quantity or availability, until it is reset')
      .option('--quantity <n>', 'how many units there are', wholeNumber(0, 999_999))
      .addOption(new Option('--available', 'it may be granted').conflicts('unavailable'))
      .option('--unavailable', 'it is granted to nobody; those who hold it keep it'),
    action('resources', 'set'),
    'resource set LEDGER --unavailable',
    'resource set DB_SLOTS --quantity 8',
  );
  perform(
    clientCommand(resource, 'reset <name>', 'go back to its definition'),
    action('resources', 'reset'),
    'resource reset LEDGER',
  );
}
