import { appendFileSync, copyFileSync, existsSync, rmSync, statSync, utimesSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { executeText } from '../cl/execute.ts';
import { Frame } from '../cl/frame.ts';
import { asInteger, asText } from '../cl/values.ts';
import type { Variable } from '../cl/variable.ts';
import { escape, Escape } from '../messages/message.ts';
import { hostPathOf, isQsysPath } from './names.ts';
import { userCodeOf } from './run-job.ts';

type Supplied = (parameters: readonly Variable[], caller: Frame) => void | Promise<void>;

const show: Supplied = ([path], caller) => {
  const file = existing(path, caller);
  if (!statSync(file).isFile()) throw escape('CPFA0A2', text(path), 'it is not a file');
  copyFileSync(file, caller.job.spool.open('QPRINT'));
};

/** The programs of QSYS, QTWS and QTWSTOOLS. */
export const SUPPLIED_PROGRAMS: Record<string, Supplied | undefined> = {
  async QCMDEXC([command, length], caller) {
    // What the command overrides or sends belongs to the program that called.
    await executeText(cut(command, length), caller);
  },

  async TWSEXEC([command, length, result], caller) {
    const { job } = caller;
    if (result === undefined) throw escape('CPF0001', 'CALL', 'TWSEXEC takes the command, its length and a result');
    let id = 'CPF0000';
    Object.assign(job.codes, { program: 0, user: 0 });
    job.attributes.variables.USERRC = 'INI';
    try {
      await executeText(cut(command, length), new Frame(job, 'TWSEXEC', caller, true));
    } catch (error) {
      if (!(error instanceof Escape)) throw error;
      job.log(error.sent);
      job.codes.user = error.userCode ?? job.codes.user;
      ({ id } = error.sent);
    }
    result.set([id, ...[job.codes.program, userCodeOf(job)].map((code) => String(code).padStart(4, '0'))].join(''));
  },

  async JAPJOB1([status, seconds], { job }) {
    if (status === undefined || seconds === undefined)
      throw escape('CPF0001', 'CALL', 'JAPJOB1 takes a status and a number of seconds');
    await job.delay(asInteger(seconds.get()) * 1000);
    if (asInteger(status.get()) !== 0)
      throw escape('CPF9898', `JAPJOB1 was asked to end with status ${asInteger(status.get())}`);
  },

  TOUCH([path], { job }) {
    const file = hostPathOf(job.table.root, text(path));
    if (text(path) === '' || !existsSync(dirname(file))) throw escape('CPFA0A9', dirname(text(path)));
    if (existsSync(file)) utimesSync(file, new Date(), new Date());
    else appendFileSync(file, '');
  },

  RMDIR([path], caller) {
    const folder = existing(path, caller);
    const inside = relative(caller.job.table.root, folder);
    if (inside === '' || isQsysPath(inside.replaceAll('\\', '/')))
      throw escape('CPF9802', `remove ${text(path) || 'the root'}`);
    if (!statSync(folder).isDirectory()) throw escape('CPFA0A2', text(path), 'it is not a directory');
    rmSync(folder, { recursive: true });
  },

  CAT: show,
  QDSPF: show,
};

function text(parameter: Variable | undefined): string {
  return asText(parameter?.get() ?? '').trimEnd();
}

function cut(command: Variable | undefined, length: Variable | undefined): string {
  return text(command).slice(0, length && asInteger(length.get()));
}

function existing(path: Variable | undefined, { job }: Frame): string {
  const file = hostPathOf(job.table.root, text(path));
  if (!existsSync(file)) throw escape('CPFA0A9', text(path));
  return file;
}
