import { copyFileSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { messageOf } from '../../../workload/problem.ts';
import { Frame } from '../cl/frame.ts';
import { Escape, freeText, message } from '../messages/message.ts';
import { awaitTurn } from './job-queues.ts';
import type { JobEnd } from './job-table.ts';
import { Ended, type Job } from './job.ts';
import { appear } from './presence.ts';

export interface JobHooks {
  /** Other jobs can now see it. */
  readonly onPresent?: () => void;
  readonly onActive?: () => void;
}

const ENDED_SEVERITY = 50;
// USERRC has this until a program sets it.
const NOT_SET = 'INI';

/** Takes a job from its queue, if it has one, to its end. `work` runs in the frame of the command processor. */
export async function runJob(job: Job, work: (frame: Frame) => Promise<void>, hooks: JobHooks = {}): Promise<JobEnd> {
  const leave = await appear(job.table, job.record.number);
  const temporary = job.objects.folderOf('QTEMP');
  let end: JobEnd;
  try {
    hooks.onPresent?.();
    if (job.record.queue) await awaitTurn(job);
    hooks.onActive?.();
    mkdirSync(temporary);
    job.attributes.variables.USERRC = NOT_SET;
    job.log(message('CPF1124', '*INFO', job.name, new Date().toISOString()));
    job.log(freeText(job.record.command, '*RQS'));
    await work(new Frame(job, 'QCMD'));
    end = { endCode: 0, exitStatus: 0 };
  } catch (error) {
    end = endAfter(error, job);
  }
  job.log(message('CPF1164', '*COMP', job.name, new Date().toISOString(), String(end.endCode)));
  const [level, , text] = job.attributes.log;
  if (job.record.queue && level > 0 && (text !== '*NOLIST' || end.endCode >= 20) && existsSync(job.logFile))
    copyFileSync(job.logFile, job.spool.open('QPJOBLOG'));
  rmSync(temporary, { recursive: true, force: true });
  const skipped = [...job.unsupported.keys()]
    .filter((what) => !end.cause?.includes(what))
    .map((what) => `Monitored and passed over: ${what}`);
  job.update({ status: 'OUTQ', end: { ...end, cause: [end.cause ?? [], ...skipped].flat().join('. ') || undefined } });
  leave();
  return job.record.end ?? end;
}

/** USERRC, if a program has set it, or else the exit code of the last one. A value that is no code counts as the highest. */
export function userCodeOf({ attributes, codes }: Job): number {
  const text = (attributes.variables.USERRC ?? NOT_SET).trim();
  return text === NOT_SET ? codes.user : /^\d{1,4}$/.test(text) ? Number(text) : 9999;
}

function endAfter(error: unknown, job: Job): JobEnd {
  if (error instanceof Escape) {
    job.log(error.sent);
    const { severity } = error.sent;
    if (job.record.queue && severity < job.attributes.endSeverity) return { endCode: 0, exitStatus: 0 };
    job.codes.user = error.userCode ?? job.codes.user;
    // An escape may have severity 0, and must still not pass for a success.
    return { endCode: 20, exitStatus: Math.max(severity, 1), cause: error.message };
  }
  const ended = error instanceof Ended && message('CPC1125', '*COMP', job.name, error.message);
  job.log(ended || freeText(messageOf(error), '*DIAG'));
  const endCode = ended ? (job.record.status === 'JOBQ' ? 40 : 50) : 30;
  return { endCode, exitStatus: ENDED_SEVERITY, cause: ended ? `${ended.id}: ${ended.text}` : messageOf(error) };
}
