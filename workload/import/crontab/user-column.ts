import { quote } from '../../names.ts';
import type { Migration } from '../migration.ts';
import type { CrontabLine, Entry } from './crontab-lines.ts';

/** What the word after the schedule is. */
type Reading = 'user' | 'command' | 'probably user' | 'probably command';

const ACCOUNTS =
  wordSet(`root www-data wwwrun nobody daemon bin sys adm postgres oracle apache nginx tomcat ubuntu ec2-user
  admin operator munin logcheck smmsp uucp db2inst1`);
const COMMANDS =
  wordSet(`echo printf cd test command exec eval source export set umask if for while true false sleep date
  sh bash dash ksh zsh env nice ionice nohup timeout time flock chronic sudo su run-parts python python2 python3 perl php ruby
  node java npm find rm mv cp ls cat tee touch mkdir chmod chown tar gzip rsync scp ssh curl wget grep sed awk df du wc sort
  logger logrotate systemctl service docker make psql pg_dump mysqldump certbot`);
const HEADING = /(?:\bdow|\*)\s+(user(?:-?name)?\s+)?command\b/i;
const WITH_USER = '# m h dom mon dow user command';
const WITHOUT_USER = '# m h dom mon dow command';

/** Whether this is a system crontab. Nothing in a crontab says so, and the accounts are on another host. */
export function hasUserColumn(lines: readonly CrontabLine[], migration: Migration): boolean {
  const entries = lines.filter((line) => line.kind === 'entry').filter(({ rest }) => rest !== '');
  const those = (reading: Reading): Entry[] => entries.filter(({ rest }) => readingOf(rest) === reading);
  const [users, commands, likelyUsers] = [those('user'), those('command'), those('probably user')];
  const heading = lines.map((line) => (line.kind === 'comment' ? HEADING.exec(line.text) : null)).findLast(Boolean);
  const [first] = entries;
  if (first === undefined) return false;

  if (users.length + commands.length === 0) {
    if (heading) return heading[1] !== undefined;
    const isSystem = likelyUsers.length === entries.length;
    const { offset, rest } = likelyUsers[0] ?? first;
    const [taken, other] = isSystem ? ['user', WITHOUT_USER] : ['command', WITH_USER];
    migration.warn(
      offset,
      `${firstWord(rest)} could be a user or a command, and is taken as a ${taken}; if that is wrong, add the line: ${other}`,
    );
    return isSystem;
  }
  // A heading that names the column is believed, unless a command has no word before it that could be a user.
  const isSystem = users.length >= commands.length || (heading?.[1] !== undefined && likelyUsers.length > 0);
  // A lone word is refused later, as a user with no command.
  for (const { offset, rest } of isSystem ? commands.filter((entry) => /\s/.test(entry.rest)) : users) {
    const message = isSystem
      ? `other entries name a user, and ${firstWord(rest)} is not one with a command after it; put the user before the command`
      : `${firstWord(rest)} is a user, and other entries name none; name one in all or none, or give the command's path`;
    migration.error(offset, message);
  }
  if (!isSystem && (!heading || heading[1] !== undefined)) {
    for (const { offset, rest } of [...likelyUsers, ...those('probably command')])
      migration.warn(
        offset,
        `${firstWord(rest)} is taken as a command, as other entries name no user; to confirm, add the line: ${WITHOUT_USER}`,
      );
  }
  return isSystem;
}

function readingOf(rest: string): Reading {
  const [word = '', next] = rest.split(/\s+/, 2);
  if (ACCOUNTS.has(word) && (word === 'root' || !next?.startsWith('-'))) return 'user';
  if (!/^[A-Za-z_][\w.-]*\$?$/.test(word) || COMMANDS.has(word) || /\.(?:sh|py|pl|php|rb|js)$/.test(word))
    return 'command';
  // No command starts with an option or an operator.
  if (next === undefined || /^(?:[-+<>|&;%#]|\d>)/.test(next)) return 'command';
  return /^(?:[/~$([]|\.\/|\w+=)/.test(next) || COMMANDS.has(next) ? 'probably user' : 'probably command';
}

function firstWord(rest: string): string {
  return quote(rest.split(/\s/, 1)[0]);
}

function wordSet(text: string): Set<string> {
  return new Set(text.split(/\s+/));
}
