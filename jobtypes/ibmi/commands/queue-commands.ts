import { rmSync } from 'node:fs';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { escape } from '../messages/message.ts';
import { inLine, type JobQueue } from '../system/job-queues.ts';
import { qualified, type JobRecord } from '../system/job-table.ts';
import type { Found } from '../system/objects.ts';
import { exclusively, liveJobs } from '../system/presence.ts';
import { readStored, store } from '../system/stored.ts';
import { createObject, newPlace, OUTPUT, type Command, type Family } from './command.ts';
import { stateOf } from './job-commands.ts';

/** There are no subsystems: every queue is served, with the MAXACT that it was last given. */
const entry: Command = {
  takes: 'SBSD~ JOBQ! MAXACT ; SEQNBR~',
  run(args, frame) {
    const most = args.stated('MAXACT', '*SAME');
    return change(
      args,
      frame,
      most === undefined ? {} : { maxActive: most === '*NOMAX' ? null : args.number('MAXACT', 0, 32_000) },
    );
  },
};

export const QUEUE_COMMANDS: Family = {
  CRTJOBQ: {
    takes: 'JOBQ! ; TEXT~ AUT~ OPRCTL~ AUTCHK~',
    run: (args, frame) => createObject(newPlace(args, 'JOBQ', 'JOBQ', frame), { maxActive: 1 }),
  },
  DLTJOBQ: {
    takes: 'JOBQ!',
    async run(args, frame) {
      const queue = queueIn(args, frame);
      if ((await jobsOn(queue, frame)).length > 0) throw escape('CPF3324', queue.name);
      rmSync(queue.path);
    },
  },
  ADDJOBQE: entry,
  CHGJOBQE: entry,
  HLDJOBQ: { takes: 'JOBQ!', run: (args, frame) => change(args, frame, { held: true }) },
  RLSJOBQ: { takes: 'JOBQ!', run: (args, frame) => change(args, frame, { held: false }) },
  CLRJOBQ: {
    takes: 'JOBQ! ; LOG~',
    async run(args, frame) {
      const waiting = (await jobsOn(queueIn(args, frame), frame)).filter(({ status }) => status === 'JOBQ');
      for (const { number } of waiting) frame.job.table.ask(number, 'end', frame.job.record.user);
    },
  },
  WRKJOBQ: {
    takes: `JOBQ ${OUTPUT}`,
    async run(args, frame) {
      const { objects, table, spool } = frame.job;
      const queues = args.stated('JOBQ', '*ALL') === undefined ? objects.everywhere('JOBQ') : [queueIn(args, frame)];
      for (const queue of queues) {
        const { held, maxActive = 1 } = readStored(queue.path) as JobQueue;
        const rows = (await jobsOn(queue, frame))
          .sort(inLine)
          .map((job) => [qualified(job), String(job.priority), stateOf(job, table)]);
        const title = `Job queue ${queue.library}/${queue.name}: ${held ? 'HLD' : 'RLS'}, MAXACT ${maxActive ?? '*NOMAX'}`;
        spool.printTable('QPRTSPLQ', title, [['Job', 'Priority', 'Status'], ...rows]);
      }
    },
  },
};

function change(args: Arguments, frame: Frame, changes: JobQueue): Promise<void> {
  const { path } = queueIn(args, frame);
  return exclusively(frame.job.table, frame.job.record.number, () =>
    store(path, { ...(readStored(path) as JobQueue), ...changes }),
  );
}

function queueIn(args: Arguments, { job }: Frame): Found {
  const name = args.object('JOBQ');
  const found = job.objects.find(name, 'JOBQ');
  if (found === undefined) throw escape('CPF3307', name.name, name.library);
  return found;
}

function jobsOn({ name, library }: Found, { job }: Frame): Promise<JobRecord[]> {
  return liveJobs(job.table, ({ queue }) => queue?.name === name && queue.library === library);
}
