import { InvalidArgumentError, Option, type Command } from 'commander';
import { encoding, list, pairs, wholeNumber } from './declare.ts';

/** For the commands that read workload files, in any format. */
export function fileOptions(command: Command): Command {
  const options = [
    encoding(),
    new Option('--map <old=new>', 'rename a workstation or a user; repeatable').argParser(pairs),
    new Option('--report', 'list every construct that has no effect, each on its own line'),
    new Option('--date-format <order>', "of composer's dates (default: mdy)").choices(['mdy', 'dmy', 'ymd']),
    new Option('--start-of-day <time>', 'for imported streams, such as 0600 (default: 0000)').argParser(timeOfDay),
    new Option('--highrc <n>', 'for imported streams: the highest return code that is SUCC').argParser(
      wholeNumber(0, 2 ** 31 - 1),
    ),
    new Option('--noerror <entry>', 'for imported streams: a NOERROR entry; repeatable').argParser(list),
  ];
  for (const option of options) command.addOption(option.helpGroup('Reading files:'));
  return command;
}

function timeOfDay(text: string): string {
  const [, hour, minute] = /^([01]\d|2[0-3]):?([0-5]\d)$/.exec(text) ?? [];
  if (hour === undefined) throw new InvalidArgumentError('It must be a time such as 0600 or 06:00.');
  return `${hour}:${minute ?? ''}`;
}

export function furtherFiles(): Option {
  const option = new Option('--with <file>', 'another file, such as one with jobs, variables or calendars; repeatable');
  return option.argParser((file, files?: string[]) => (files ?? []).concat(file));
}
