import { appendFileSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { escape, Escape, message } from '../messages/message.ts';
import { linesOf, openFile, PhysicalFile } from '../system/files.ts';
import { hostPathOf, isQsysPath } from '../system/names.ts';
import { replaceFile } from '../system/stored.ts';
import { newPlace, type Family } from './command.ts';

const LINE_ENDS: Record<string, string | undefined> = { '*CRLF': '\r\n', '*LF': '\n' };

export const COPY_COMMANDS: Family = {
  CPYF: {
    takes:
      'FROMFILE! TOFILE! FROMMBR TOMBR MBROPT=*NONE|*ADD|*REPLACE CRTFILE=*NO|*YES ; FROMRCD TORCD NBRRCDS FMTOPT=*NONE|*NOCHK|*CVTSRC OUTFMT=*CHAR ERRLVL~ COMPRESS~',
    run(args, frame) {
      const from = openFile(frame, args.object('FROMFILE'), ({ name, library }) =>
        copyFailure('CPF2802', `there is no file ${name} in ${library}`),
      );
      if (args.text('FROMMBR').endsWith('*') || args.text('FROMMBR') === '*ALL')
        throw args.unsupported('FROMMBR', args.text('FROMMBR'));
      const member = from.member(args.text('FROMMBR', '*FIRST'));
      if (member === undefined)
        throw copyFailure('CPF2875', `${from.object.name} has no member ${args.text('FROMMBR', '*FIRST')}`);
      const position = (keyword: string, otherwise: number): number =>
        args.stated(keyword, '*START', '*END') === undefined ? otherwise : args.number(keyword, 1, 2 ** 32);
      const start = position('FROMRCD', 1) - 1;
      const records = from
        .read(member)
        .slice(start, Math.min(position('TORCD', Infinity), start + position('NBRRCDS', Infinity)));
      if (['*PRINT', 'QSYSPRT'].includes(args.text('TOFILE')))
        frame.job.spool.print(frame.overrideOf('QSYSPRT')?.name ?? 'QSYSPRT', records);
      else copyRecords(args, frame, { from, member, records });
      frame.receive(message('CPC2955', '*COMP', String(records.length), member));
    },
  },
  CPYTOSTMF: {
    takes: 'FROMMBR! TOSTMF! ; STMFOPT=*NONE|*ADD|*REPLACE ENDLINFMT=*CRLF|*LF STMFCCSID=*STMF|1208',
    run(args, frame) {
      const [from, to] = [presentPath(args, 'FROMMBR', frame), pathIn(args, 'TOSTMF', frame)];
      const text = linesOf(from)
        .map((line) => line + (LINE_ENDS[args.text('ENDLINFMT')] ?? ''))
        .join('');
      if (args.text('STMFOPT') === '*NONE' && existsSync(to)) throw escape('CPFA0A0', args.path('TOSTMF'));
      if (args.text('STMFOPT') === '*ADD') appendFileSync(to, text);
      else replaceFile(to, text);
    },
  },
  CPYFRMSTMF: {
    takes: 'FROMSTMF! TOMBR! ; MBROPT=*NONE|*ADD|*REPLACE STMFCCSID=*STMF|1208',
    run(args, frame) {
      const [records, to] = [linesOf(presentPath(args, 'FROMSTMF', frame)), pathIn(args, 'TOMBR', frame)];
      if (!isQsysPath(args.path('TOMBR')) || !to.endsWith('.MBR'))
        throw args.fault('TOMBR', 'must be the path of a member');
      const file = new PhysicalFile({
        library: '',
        name: basename(dirname(to), '.FILE'),
        type: 'FILE',
        path: dirname(to),
      });
      const member = basename(to, '.MBR');
      if (file.member(member) === undefined) file.add(member);
      else if (args.text('MBROPT') === '*NONE') throw escape('CPFA0A0', args.path('TOMBR'));
      file.write(member, records, args.text('MBROPT') === '*ADD' ? '*ADD' : '*REPLACE');
    },
  },
  CRTDIR: {
    takes: 'DIR! ; DTAAUT~ OBJAUT~',
    run(args, frame) {
      if (mkdirSync(pathIn(args, 'DIR', frame), { recursive: true }) === undefined)
        throw escape('CPFA0A0', args.path('DIR'));
    },
  },
  RMVLNK: { takes: 'OBJLNK!', run: (args, frame) => rmSync(presentPath(args, 'OBJLNK', frame)) },
};

function copyRecords(
  args: Arguments,
  frame: Frame,
  source: { from: PhysicalFile; member: string; records: string[] },
): void {
  const { from, member, records } = source;
  const name = args.object('TOFILE');
  const isNew =
    args.text('CRTFILE') === '*YES' && !frame.overrideOf(name.name) && !frame.job.objects.find(name, 'FILE');
  if (isNew) PhysicalFile.create(newPlace(args, 'TOFILE', 'FILE', frame), { ...from.attributes, first: undefined });
  const to = openFile(frame, name, (meant) =>
    copyFailure('CPF2861', `there is no file ${meant.name} in ${meant.library}`),
  );
  const [mode, wanted] = [args.text('MBROPT'), args.text('TOMBR', '*FIRST').replace('*FROMMBR', () => member)];
  if (!isNew && mode === '*NONE')
    throw copyFailure('CPF2812', `${to.object.name} exists, so MBROPT must be *ADD or *REPLACE`);
  if (to.recordLength !== from.recordLength && args.text('FMTOPT') === '*NONE' && !to.attributes.isSource)
    throw copyFailure('CPF2963', 'the record lengths differ, so FMTOPT(*NOCHK) is needed');
  if (mode === '*REPLACE' && !isNew && from.read(member).length === 0)
    throw copyFailure('CPF2869', `member ${member} is empty, so nothing was replaced`);
  to.write(to.memberOrNew(wanted), records, mode === '*ADD' ? '*ADD' : '*REPLACE');
}

/** Programs tell the causes apart with CMPDTA. */
function copyFailure(causeId: string, cause: string): Escape {
  return new Escape({ ...message('CPF2817', '*ESCAPE', cause), data: causeId });
}

/** Its folder must exist. QTEMP is the job's own. */
function pathIn(args: Arguments, keyword: string, { job }: Frame): string {
  const written = args.path(keyword);
  const path = hostPathOf(job.table.root, written).replace(hostPathOf(job.table.root, '/QSYS.LIB/QTEMP.LIB'), () =>
    job.objects.folderOf('QTEMP'),
  );
  if (path === job.table.root || !existsSync(dirname(path))) throw escape('CPFA0A9', dirname(written));
  return path;
}

function presentPath(args: Arguments, keyword: string, frame: Frame): string {
  const path = pathIn(args, keyword, frame);
  if (!existsSync(path)) throw escape('CPFA0A9', args.path(keyword));
  return path;
}
