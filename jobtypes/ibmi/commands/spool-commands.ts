import { copyFileSync, rmSync, statSync } from 'node:fs';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { escape } from '../messages/message.ts';
import { linesOf, openFile } from '../system/files.ts';
import { qualified } from '../system/job-table.ts';
import { hostPathOf } from '../system/names.ts';
import { Spool, type SpooledFile } from '../system/spool.ts';
import { createObject, deleter, existing, newPlace, OUTPUT, type Family } from './command.ts';
import { jobsNamed } from './job-commands.ts';

/** Nothing prints here. A job's spooled files are all on the output queue that it started with. */
export const SPOOL_COMMANDS: Family = {
  CRTOUTQ: {
    takes: 'OUTQ! ; TEXT~ AUT~',
    run: (args, frame) => createObject(newPlace(args, 'OUTQ', 'OUTQ', frame), {}),
  },
  DLTOUTQ: deleter('OUTQ', 'OUTQ'),
  WRKOUTQ: {
    takes: `OUTQ ${OUTPUT}`,
    run(args, frame) {
      const { objects, spool } = frame.job;
      const files = allSpooled(frame);
      if (args.stated('OUTQ', '*ALL') === undefined) {
        const rows = objects
          .everywhere('OUTQ')
          .map(({ name, library }) => [name, library, String(files.filter((row) => row[3] === name).length), 'RLS']);
        spool.printTable('QPRTSPLQ', 'Output queues', [['Queue', 'Library', 'Files', 'Status'], ...rows]);
      } else {
        const { name } = existing(args, 'OUTQ', 'OUTQ', frame);
        spool.printTable('QPRTSPLQ', `Output queue ${name}`, [HEADING, ...files.filter((row) => row[3] === name)]);
      }
    },
  },
  WRKSPLF: {
    takes: `SELECT=*CURRENT|*ALL ${OUTPUT}`,
    run(args, frame) {
      const isWanted = (row: string[]): boolean =>
        args.text('SELECT') === '*ALL' || row[2]?.split('/')[1] === frame.job.record.user;
      frame.job.spool.printTable('QPRTSPLF', 'Spooled files', [HEADING, ...allSpooled(frame).filter(isWanted)]);
    },
  },
  DSPSPLF: {
    takes: 'FILE! JOB SPLNBR',
    run: (args, frame) => copyFileSync(spooledIn(args, frame).path, frame.job.spool.open(args.name('FILE'))),
  },
  CPYSPLF: {
    takes: 'FILE! TOFILE! ; JOB SPLNBR TOMBR MBROPT=*REPLACE|*ADD TOSTMF CTLCHAR=*NONE',
    run(args, frame) {
      const { path } = spooledIn(args, frame);
      if (args.text('TOFILE') === '*TOSTMF') copyFileSync(path, hostPathOf(frame.job.table.root, args.path('TOSTMF')));
      else copyToMember(linesOf(path), args, frame);
    },
  },
  DLTSPLF: { takes: 'FILE! JOB SPLNBR', run: (args, frame) => rmSync(spooledIn(args, frame).path) },
};

const HEADING = ['File', 'Number', 'Job', 'Queue', 'Bytes'];

function copyToMember(lines: readonly string[], args: Arguments, frame: Frame): void {
  const file = openFile(frame, args.object('TOFILE'), ({ name, library }) => escape('CPF9812', name, library));
  file.write(
    file.memberOrNew(args.text('TOMBR', '*FIRST')),
    lines,
    args.text('MBROPT') === '*ADD' ? '*ADD' : '*REPLACE',
  );
}

function allSpooled({ job: { table } }: Frame): string[][] {
  return table.all().flatMap((job) => {
    const queue = job.attributes.outputQueue?.replace(/.*\//, '') ?? 'QPRINT';
    const size = (path: string): string => String(statSync(path, { throwIfNoEntry: false })?.size ?? 0);
    return new Spool(table.folderOf(job.number))
      .files()
      .map(({ name, number, path }) => [name, String(number), qualified(job), queue, size(path)]);
  });
}

function spooledIn(args: Arguments, frame: Frame): SpooledFile {
  const [name, number] = [args.name('FILE'), args.text('SPLNBR', '*ONLY')];
  const [job, second] = jobsNamed(args.text('JOB', '*'), frame);
  if (job === undefined || second) throw escape('CPF1332', args.text('JOB'));
  const files = new Spool(frame.job.table.folderOf(job.number)).files().filter((file) => file.name === name);
  if (number === '*ONLY' && files.length > 1)
    throw args.fault('SPLNBR', `is needed: the job has ${files.length} files ${name}`);
  const found = number.startsWith('*') ? files.at(-1) : files.find((file) => file.number === Number(number));
  if (found === undefined) throw escape('CPF3303', name);
  return found;
}
