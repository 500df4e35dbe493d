import { Option, type Command } from 'commander';
import { action, clientCommand, duration, examples, perform } from './declare.ts';

export function declareAccessCommands(program: Command): void {
  perform(
    clientCommand(program, 'console', 'print a link that signs you in to the web console, once, within 15 minutes'),
    action('console', 'consoleLink'),
    'console',
  );

  const token = program
    .command('token')
    .description('create, list and revoke tokens')
    .addHelpText('after', examples('token create --role agent', 'token list'));

  perform(
    clientCommand(token, 'create', 'print a new token; with --json, a profile that holds it')
      .addOption(
        new Option('--role <role>', 'agent gives a one-time join token')
          .choices(['agent', 'viewer', 'operator', 'admin'])
          .makeOptionMandatory(),
      )
      .option('--name <name>', 'who it is for; a join token then enrols only that agent, and may replace it')
      .option('--expires <duration>', 'how long it lasts (default: 1h for a join token, else for ever)', duration)
      .option('--install', 'print the line of shell that installs an agent with it')
      .option('--uname <user>', 'for --install: who the agent runs as (default: whoever runs the line)')
      .option('--url <url>', "for --install: the controller's address as the host sees it"),
    action('token', 'createToken'),
    'token create --role agent',
    'token create --role agent --install --uname twsuser --url https://ctl:31116',
    'token create --role operator --name night-shift --expires 90d --json',
  );
  perform(clientCommand(token, 'list', 'list tokens'), action('token', 'listTokens'), 'token list');
  perform(
    clientCommand(token, 'revoke <id>', 'revoke a token'),
    action('token', 'revokeToken'),
    'token revoke TOKEN_ID',
  );

  perform(
    clientCommand(program, 'revoke <agent>', "revoke an agent's credential and cut its link; its jobs run on"),
    action('revoke'),
    'revoke LNX1',
  );
}
