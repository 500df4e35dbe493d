import { textOf, type Line } from '../../tailoring/lines.ts';
import { tailorValues } from '../../tailoring/tailor-values.ts';
import { tailorLines, type Failure, type TailoringContext } from '../../tailoring/tailor.ts';
import { Keywords } from './keywords.ts';
import { memberJob } from './member-job.ts';
import { parseMember } from './parse-member.ts';
import { parseStatements, type Statement } from './parse-statements.ts';
import { isScriptLibraryMember } from './recognise.ts';
import { recordsOf } from './records.ts';
import { FirstError, type JobKeys } from './report.ts';
import { isReadAtStart, jobrecCommand, varsubIn } from './script-library-job.ts';

export type Start = { kind: 'job'; keys: JobKeys } | { kind: 'nop' } | Failure<'OJCV' | 'JCLI'>;

/** Tailors a member of either syntax, and says what it runs. Without a `type`, the keys are those of a native job. */
export function startMember(text: string, context: TailoringContext): Start {
  const records = recordsOf(text);
  const report = new FirstError();
  let keys: JobKeys;
  if (isScriptLibraryMember(text)) {
    const jobrec = tailorJobrec(records, context);
    if (jobrec.kind === 'failed') return jobrec;
    keys = jobrecCommand(new Keywords(jobrec.line, jobrec.settings, report));
  } else {
    const tailored = tailorLines(records, withCleanMembers(context));
    if (tailored.kind !== 'tailored') return tailored;
    keys = memberJob(parseMember(tailored.lines, report), report);
  }
  return report.failure ?? { kind: 'job', keys };
}

/** The JOBREC statement of a SCRPTLIB member, as far as it says what to run. */
export function tailorJobrec(
  records: readonly Line[],
  context: TailoringContext,
): ({ kind: 'tailored' } & Statement) | Failure<'OJCV' | 'JCLI'> {
  const report = new FirstError();
  const { VARSUB, JOBREC } = parseStatements(textOf(records), report);
  const varsub = VARSUB && varsubIn(new Keywords(VARSUB.line, VARSUB.settings, report));
  if (report.failure) return report.failure;
  const [line, settings] = [JOBREC?.line ?? 1, JOBREC?.settings.filter(isReadAtStart) ?? []];
  if (varsub === undefined) return { kind: 'tailored', line, settings };
  const values = settings.map((setting) => ({ text: setting.value, number: setting.line }));
  const result = tailorValues(values, varsub, context);
  if (result.kind === 'failed') return result;
  return {
    kind: 'tailored',
    line,
    settings: settings.map((setting, index) => ({ ...setting, value: result.texts[index] ?? '' })),
  };
}

/** Members that were pasted into a workload file may still have their sequence numbers. */
export function withCleanMembers(context: TailoringContext): TailoringContext {
  const entries = Object.entries(context.members ?? {}).map(([name, text]) => [name, textOf(recordsOf(text))] as const);
  return { ...context, members: Object.fromEntries(entries) };
}
