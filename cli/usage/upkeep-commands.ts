import type { Command } from 'commander';
import { action, clientCommand, database, examples, json, perform } from './declare.ts';

export function declareUpkeepCommands(program: Command): void {
  const secret = program
    .command('secret')
    .description("keep secrets for jobs, on the agent's host")
    .addHelpText(
      'after',
      examples('secret set ledger --data AGENT_DIR < password.txt', 'secret list --data AGENT_DIR'),
    );
  const secretCommand = (usage: string, description: string): Command =>
    secret
      .command(usage)
      .description(description)
      .option('--data <dir>', "the agent's data folder (default: ~/.outrider-agent)")
      .addOption(json());
  perform(
    secretCommand('set <name>', 'store the value on standard input, or ask for it'),
    action('secret', 'setSecret'),
    'secret set ledger --data AGENT_DIR',
  );
  perform(
    secretCommand('list', 'list the names; values are never shown'),
    action('secret', 'listSecrets'),
    'secret list --data AGENT_DIR',
  );
  perform(
    secretCommand('delete <name>', 'delete a secret'),
    action('secret', 'deleteSecret'),
    'secret delete ledger --data AGENT_DIR',
  );

  perform(
    program
      .command('config')
      .description("show an agent's settings, where each comes from, and the options that have no effect here")
      .option('--data <dir>', "the agent's data folder (default: ~/.outrider-agent)")
      .option('--home <dir>', "read localopts and JobManager.ini from here, in place of the agent's home")
      .addOption(json()),
    action('config'),
    'config --data /var/lib/outrider-agent',
    'config --home /opt/IBM/TWA/TWS',
  );

  perform(
    clientCommand(program, 'backup <file>', "save a running controller's store, logs and certificate authority"),
    action('backup'),
    'backup outrider.tar.gz',
  );

  perform(
    program
      .command('restore <file>')
      .description("put a backup into a stopped controller's data folder")
      .option('--data <dir>', 'the folder (default: $OUTRIDER_DATA, else ~/.outrider)')
      .option('--replace', 'set aside the store that is there')
      .addOption(json()),
    action('restore'),
    'restore outrider.tar.gz --data /var/lib/outrider',
  );

  perform(
    program
      .command('migrate')
      .description("move a stopped controller's embedded store to PostgreSQL")
      .option('--data <dir>', 'its folder (default: $OUTRIDER_DATA, else ~/.outrider)')
      .addOption(database('an empty database').makeOptionMandatory())
      .addOption(json()),
    action('migrate'),
    'migrate --data /var/lib/outrider --db postgres://outrider@db1/outrider',
  );

  perform(
    clientCommand(program, 'controllers', 'list the controllers of a cluster'),
    action('controllers'),
    'controllers',
  );

  perform(
    clientCommand(
      program,
      'doctor',
      'check the link, certificate, clock, permissions, disk and sandbox support',
    ).option('--data <dir>', "an agent's or a controller's folder"),
    action('doctor'),
    'doctor',
    'doctor --data /var/lib/outrider-agent',
  );
}
