import { InvalidArgumentError, Option, type Command } from 'commander';
import { duration, size, wholeNumber } from './declare.ts';

const KINDS = {
  read: ['paths', 'read these files and folders'],
  write: ['paths', 'write, and read, these'],
  net: ['hosts', 'connect to HOST, HOST:PORT or *.DOMAIN'],
  env: ['names', "have these of the host's variables"],
  run: ['programs', 'run only these programs'],
};

/** Deno's flags, and the limits. */
export function sandboxOptions(command: Command): Command {
  command.optionsGroup('Permissions (lists have commas; with no list, everything):');
  for (const [kind, [what, leave]] of Object.entries(KINDS))
    command.addOption(grant(`--allow-${kind} [${what}]`, leave ?? ''));
  for (const [kind, [what]] of Object.entries(KINDS))
    command.addOption(grant(`--deny-${kind} [${what}]`, 'not these, whatever is allowed'));
  return command
    .optionsGroup('Limits:')
    .option('--memory <size>', 'the most memory', size)
    .option('--cpu-time <duration>', 'the most processor time', duration)
    .option('--processes <n>', 'the most processes and threads at once', wholeNumber(1, 1_000_000))
    .option('--file-size <size>', 'the largest file that it may write', size)
    .optionsGroup('Options:');
}

export function policy(): Option {
  return new Option('--policy <file>', 'the most that any job may do on this host');
}

function grant(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text, earlier?: true | string[]) => {
    // Two commas stand for one that is part of a name.
    const items = (text.match(/(?:,,|[^,])+/g) ?? []).map((item) => item.replaceAll(',,', ','));
    // An unset shell variable must not pass for "everything", nor for "nothing is denied".
    if (items.length === 0) throw new InvalidArgumentError('The list is empty.');
    return earlier === true ? true : [...(earlier ?? []), ...items];
  });
}
