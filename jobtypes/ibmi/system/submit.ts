import { spawn } from 'node:child_process';
import type { Readable } from 'node:stream';
import { builtFile } from '../../../host/installation.ts';
import type { Arguments } from '../cl/arguments.ts';
import { unsupportedBy } from '../cl/check-source.ts';
import { VARIABLE } from '../cl/expression.ts';
import type { Frame } from '../cl/frame.ts';
import { valueOf } from '../cl/functions.ts';
import { inApostrophes, textOf, type Item } from '../cl/items.ts';
import { statementOf } from '../cl/parse.ts';
import { asText, withoutBlanks } from '../cl/values.ts';
import { escape, Escape, message } from '../messages/message.ts';
import { readDate } from './dates.ts';
import { described, descriptionNamed, profileOf } from './descriptions.ts';
import { SYSTEM_LIBRARIES, USER_LIBRARIES } from './first-use.ts';
import { defaultAttributes } from './job-attributes.ts';
import { qualified, type JobRecord } from './job-table.ts';
import { isName, requireName } from './names.ts';
import { isAlive, liveJobs } from './presence.ts';

const MAX_COMMAND = 20_000;
// Each job on a queue is a process.
const MAX_LIVE_JOBS = 200;
const SUPPLIED_PROFILES = [
  'QSECOFR',
  'QSYS',
  'QSPL',
  'QDOC',
  'QDBSHR',
  'QRJE',
  'QLPAUTO',
  'QLPINSTALL',
  'QTSTRQS',
  'QDFTOWN',
];

/** Puts a job on its queue. Whoever calls this must run it. */
export async function enqueue(args: Arguments, frame: Frame): Promise<JobRecord> {
  const { table } = frame.job;
  try {
    const { held, ...job } = jobFor(args, frame);
    if ((await liveJobs(table, ({ queue }) => queue !== undefined)).length >= MAX_LIVE_JOBS)
      throw escape('CPF9897', `The emulation takes at most ${MAX_LIVE_JOBS} jobs at once.`);
    const record = table.add(job);
    if (held) table.ask(record.number, 'held');
    const { name = '', library = '' } = job.queue ?? {};
    // Programs take the job's name from these places.
    const data = `${job.name.padEnd(10)}${job.user.padEnd(10)}${record.number}${''.padEnd(32)}${name.padEnd(10)}${library.padEnd(10)}`;
    frame.receive({ ...message('CPC1221', '*COMP', qualified(record), name, library), data });
    return record;
  } catch (error) {
    if (!(error instanceof Escape)) throw error;
    frame.receive({ ...error.sent, type: '*DIAG' });
    throw escape('CPF1338', error.message);
  }
}

/** Starts a process for a job, and returns once other jobs can see it in line. */
export async function launch(record: JobRecord, { job }: Frame): Promise<void> {
  const script = builtFile('jobtypes/ibmi/system/batch-job.js');
  const child = spawn(process.execPath, [script, job.table.root, record.number], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
  });
  child.on('error', () => undefined).unref();
  job.update({ children: [...(job.record.children ?? []), record.number] });
  await (child.stdio[3] as Readable | null)?.toArray();
  if (!(await isAlive(job.table, record.number)) && job.table.read(record.number)?.end === undefined)
    throw escape('CPF1338', 'its process could not be started');
}

