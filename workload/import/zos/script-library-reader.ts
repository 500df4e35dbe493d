import type { JobDefinition, WorkloadDocument } from '../../definitions/workload-schema.ts';
import { parseCondition } from '../../success-condition.ts';
import { textOf } from '../../tailoring/lines.ts';
import { hasReference } from '../../tailoring/substitute.ts';
import { signsOf } from '../../tailoring/tailor-values.ts';
import { withoutUnset } from '../ibm-job-types.ts';
import { lineOffsets } from '../line-offsets.ts';
import type { Migration, Reader, Source } from '../migration.ts';
import { Keywords, type Setting } from './keywords.ts';
import { memberName } from './member-name.ts';
import { parseStatements } from './parse-statements.ts';
import { isScriptLibraryMember } from './recognise.ts';
import { recordsOf } from './records.ts';
import { reportTo, type JobKeys } from './report.ts';
import { commandIn, isReadAtStart, jobrecCommand, statementText, varsubIn } from './script-library-job.ts';

export const scriptLibraryReader: Reader = { format: 'a SCRPTLIB member', recognises: isScriptLibraryMember, read };

const VARSUB = ['TABLES', 'PREFIX', 'BACKPREF', 'VARFAIL', 'TRUNCATE'];
const JOBREC = ['JOBSCR', 'JOBCMD', 'JOBUSR', 'INTRACTV', 'RCCONDSUC'];
const RECOVERY = [...JOBREC, 'OPTION', 'MESSAGE', 'JOBWS'];
const WHY_NO_EFFECT = { INTRACTV: 'jobs have no desktop', TRUNCATE: 'values are never cut short' };

function read(source: Source, migration: Migration): WorkloadDocument {
  const offsetOf = lineOffsets(source.text);
  const notes: Pick<JobDefinition, 'kept'> = {};
  const report = reportTo(migration, offsetOf, notes);
  const text = textOf(recordsOf(source.text));
  const statements = parseStatements(text, report);
  const [substitution, jobrec, recovery] = [statements.VARSUB, statements.JOBREC, statements.RECOVERY].map(
    (statement) => new Keywords(statement?.line ?? 1, statement?.settings ?? [], report),
  ) as [Keywords, Keywords, Keywords];
  const signs = statements.VARSUB && signsOf(varsubIn(substitution));
  const hasVariable = (value: string): boolean => signs !== undefined && hasReference(value, signs);
  const fixed = (keywords: Keywords, keyword: string): string | undefined => {
    const value = keywords.text(keyword);
    if (value === undefined || !hasVariable(value)) return value;
    report.error(
      keywords.lineOf(keyword),
      `a variable in ${keyword} is unsupported, as the plan needs it; write the value`,
    );
    return undefined;
  };
  const jobOf = (
    name: string,
    keywords: Keywords,
    keys: JobKeys,
    settings: Setting[],
    member: string,
  ): JobDefinition => {
    const isOpen = settings.some(({ value }) => hasVariable(value));
    const success = successIn(keywords, fixed(keywords, 'RCCONDSUC'));
    const job = withoutUnset({ name, ...(isOpen ? { type: keys.type, member } : keys), success });
    const places = { success: 'RCCONDSUC', user: 'JOBUSR', workstation: 'JOBWS' };
    for (const [key, keyword] of Object.entries(places)) migration.place(job, offsetOf(keywords.lineOf(keyword)), key);
    return migration.place(job, offsetOf(keywords.line));
  };

  const name = memberName(source.name);
  const [own, recovering] = [statements.JOBREC, statements.RECOVERY].map(
    (statement) => statement?.settings.filter(isReadAtStart) ?? [],
  ) as [Setting[], Setting[]];
  const keys = jobrecCommand(jobrec);
  const job = jobOf(name, jobrec, keys, own, text);
  const jobs = [job];
  const helperKeys = commandIn(recovery);
  if (helperKeys) {
    const inherited = helperKeys.user === undefined ? own.filter(({ keyword }) => keyword === 'JOBUSR') : [];
    const settings = [...recovering, ...inherited];
    const member = statementText('VARSUB', statements.VARSUB?.settings ?? []) + statementText('JOBREC', settings);
    const helper = jobOf(
      `${name}_RECOVERY`,
      recovery,
      { ...helperKeys, user: helperKeys.user ?? keys.user },
      settings,
      member,
    );
    jobs.push(Object.assign(helper, withoutUnset({ workstation: fixed(recovery, 'JOBWS') })));
  }
  if (statements.RECOVERY) {
    job.recovery = recoveryIn(recovery, jobs[1]?.name);
    if (hasVariable(recovery.text('MESSAGE') ?? ''))
      report.warn(recovery.lineOf('MESSAGE'), 'MESSAGE is shown as it is written, without the values of its variables');
  }
  substitution.keepRest(VARSUB, WHY_NO_EFFECT);
  jobrec.keepRest(JOBREC, WHY_NO_EFFECT);
  recovery.keepRest(RECOVERY, WHY_NO_EFFECT);
  Object.assign(job, notes);
  return { streams: [{ name, jobs }] };
}

function successIn(keywords: Keywords, condition: string | undefined): string | undefined {
  const parsed = condition === undefined ? undefined : parseCondition(condition);
  if (parsed?.kind !== 'malformed') return condition;
  keywords.report.error(
    keywords.lineOf('RCCONDSUC'),
    `RCCONDSUC must be a condition such as RC <= 4: ${parsed.message}`,
  );
  return undefined;
}

function recoveryIn(keywords: Keywords, job: string | undefined): JobDefinition['recovery'] {
  const option = keywords.choice('OPTION', ['STOP', 'CONTINUE', 'RERUN']) ?? 'STOP';
  const action = ({ STOP: 'stop', CONTINUE: 'continue', RERUN: 'rerun' } as const)[option];
  const prompt = keywords.text('MESSAGE');
  return (job ?? prompt) === undefined ? action : withoutUnset({ action, job, prompt });
}
