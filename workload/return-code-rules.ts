import picomatch from 'picomatch';
import type { JobDefinition } from './definitions/workload-schema.ts';
import { quote } from './names.ts';

type Rules = Pick<JobDefinition, 'highestReturnCode' | 'noError'>;

const OPERATORS = { EQ: '=', NE: '!=', GE: '>=', GT: '>', LE: '<=', LT: '<' } as const;
// Every code of theirs but 0 is a failure, so a limit meant for scripts must not reach them.
const HAVE_OWN_CODES = ['http', 'database', 'filetransfer', 'filewatch'];
const ENTRY = /^(?:([^.\s]+)\.\*\.\*\.)?(-?\d{1,10})(?:\.(EQ|NE|GE|GT|LE|LT)|\.TO\.(-?\d{1,10}))?$/;

/** Folds z/OS's highest return code and NOERROR list, the job's own and its stream's, into `success`. */
export function withReturnCodeRules(job: JobDefinition, ofStream: Rules): JobDefinition {
  const stream = HAVE_OWN_CODES.includes(job.type?.toLowerCase() ?? '') ? {} : ofStream;
  const { highestReturnCode: highest = stream.highestReturnCode, noError = [], ...rest } = job;
  const entries = [...noError, ...(stream.noError ?? [])];
  if (highest === undefined && entries.length === 0) return job;
  const accepted = entries.flatMap((entry) => conditionFor(entry, job.name) ?? []);
  // A job's own condition is more exact than a limit for the whole stream.
  const isLimited = highest !== undefined && (job.success === undefined || job.highestReturnCode !== undefined);
  const base = [job.success, isLimited ? `RC >= 0 AND RC <= ${highest}` : undefined].filter(
    (part) => part !== undefined,
  );
  const parts = [...(base.length > 0 ? base : ['RC = 0']), ...accepted];
  return { ...rest, success: parts.length === 1 ? parts[0] : parts.map((part) => `(${part})`).join(' OR ') };
}

/** What is wrong with an entry of `noError`, if anything. */
export function faultInNoError(entry: string): string | undefined {
  if (ENTRY.test(entry.toUpperCase())) return undefined;
  return `${quote(entry)} must be a return code such as 0004, 0008.LT or 0010.TO.0019, which JOB.*.*. may precede`;
}

function conditionFor(entry: string, job: string): string | undefined {
  const [, pattern = '*', code, operator = 'EQ', last] = ENTRY.exec(entry.toUpperCase()) ?? [];
  const glob = pattern.replace(/[^\w*%]/g, '\\$&').replaceAll('%', '?');
  if (code === undefined || (pattern !== '*' && !picomatch.isMatch(job.toUpperCase(), glob))) return undefined;
  if (last !== undefined) return `RC >= ${Number(code)} AND RC <= ${Number(last)}`;
  return `RC ${OPERATORS[operator as keyof typeof OPERATORS]} ${Number(code)}`;
}