function jobFor(args: Arguments, frame: Frame): Omit<JobRecord, 'number'> & { held?: boolean } {
  const { objects, attributes: own, record: submitter, localData } = frame.job;
  const command = commandOf(args, frame);
  const user = requireName(args.stated('USER', '*CURRENT', '*JOBD') ?? submitter.currentUser ?? submitter.user);
  if (args.has('USER') && SUPPLIED_PROFILES.includes(user)) throw escape('CPF9802', `submit a job as ${user}`);
  const profile = profileOf(objects, user);
  const [library = '', name = ''] = (profile.description ?? 'QGPL/QDFTJOBD').split('/');
  const descriptionName = args.stated('JOBD', '*USRPRF') === undefined ? { library, name } : args.object('JOBD');
  const description = descriptionNamed(objects, descriptionName);
  const fromDescription =
    args.list('INLLIBL')[0] === '*JOBD' ? (description.libraries ?? USER_LIBRARIES) : own.libraries.user;
  const {
    queue: wanted = { library: 'QGPL', name: 'QBATCH' },
    priority = 5,
    libraries = [],
    held,
    ...rest
  } = described(args, {
    ...description,
    libraries: fromDescription,
  });
  const queue = objects.find(wanted, 'JOBQ');
  if (queue === undefined) throw escape('CPF3307', wanted.name, wanted.library);
  const currents: Record<string, string | undefined> = {
    '*CURRENT': own.libraries.current,
    '*USRPRF': profile.currentLibrary,
    '*CRTDFT': undefined,
  };
  const named = args.text('CURLIB', '*CURRENT');
  const current = named in currents ? currents[named] : named;
  for (const one of [...libraries, current ?? 'QGPL']) if (one !== 'QTEMP') objects.requireLibrary(requireName(one));
  const date = args.stated('DATE', '*JOBD', '*SYSVAL');
  const attributes = {
    ...defaultAttributes(),
    ...{ inquiryReply: own.inquiryReply, replies: own.replies, outputQueue: own.outputQueue, ...rest },
    ...(date !== undefined && { date: readDate(date, '*JOB') }),
    libraries: {
      system: args.text('SYSLIBL') === '*SYSVAL' ? SYSTEM_LIBRARIES : own.libraries.system,
      current,
      user: libraries,
    },
    localData: withoutBlanks(asText(localData.get())),
    variables: args.text('CPYENVVAR') === '*YES' ? own.variables : {},
  };
  return {
    ...{ user, command, attributes, priority, held, status: 'JOBQ', submittedAt: Date.now() },
    name: requireName(args.stated('JOB', '*JOBD') ?? descriptionName.name),
    queue: { library: queue.library, name: queue.name },
  };
}

/** The command goes as text, with the values that its variables have now. */
function commandOf(args: Arguments, frame: Frame): string {
  const request = args.stated('RQSDTA', '*CMD');
  if (args.has('CMD') === (request !== undefined)) throw args.fault('CMD', 'or else RQSDTA must be given');
  const { items, place } = args.parameter('CMD');
  const [lacking] = request === undefined ? unsupportedBy(statementOf(items, place)) : [];
  if (lacking) throw lacking;
  const command = request ?? textOf(items.map((item) => withValues(item, args, frame, false)));
  if (command.length > MAX_COMMAND) throw args.fault('CMD', `is longer than the limit of ${MAX_COMMAND} characters`);
  return command;
}

/** A value becomes a constant, so that no text in it is ever read as CL. */
function withValues(item: Item, args: Arguments, frame: Frame, isData: boolean): Item {
  const word = (text: string): Item => ({ kind: 'word', text, written: text, place: item.place });
  if (item.kind === 'group' && !item.name.startsWith('%')) {
    const hasOperator = item.items.some((one) => one.kind === 'word' && /^(\*[BT]?CAT|[|!][|!<>])$/.test(one.text));
    if (hasOperator) return { ...item, items: [word(inApostrophes(args.textOf(item.items)))] };
    return {
      ...item,
      items: item.items.map((one) => withValues(one, args, frame, item.name === 'PARM' || item.name === '')),
    };
  }
  if (item.kind !== 'group' && (item.kind !== 'word' || !item.text.match(VARIABLE))) return item;
  if (item.kind === 'word' && item.text.includes('/')) {
    const text = args.textOf([item]);
    return word(text.split('/').every((part) => isName(part.replace(/^\*/, ''))) ? text : inApostrophes(text));
  }
  const value = valueOf(args.operandOf(item));
  // As on the real system, trailing blanks are dropped. That is why long parameters of submitted programs end in a mark.
  return word(typeof value === 'string' ? inApostrophes(withoutBlanks(value) || (isData ? ' ' : '')) : asText(value));
}
