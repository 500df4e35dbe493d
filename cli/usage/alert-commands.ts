import { Option, type Command } from 'commander';
import { action, clientCommand, duration, examples, list, perform, wholeNumber } from './declare.ts';

export function declareAlertCommands(program: Command): void {
  const alert = program
    .command('alert')
    .description('send alerts by webhook or e-mail')
    .addHelpText('after', examples('alert add ops --webhook https://ops.example.com/hook', 'alert list'));
  const forEmail = (flags: string, description: string): Option => new Option(flags, description).conflicts('webhook');

  perform(
    clientCommand(alert, 'add <name>', "add a receiver; a webhook's signing secret is printed once")
      .option('--webhook <url>', 'post to this URL; with -, it is read from standard input')
      .addOption(forEmail('--email <addresses>', 'send to these addresses').argParser(list))
      .addOption(forEmail('--from <address>', 'the sender'))
      .addOption(forEmail('--smtp <host>', 'the mail server'))
      .addOption(
        forEmail('--smtp-port <port>', 'default: 587, 465 or 25, by --smtp-tls').argParser(wholeNumber(1, 65_535)),
      )
      .addOption(
        forEmail('--smtp-tls <mode>', 'default: implicit on port 465, none on loopback, else starttls').choices([
          'starttls',
          'implicit',
          'none',
        ]),
      )
      .addOption(forEmail('--smtp-user <name>', 'log in; the password is read from standard input'))
      .addOption(
        forEmail('--digest-every <duration>', 'the least time between messages (default: 1m)').argParser(duration),
      )
      .option('--kind <kinds>', 'failed, lost, late, overran or offline (default: all)', list)
      .option('--stream <patterns>', 'only these streams; * and ? are wildcards', list)
      .option('--offline-after <duration>', 'how long an agent must be offline (default: 2m)', duration)
      .option('--console-url <url>', "the controller's address, for links to the web console")
      .option('--ca <file>', "the authority that signed the receiver's certificate"),
    action('alert', 'addReceiver'),
    "alert add ops --webhook https://ops.example.com/hook --kind failed,lost --stream 'PAY*'",
    'alert add chat --webhook - --console-url https://ctl:31116 < chat-url.txt',
    'alert add night --email ops@example.com --from outrider@example.com --smtp mail.example.com',
  );
  perform(
    clientCommand(alert, 'list', 'list receivers and their queues'),
    action('alert', 'listReceivers'),
    'alert list',
  );
  perform(
    clientCommand(alert, 'remove <name>', 'remove a receiver, and the alerts that are queued for it'),
    action('alert', 'removeReceiver'),
    'alert remove ops',
  );
  perform(
    clientCommand(alert, 'test <name>', 'send a test alert now'),
    action('alert', 'testReceiver'),
    'alert test ops',
  );
}
