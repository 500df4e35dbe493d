import { basename } from 'node:path';
import { hostZone } from '../../workload/calendar/zoned-time.ts';
import type { Variables } from '../../workload/definitions/library-schemas.ts';
import { decodeText } from '../../workload/files/decode-text.ts';
import { memberName } from '../../workload/import/zos/member-name.ts';
import { isScriptLibraryMember } from '../../workload/import/zos/recognise.ts';
import { recordsOf } from '../../workload/import/zos/records.ts';
import { statementText } from '../../workload/import/zos/script-library-job.ts';
import { tailorJobrec, withCleanMembers } from '../../workload/import/zos/start-member.ts';
import { didYouMean, nameKey, quote } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { textOf } from '../../workload/tailoring/lines.ts';
import { stepsOf } from '../../workload/tailoring/steps.ts';
import {
  tailor as tailorText,
  type Failure,
  type Tailored,
  type TailoringContext,
} from '../../workload/tailoring/tailor.ts';
import { isTimeZone } from '../../workload/wall-clock.ts';
import { siblingsOf } from '../sibling-files.ts';
import { printBytes, printJson, remark } from '../terminal/print.ts';
import { spanNamed } from '../time-argument.ts';
import { loadWorkload, readLimited } from '../workload-files.ts';

interface Options {
  at: string;
  var?: Record<string, string>;
  with?: string[];
  table?: string;
  calendar?: string;
  timezone?: string;
  encoding?: string;
  json?: boolean;
}

export async function tailor(options: Options, file: string): Promise<void> {
  const context = await contextOf(options, file);
  const decoded = decodeText(await readLimited(file, 'a member'), options.encoding);
  if (decoded.kind === 'unreadable')
    throw new Problem('invalid', `${file}:${decoded.line}:1: ${decoded.message}`, 'Correct the file and try again.');
  if (decoded.warning) remark(`${file}:${decoded.warning.line}:1: warning: ${decoded.warning.message}`);
  const result = preview(decoded.text, context, file, options.encoding);
  if (options.json) printJson(result);
  if (result.kind === 'failed') {
    const remedy = 'The job would not start. Give variables with --var, and tables, calendars and members with --with.';
    throw new Problem('invalid', `${file}:${result.line}:1: ${result.code}: ${result.message}`, remedy);
  }
  if (result.kind === 'nop')
    remark(`outrider: ${file} comes to a NOP directive, so its job would succeed without running.`);
  else if (!options.json) await printBytes(Buffer.from(result.text));
}

function preview(
  text: string,
  context: TailoringContext,
  file: string,
  encoding?: string,
): Tailored | Failure<'OJCV' | 'JCLI'> {
  const records = recordsOf(text);
  if (isScriptLibraryMember(text) && /\bVARSUB\b/i.test(text)) {
    const jobrec = tailorJobrec(records, context);
    return jobrec.kind === 'failed' ? jobrec : { kind: 'tailored', text: statementText('JOBREC', jobrec.settings) };
  }
  if (!stepsOf(records).some(({ kind }) => kind === 'SCAN')) {
    remark(`outrider: ${file} has no //*%OPC SCAN directive, so nothing in it is tailored.`);
    return { kind: 'tailored', text };
  }
  const sibling = siblingsOf(file, encoding);
  return tailorText(textOf(records), withCleanMembers(context), (name) => {
    const found = sibling(name);
    return found && textOf(recordsOf(found.text));
  });
}

async function contextOf(options: Options, file: string): Promise<TailoringContext> {
  const zone = options.timezone ?? hostZone();
  if (!isTimeZone(zone))
    throw new Problem('invalid', `--timezone: there is no zone ${quote(zone)}.`, 'Give a name such as Europe/Berlin.');
  const { from: at } = spanNamed(options.at, '--at', zone);
  const { tables = [], calendars = [], members = [] } = await loadWorkload(options.with ?? [], options);
  const given = new Map(Object.entries(options.var ?? {}).map(([name, value]) => [nameKey(name), value]));
  const inTable = Object.entries(named(tables, options.table, 'table')?.variables ?? {});
  const name = memberName(basename(file));
  return {
    zone,
    inputArrival: at,
    now: at,
    application: given.get('OADID') ?? name,
    owner: given.get('OADOWNER'),
    operation: { number: 1, jobName: given.get('OJOBNAME') ?? name, workstation: given.get('OWSID') },
    calendar: named(calendars, options.calendar, 'calendar'),
    variables: { ...Object.fromEntries(inTable.filter(([key]) => !given.has(nameKey(key)))), ...options.var },
    globalTable: tables.reduce<Variables>((all, table) => (table.default ? { ...all, ...table.variables } : all), {}),
    tables: Object.fromEntries(tables.map((table) => [table.name, table.variables])),
    members: Object.fromEntries(members.map((member) => [member.name, member.text])),
  };
}

function named<Item extends { name: string }>(
  items: readonly Item[],
  name: string | undefined,
  kind: string,
): Item | undefined {
  if (name === undefined) return undefined;
  const item = items.find((candidate) => nameKey(candidate.name) === nameKey(name));
  if (item !== undefined) return item;
  const hint = didYouMean(
    name,
    items.map((candidate) => candidate.name),
  );
  throw new Problem('not-found', `There is no ${kind} named ${quote(name)}.`, `${hint}Give its file with --with.`);
}
