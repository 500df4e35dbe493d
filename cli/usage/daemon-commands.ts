import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { action, database, duration, list, pairs, perform, size, wholeNumber } from './declare.ts';
import { policy } from './sandbox-options.ts';

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

export function declareDaemonCommands(program: Command): void {
  perform(
    controllerOptions(program.command('up').description('run a controller and an agent named LOCAL'))
      .addOption(slots())
      .addOption(maxLogSize())
      .addOption(policy())
      .option('--no-policy', 'forget it')
      .addOption(logLevel('warn')),
    action('up'),
    'up',
    'up --data ./demo --listen 127.0.0.1:4000',
  );

  perform(
    controllerOptions(program.command('controller').description('run a controller'))
      .addOption(database('keep the store in PostgreSQL, as one of a cluster'))
      .option('--advertise <url>', 'where the other controllers reach this one (default: from --listen)')
      .addOption(logLevel('info')),
    action('controller'),
    'controller --data /var/lib/outrider --listen 0.0.0.0:31116',
    'controller --listen 0.0.0.0:31116 --tls-cert chain.pem --tls-key key.pem',
    'controller --listen 0.0.0.0:31116 --db postgres://outrider@db1/outrider',
  );

  perform(
    retentionOptions(program.command('agent').description('run an agent; it remembers its options for the next start'))
      .option('--data <dir>', 'its private folder (default: ~/.outrider-agent)')
      .option('--controller <url[,url]>', "the controller's addresses, tried in turn", list)
      .addOption(new Option('--token <join>', 'a join token, to enrol with').env('OUTRIDER_JOIN_TOKEN'))
      .option('--name <name>', "its workstation name (default: the host's)")
      .addOption(slots())
      .addOption(maxLogSize())
      .addOption(policy())
      .option('--no-policy', 'forget it')
      .option('--fault-tolerant', 'keep its share of the plan, and run it with no controller')
      .option('--no-fault-tolerant', 'stop doing so')
      .option('--pool <name>', 'a pool to belong to; repeatable', list)
      .option('--label <key=value>', 'a label to show; repeatable', pairs)
      .addOption(
        new Option('--transport <kind>', 'auto (the default) polls where WebSocket is blocked').choices([
          'auto',
          'websocket',
          'polling',
        ]),
      )
      .option('--home <dir>', 'where localopts, JobManager.ini and jobmanrc are (default: the data folder)', (path) =>
        resolve(path),
      )
      .option('--metrics-port <port>', 'serve /healthz and /metrics on loopback; 0 stops that', wholeNumber(0, 65_535))
      .option('--ca <file>', 'trust this certificate authority, not the one in the join token')
      .addOption(logLevel('info')),
    action('agent'),
    'agent --data /var/lib/outrider-agent --controller https://ctl:31116 --token JOIN_TOKEN --name LNX1',
    'agent --data /var/lib/outrider-agent',
  );
}

function controllerOptions(command: Command): Command {
  return retentionOptions(command)
    .option('--data <dir>', 'its private folder (default: $OUTRIDER_DATA, else ~/.outrider)')
    .option('--listen <host:port>', 'where to listen; port 0 takes a free one', '127.0.0.1:31116')
    .option('--tls', 'speak TLS on loopback too; elsewhere it is the default')
    .option('--tls-cert <file>', 'your own certificate chain, in place of a generated one')
    .option('--tls-key <file>', 'its private key')
    .option('--tls-ca <file>', 'its root, for agents and clients whose systems do not know it')
    .addOption(new Option('--insecure-http', 'speak plain HTTP off loopback').conflicts(['tls', 'tlsCert']))
    .option(
      '--heartbeat <duration>',
      'how often each end of a link speaks; four missed end it (default: 5s, or 1500ms with --db)',
      duration,
    );
}

function retentionOptions(command: Command): Command {
  return command
    .optionsGroup('Retention:')
    .option('--keep-logs <duration>', 'delete logs older than this (default: 30d)', duration)
    .option('--keep-logs-size <size>', 'delete the oldest logs beyond this total (default: 10GB)', size)
    .option('--keep-history <duration>', 'forget ended jobs older than this (default: 400d)', duration)
    .option(
      '--keep-history-jobs <n>',
      'forget the oldest jobs beyond this many (default: 1000000)',
      wholeNumber(1, 1e12),
    )
    .optionsGroup('Options:');
}

function maxLogSize(): Option {
  return new Option('--max-log-size <size>', "drop a job's output beyond this (default: 4GB)").argParser(size);
}

function slots(): Option {
  return new Option('--slots <n>', 'how many jobs may run at once (default: 32)').argParser(wholeNumber(1, 100_000));
}

function logLevel(level: string): Option {
  return new Option('--log-level <level>', 'for the JSON log on standard error').choices(LOG_LEVELS).default(level);
}
