import { messageOf } from '../../workload/problem.ts';
import { Arguments } from './cl/arguments.ts';
import { asEscape, executeText } from './cl/execute.ts';
import type { Frame } from './cl/frame.ts';
import { bind, signatureOf } from './cl/signature.ts';
import { characters, Variable } from './cl/variable.ts';
import { SBMJOB } from './commands/sbmjob-parameters.ts';
import { Family } from './family.ts';
import { escape, Escape } from './messages/message.ts';
import type { Order, Outcome, Voice } from './order.ts';
import { AGENT_LOG, readRequest, reportFilter, statementIn, withAgentDefaults, type Request } from './request.ts';
import { callProgram, callSource } from './system/call.ts';
import { descriptionNamed, profileOf } from './system/descriptions.ts';
import { systemVariables } from './system/environment.ts';
import { defaultAttributes } from './system/job-attributes.ts';
import { JobTable, type JobEnd } from './system/job-table.ts';
import { Job } from './system/job.ts';
import { nameFrom } from './system/names.ts';
import { runJob, userCodeOf } from './system/run-job.ts';
import { enqueue } from './system/submit.ts';

/** For a command that a person gives: no JOBMANRC, no report filter of the system's, and children are not followed. */
export interface Direct extends Pick<Job, 'onMessage' | 'askDirectly'> {
  readonly parameters: readonly Variable[];
}

const COMMAND_BYTES = 4098;

/** Runs a job on the emulated system, as IBM's agent would on a real one. */
export async function monitorEmulated(order: Order, root: string, voice: Voice, direct?: Direct): Promise<Outcome> {
  const request = readRequest(order.command ?? `CALL ${nameFrom(order.name)}`);
  const table = new JobTable(root);
  const family = new Family(table, voice, order.repliesFolder);
  let outcome: Outcome;
  try {
    const monitor = family.adopt(monitorJob(table, order, request), direct);
    outcome = await (request.mode === 'extended'
      ? submitted(monitor, order, request, family)
      : normal(monitor, order, request, voice, direct));
  } catch (error) {
    if (!(error instanceof Escape)) throw error;
    outcome = { type: 'not-started', message: messageOf(error) };
  }
  // The manual says that a plain SBMJOB is watched only until it has submitted.
  const isFollowed =
    request.followsChildren ??
    !(direct ?? (/^\s*(\w+\/)?SBMJOB\b/i.test(request.text) || systemVariables(table).TWS_NOCHILDS));
  const failure = isFollowed || order.contained ? await family.awaitChildren() : undefined;
  family.close();
  family.report(reportFilter(request, direct ? '' : systemVariables(table).LFTALOGS), isFollowed, order.confidential);
  if (!isFollowed || failure === undefined || outcome.type !== 'ended') return outcome;
  return {
    type: 'ended',
    code: outcome.code || failure.exitStatus,
    note: [outcome.note ?? [], failure.cause].flat().join('. '),
  };
}

/** Its library list is that of the job description QMAESTRO, whoever the logon is. */
function monitorJob(table: JobTable, { profile, unmonitored, replies }: Order, { text }: Request): Job {
  const attributes = { ...defaultAttributes(), replies };
  const job = new Job(
    table,
    table.add({
      user: 'QMAESTRO',
      currentUser: profile,
      name: 'MONPROC',
      status: 'ACTIVE',
      command: text.trim(),
      attributes,
      submittedAt: Date.now(),
    }),
  );
  profileOf(job.objects, profile);
  const { libraries, queue, priority, held, ...rest } = descriptionNamed(job.objects, {
    library: 'QGPL',
    name: 'QMAESTRO',
  });
  Object.assign(job.attributes, rest, unmonitored === 'wait' && { inquiryReply: '*RQD' });
  if (libraries) job.attributes.libraries.user = [...libraries];
  return job;
}

async function normal(
  job: Job,
  { source, name }: Order,
  { text }: Request,
  voice: Voice,
  direct?: Direct,
): Promise<Outcome> {
  const exit =
    source === undefined && !direct ? job.objects.find({ library: 'QTWS', name: 'JOBMANRC' }, 'PGM') : undefined;
  const work = (frame: Frame): Promise<void> => {
    if (source !== undefined) return callSource(source, nameFrom(name), direct?.parameters ?? [], frame);
    if (exit === undefined) return executeText(text, frame);
    if (text.length > COMMAND_BYTES)
      throw escape('CPF0006', `JOBMANRC takes a command of at most ${COMMAND_BYTES} characters`);
    const length = Variable.holding(characters(4), String(text.length).padStart(4, '0'));
    return callProgram(exit, [Variable.holding(characters(COMMAND_BYTES), text), length], frame);
  };
  const { exitStatus, cause, endCode } = await runJob(job, work, {
    onActive: () => voice.tell({ type: 'active', at: Date.now() }),
  });
  // JOBMANRC has seen the user return code, and has the last word on whether it is a failure.
  const userCode = (exit && endCode === 0) || endCode > 20 ? 0 : userCodeOf(job);
  return {
    type: 'ended',
    code: userCode || exitStatus,
    note: cause ?? (userCode ? 'That is its user return code' : undefined),
  };
}

/** The submitted job runs in this process too. */
async function submitted(monitor: Job, { name }: Order, request: Request, family: Family): Promise<Outcome> {
  let end: JobEnd | undefined;
  const own = await runJob(monitor, async (frame) => {
    const job = family.adopt(new Job(monitor.table, await submit(request, name, frame)));
    const { library = '', name: queue = '' } = job.record.queue ?? {};
    end = await runJob(job, (inner) => executeText(job.record.command, inner), {
      onPresent: () => family.voice.tell({ type: 'queued', job: job.name, queue: `${library}/${queue}` }),
      onActive: () => family.voice.tell({ type: 'active', at: Date.now() }),
    });
  });
  return end
    ? { type: 'ended', code: end.exitStatus, note: end.cause }
    : { type: 'not-started', message: own.cause ?? 'SBMJOB failed' };
}

async function submit(request: Request, name: string, frame: Frame): ReturnType<typeof enqueue> {
  try {
    const given = statementIn(request);
    if (given === undefined) throw new Error('FILEWATCH: runs in the agent');
    const statement = withAgentDefaults(given, `JOB(${nameFrom(name)}) ${AGENT_LOG} HOLD(*NO)`);
    const signature = signatureOf(SBMJOB);
    return await enqueue(new Arguments(statement, signature, bind(statement, signature), frame), frame);
  } catch (error) {
    throw asEscape(error, frame, 'SBMJOB');
  }
}
