import { parseCron } from '../../calendar/parse-cron.ts';
import type { StreamDefinition, WorkloadDocument } from '../../definitions/workload-schema.ts';
import { quote } from '../../names.ts';
import { Problem } from '../../problem.ts';
import { withoutUnset } from '../ibm-job-types.ts';
import type { Migration, Reader, Source } from '../migration.ts';
import { isOtherFormat } from '../other-formats.ts';
import { cronJob, splitAtPercents } from './cron-job.ts';
import { withVariable, type CronVariables } from './cron-variables.ts';
import { crontabLines, looksLikeEntry, type CrontabLine, type Entry } from './crontab-lines.ts';
import { streamName } from './stream-name.ts';
import { Streams } from './streams.ts';
import { hasUserColumn } from './user-column.ts';

export const crontabReader: Reader = { format: 'a crontab', recognises, read };

const FORM = 'write minute, hour, day of month, month, day of week and the command';
const NO_COMMAND_AFTER_USER = 'this entry has no user or no command; in a system crontab each has both';

function recognises(text: string): boolean {
  if (isOtherFormat(text) || /^[ \t]*(?:\/\/(?:\*|JOBREC)|JOBREC\b)/im.test(text)) return false;
  const lines = crontabLines(text).filter(({ kind }) => kind !== 'blank' && kind !== 'comment');
  const entries = lines.filter(looksLikeEntry).length;
  const variables = lines.filter((line) => line.kind === 'variable');
  if (entries === 0)
    return variables.length === lines.length && variables.some(({ name }) => /^(?:MAILTO|CRON_TZ|SHELL)$/.test(name));
  return lines.slice(0, 1).some(looksLikeEntry) || (entries + variables.length) * 2 >= lines.length;
}

function read(source: Source, migration: Migration): WorkloadDocument {
  const lines = crontabLines(source.text);
  const isSystem = hasUserColumn(lines, migration);
  const streams = new Streams(migration);
  let variables: CronVariables = {};
  let comments: string[] = [];
  for (const line of lines) {
    if (line.kind === 'variable') variables = withVariable(variables, line, migration);
    if (line.kind === 'unreadable') migration.error(line.offset, `this is neither an entry nor NAME=value; ${FORM}`);
    if (line.kind === 'entry') {
      const [, user, command = ''] = isSystem ? (/^(\S*)\s*(.*)$/s.exec(line.rest) ?? []) : ['', undefined, line.rest];
      if (checkEntry(line, command, migration)) {
        const name = streamName(source.name, user, command);
        const stream = withoutUnset<StreamDefinition>({
          name,
          description: comments.join('\n').trim().slice(0, 4000) || undefined,
          timezone: variables.timezone,
          runCycles: [migration.place({ cron: line.schedule }, line.offset)],
          missed: 'skip',
          jobs: [withoutUnset({ name, ...cronJob(command, user, variables), kept: variables.kept })],
        });
        streams.add(stream, line.offset);
      }
    }
    if (line.kind === 'comment' && isProse(line)) comments.push(line.text);
    else comments = [];
  }
  const first = lines.find(({ kind }) => kind === 'entry');
  if (first && !isSystem)
    migration.warn(
      first.offset,
      "this crontab does not name its owner, so its jobs run as the agent's user; for another, put the user before each command",
    );
  return { streams: streams.all };
}

/** Not a heading of the columns, or an entry that has been switched off. */
function isProse({ text }: Extract<CrontabLine, { kind: 'comment' }>): boolean {
  return !/\bdom\s+mon\s+dow\b/.test(text) && !crontabLines(text).some(looksLikeEntry);
}

function checkEntry({ schedule, rest, offset }: Entry, command: string, migration: Migration): boolean {
  const isLoneWord = command === '' && rest !== '';
  const fault = scheduleFault(schedule) ?? (isLoneWord ? NO_COMMAND_AFTER_USER : commandFault(command));
  if (fault !== undefined) migration.error(offset, fault);
  const [start = '', ...input] = splitAtPercents(command);
  if (fault === undefined && input.length > 0 && /(?:\+['"]?|\s['"])$/.test(start))
    migration.warn(
      offset,
      'as in cron, the command ends at its first %, and the rest is its input; for a percent sign write \\%',
    );
  return fault === undefined;
}

function scheduleFault(schedule: string): string | undefined {
  if (schedule.toLowerCase() === '@reboot')
    return "@reboot is unsupported, as streams run by the clock; start the command from the host's service manager";
  if (schedule.length > 1000) return `the schedule is too long; ${FORM}`;
  try {
    parseCron(schedule);
    return undefined;
  } catch (error) {
    if (error instanceof Problem) return error.message;
    throw error;
  }
}

function commandFault(command: string): string | undefined {
  if (command === '' || command.startsWith('%')) return `this entry has no command; ${FORM}`;
  const [word = ''] = command.split(/\s/, 1);
  if (!/^[\d*?][\d*?,/-]*$|^(?:SUN|MON|TUE|WED|THU|FRI|SAT)(?:[-,][A-Z]{3}){0,6}$/i.test(word)) return undefined;
  return `the command starts with ${quote(word)}, which looks like a sixth field; ${FORM}`;
}
