import type { Arguments } from '../cl/arguments.ts';
import { escape } from '../messages/message.ts';
import { USER_LIBRARIES } from './first-use.ts';
import type { JobAttributes } from './job-attributes.ts';
import type { ObjectName } from './names.ts';
import type { Objects } from './objects.ts';
import { readStored } from './stored.ts';

/** What a job description has set. SBMJOB and CHGJOB set the same things. */
export interface JobDescription extends Partial<
  Pick<JobAttributes, 'switches' | 'inquiryReply' | 'log' | 'logsCommands' | 'endSeverity' | 'outputQueue'>
> {
  readonly queue?: ObjectName;
  readonly priority?: number;
  readonly libraries?: string[];
  readonly held?: boolean;
}

export interface Profile {
  /** `LIBRARY/NAME` of its job description. */
  readonly description?: string;
  readonly currentLibrary?: string;
  readonly isDisabled?: boolean;
}

const UNCHANGED = ['*SAME', '*JOBD', '*CURRENT', '*USRPRF', '*DEV'];

/** A profile that has not been created has the defaults, so that definitions run as they are. */
export function profileOf(objects: Objects, name: string): Profile {
  const profile = (readStored(objects.placeFor({ library: 'QSYS', name }, 'USRPRF').path) as Profile | undefined) ?? {};
  if (profile.isDisabled) throw escape('CPF22E3', name);
  return profile;
}

export function descriptionNamed(objects: Objects, name: ObjectName): JobDescription {
  const found = objects.find(name, 'JOBD');
  if (found === undefined) throw escape('CPF2105', name.name, name.library, 'JOBD');
  return readStored(found.path) as JobDescription;
}

/** Applies those of the common parameters that a command has been given. */
export function described(args: Arguments, before: JobDescription): JobDescription {
  const given = (keyword: string): string | undefined => args.stated(keyword, ...UNCHANGED);
  const [switches, libraries] = [given('SWS'), args.list('INLLIBL').flatMap((names) => names.split(/ +/))];
  if (switches !== undefined && !/^[01X]{8}$/.test(switches)) throw args.fault('SWS', 'must be eight of 0, 1 and X');
  const earlier = before.log ?? [4, 0, '*NOLIST'];
  const [level, severity, text] = args.list('LOG').map((one) => ([...UNCHANGED, '*N'].includes(one) ? undefined : one));
  if (!/^[0-4] \d\d? \*(MSG|SECLVL|NOLIST)$/.test(`${level ?? 4} ${severity ?? 0} ${text ?? '*MSG'}`))
    throw args.fault('LOG', 'must be such as (4 00 *SECLVL)');
  const changes: JobDescription = {
    queue: given('JOBQ') === undefined ? undefined : args.object('JOBQ'),
    priority: given('JOBPTY') === undefined ? undefined : args.number('JOBPTY', 1, 9),
    endSeverity: given('ENDSEV') === undefined ? undefined : args.number('ENDSEV', 0, 99),
    libraries: listOf(libraries),
    switches: switches?.replace(/X/g, (_, at: number) => before.switches?.[at] ?? '0'),
    inquiryReply: given('INQMSGRPY') as JobDescription['inquiryReply'],
    log: args.has('LOG')
      ? [Number(level ?? earlier[0]), Number(severity ?? earlier[1]), text ?? earlier[2]]
      : undefined,
    logsCommands: given('LOGCLPGM') === undefined ? undefined : given('LOGCLPGM') === '*YES',
    held: given('HOLD') === undefined ? undefined : given('HOLD') === '*YES',
    outputQueue: given('OUTQ'),
  };
  return { ...before, ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)) };
}

function listOf(names: string[]): string[] | undefined {
  const [first] = names;
  if (first === undefined || UNCHANGED.includes(first)) return undefined;
  return first === '*NONE' ? [] : first === '*SYSVAL' ? USER_LIBRARIES : names;
}
