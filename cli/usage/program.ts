import { Command } from 'commander';
import { VERSION } from '../../host/installation.ts';
import { declareAccessCommands } from './access-commands.ts';
import { declareAlertCommands } from './alert-commands.ts';
import { declareCompletionCommands } from './completion-commands.ts';
import { declareDaemonCommands } from './daemon-commands.ts';
import { examples } from './declare.ts';
import { declareDefinitionCommands } from './definition-commands.ts';
import { declareJobCommands } from './job-commands.ts';
import { declareReportCommands } from './report-commands.ts';
import { declareSettingCommands } from './setting-commands.ts';
import { declareTailorCommand } from './tailor-command.ts';
import { declareUpkeepCommands } from './upkeep-commands.ts';
import { declareWorkCommands } from './work-commands.ts';

/** Every command's options and help. The code behind a command loads only when it runs. */
export function buildProgram(): Command {
  const program = new Command('outrider')
    .description('Runs batch jobs on agents, once each, and keeps their logs and results.')
    .version(VERSION)
    .option(
      '--profile <file>',
      'how to reach the controller (default: $OUTRIDER_PROFILE, else ~/.outrider/profile.json)',
    )
    .enablePositionalOptions()
    .helpCommand(false)
    .showHelpAfterError('Add --help for the options, with examples.')
    .exitOverride()
    .addHelpText(
      'after',
      examples('up', "exec -- sh -c 'echo hi; exit 3'", 'submit nightly.yaml --wait', 'jobs --status ABEND'),
    );
  declareDaemonCommands(program.commandsGroup('Daemons:'));
  declareWorkCommands(program.commandsGroup('Running work:'));
  declareDefinitionCommands(program.commandsGroup('Definitions:'));
  declareTailorCommand(program);
  declareReportCommands(program.commandsGroup('Looking:'));
  declareJobCommands(program.commandsGroup('Acting on a job:'));
  declareSettingCommands(program.commandsGroup('Workstations and resources:'));
  declareAccessCommands(program.commandsGroup('Access:'));
  declareUpkeepCommands(program.commandsGroup('Upkeep:'));
  declareCompletionCommands(program);
  declareAlertCommands(program);
  return program;
}
