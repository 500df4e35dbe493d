import { quote } from '../../names.ts';
import { textOf } from '../../tailoring/lines.ts';
import { withoutUnset } from '../ibm-job-types.ts';
import { JOBREC_KEYWORDS, WHY_NO_EFFECT } from './jobrec-keywords.ts';
import { Keywords } from './keywords.ts';
import { nativeCommand } from './native-command.ts';
import type { Member } from './parse-member.ts';
import type { JobKeys, Report } from './report.ts';
import { databaseJob, javaJob, transferJob } from './typed-jobs.ts';

const TYPED = new Map([
  ['filetransfer', transferJob],
  ['database', databaseJob],
  ['java', javaJob],
]);
const VARIABLE_NAME = /^(?!__o_)[A-Za-z_]\w{0,255}$/;

export const IBM_I_COMMAND = /^\s*(?:SUBMIT|FILEWATCH):/i;
export const JCL_STATEMENT = /^\/\/[\w$#@]*[ \t]+(?:JOB|EXEC)\b/i;

/** What a z-centric member runs. */
export function memberJob(member: Member, report: Report): JobKeys {
  const keywords = new Keywords(member.line, member.settings, report);
  const value = keywords.text('JOBTYPE') ?? '';
  if (!checkJobType({ value, line: keywords.lineOf('JOBTYPE') }, report)) return {};
  const typed = TYPED.get(typeKey(value));
  const keys = typed ? typed(keywords) : scriptJob(member, keywords);
  const [first] = member.script;
  if (typed && first) report.keep(first.number, 'script', textOf(member.script), 'a job with a JOBTYPE runs none');
  keywords.keepRest(JOBREC_KEYWORDS, WHY_NO_EFFECT);
  return withoutUnset(keys);
}

export function checkJobType({ value, line }: { value: string; line: number }, report: Report): boolean {
  if (['', 'native', ...TYPED.keys()].includes(typeKey(value))) return true;
  const remedy = 'use /file transfer, /database or /java, or leave it out and give a script';
  report.error(line, `JOBTYPE ${quote(value)} is unsupported; ${remedy}`);
  return false;
}

function typeKey(value: string): string {
  return value.toLowerCase().replace(/[\s/]/g, '');
}

function scriptJob({ script, line }: Member, keywords: Keywords): JobKeys {
  const [first] = script;
  if (first === undefined)
    keywords.report.error(line, 'the member has nothing to run; add a script, after //END JOBREC if there is one');
  else if (JCL_STATEMENT.test(first.text))
    keywords.report.error(first.number, 'JCL is unsupported, as it runs only on z/OS; give the script for an agent');
  const text = textOf(script);
  const file = keywords.text('STDINPUT');
  return {
    ...(IBM_I_COMMAND.test(text) ? ibmiCommand(text) : nativeCommand(script, keywords)),
    user: keywords.text('JOBUSR'),
    cwd: keywords.text('WRKDIR'),
    env: keywords.pairs('ENVVAR', VARIABLE_NAME),
    stdin: file === undefined ? undefined : { file },
  };
}

export function ibmiCommand(text: string): JobKeys {
  return { type: 'ibmi', with: { command: text.trim() } };
}
