import type { Command } from 'commander';
import { action, encoding, json, pairs, perform } from './declare.ts';

export function declareTailorCommand(program: Command): void {
  perform(
    program
      .command('tailor <file>')
      .description('show a z/OS member as it would be tailored')
      .requiredOption('--at <time>', 'the scheduled time and the clock: a date, or an ISO 8601 time')
      .option('--var <name=value>', "a variable of the occurrence's table; repeatable", pairs)
      .option(
        '--with <file>',
        'a workload file with tables, calendars or members; repeatable',
        (file, files?: string[]) => (files ?? []).concat(file),
      )
      .option('--table <name>', "the occurrence's table")
      .option('--calendar <name>', 'the calendar (default: every day is a work day)')
      .option('--timezone <zone>', "an IANA zone such as Europe/Berlin (default: the host's)")
      .addOption(encoding())
      .addOption(json()),
    action('tailor'),
    'tailor PAYDAY.txt --at 2027-03-31T22:00 --var SITE=oslo',
    'tailor PAYDAY.txt --at 2027-03-31 --with site.yaml --table PAY --calendar BANK',
  );
}
