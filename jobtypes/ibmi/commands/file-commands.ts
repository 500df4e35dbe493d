import { rmSync, statSync } from 'node:fs';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame, Override } from '../cl/frame.ts';
import { whole } from '../cl/values.ts';
import { escape, message } from '../messages/message.ts';
import { MAX_RECORD_LENGTH, openFile, PhysicalFile } from '../system/files.ts';
import { requireName } from '../system/names.ts';
import { deleter, newPlace, type Family } from './command.ts';

const OF_NO_EFFECT = 'TEXT~ AUT~ SIZE~ MAXMBRS~ CCSID~ WAITFILE~ WAITRCD~ SHARE~ LVLCHK~ REUSEDLT~';
const SCOPE = 'OVRSCOPE=*ACTGRPDFN|*CALLLVL|*JOB';
const OF_PAPER =
  'DEV~ DEVTYPE~ PAGESIZE~ LPI~ CPI~ OVRFLW~ FOLD~ PAGRTT~ DUPLEX~ FONT~ OUTQ~ FORMTYPE~ COPIES~ HOLD~ SAVE~ USRDTA~ PRTTXT~ MAXRCDS~ SCHEDULE~';
// Each record of a source file starts with a sequence number and a date, which are not kept here.
const SOURCE_PREFIX = 12;

export const FILE_COMMANDS: Family = {
  CRTPF: {
    takes: `FILE! -SRCFILE -SRCMBR RCDLEN OPTION~ ; MBR ${OF_NO_EFFECT}`,
    run(args, frame) {
      if (!args.has('RCDLEN')) throw args.unsupported('SRCFILE', 'QDDSSRC');
      create(args, frame, '*FILE', { recordLength: args.number('RCDLEN', 1, MAX_RECORD_LENGTH) });
    },
  },
  CRTSRCPF: {
    takes: `FILE! RCDLEN MBR ; ${OF_NO_EFFECT}`,
    run: (args, frame) =>
      create(args, frame, '*NONE', {
        recordLength: args.number('RCDLEN', 13, MAX_RECORD_LENGTH, 92) - SOURCE_PREFIX,
        isSource: true,
      }),
  },
  DLTF: deleter('FILE', 'FILE'),
  ADDPFM: { takes: 'FILE! MBR! ; TEXT~ SRCTYPE~', run: (args, frame) => fileIn(args, frame).add(args.name('MBR')) },
  RMVM: {
    takes: 'FILE! MBR!',
    run(args, frame) {
      const [file, wanted] = [fileIn(args, frame), args.text('MBR')];
      const members = file
        .members()
        .filter(
          (name) =>
            wanted === '*ALL' || name === wanted || (wanted.endsWith('*') && name.startsWith(wanted.slice(0, -1))),
        );
      if (members.length === 0) throw escape('CPF7310', wanted, file.object.name);
      for (const member of members) rmSync(file.pathOf(member));
    },
  },
  CLRPFM: {
    takes: 'FILE! MBR',
    run(args, frame) {
      const [file, wanted] = [fileIn(args, frame, 'CPF3142'), args.text('MBR', '*FIRST')];
      const member = wanted === '*ALL' ? file.members() : file.member(wanted);
      if (member === undefined) throw escape('CPF3141', wanted);
      for (const one of [member].flat()) file.write(one, [], '*REPLACE');
    },
  },
  RTVMBRD: {
    takes: 'FILE! MBR ; RTNLIB RTNMBR FILETYPE NBRCURRCD NBRDLTRCD DTASPCSIZ',
    run(args, frame) {
      const file = fileIn(args, frame);
      const member = file.member(args.text('MBR', '*FIRST'));
      if (member === undefined) throw escape('CPF9815', args.text('MBR', '*FIRST'), file.object.name);
      args.give({
        ...{
          RTNLIB: file.object.library,
          RTNMBR: member,
          FILETYPE: file.attributes.isSource ? '*SRC' : '*DATA',
          NBRDLTRCD: whole(0),
        },
        ...{ NBRCURRCD: () => whole(file.read(member).length), DTASPCSIZ: whole(statSync(file.pathOf(member)).size) },
      });
    },
  },
  RCVF: {
    takes: '',
    run(args, frame) {
      const { declaredFile: name } = frame;
      if (name === undefined) throw args.fault('the file', 'is not declared with DCLF');
      const open = (): Iterator<string> => {
        const file = openFile(frame, name, (meant) => escape('CPF4101', meant.name, meant.library));
        const member = file.member();
        if (member === undefined) throw escape('CPF3141', '*FIRST');
        return file.read(member).values();
      };
      const record = (frame.unread ??= open()).next();
      if (record.done) throw escape('CPF0864', name.name, name.library);
      frame.variables.get(`&${name.name}`)?.set(record.value);
    },
  },
  CLOSE: { takes: '', run: (_args, frame) => (frame.unread = undefined) },
  OVRDBF: {
    takes: `FILE! TOFILE MBR ; ${SCOPE} SHARE~ LVLCHK~ SEQONLY~ WAITFILE~ WAITRCD~ NBRRCDS~ FRCRATIO~ OPNSCOPE~`,
    run(args, frame) {
      const [to, member] = [args.stated('TOFILE', '*FILE'), args.stated('MBR')];
      override(args, frame, {
        ...(to !== undefined && args.object('TOFILE')),
        ...(member !== undefined && { member }),
      });
    },
  },
  OVRPRTF: {
    takes: `FILE! TOFILE~ ; SPLFNAME ${SCOPE} ${OF_PAPER}`,
    run: (args, frame) =>
      override(args, frame, args.stated('SPLFNAME', '*FILE') === undefined ? {} : { name: args.name('SPLFNAME') }),
  },
  DLTOVR: {
    takes: 'FILE ; LVL=*ACTGRPDFN|*|*JOB',
    run(args, frame) {
      const { overrides } = args.text('LVL') === '*JOB' ? outermost(frame) : frame;
      const names = args.list('FILE');
      if (names.length === 0 || names.includes('*ALL')) overrides.clear();
      else for (const name of names) if (!overrides.delete(name)) throw escape('CPF9841', name);
    },
  },
};

function create(
  args: Arguments,
  frame: Frame,
  defaultMember: string,
  attributes: { recordLength: number; isSource?: boolean },
): void {
  const [place, member] = [newPlace(args, 'FILE', 'FILE', frame), args.text('MBR', defaultMember)];
  PhysicalFile.create(place, {
    ...attributes,
    first: member === '*NONE' ? undefined : member === '*FILE' ? place.name : requireName(member),
  });
  frame.receive(message('CPC7301', '*COMP', place.name, place.library));
}

/** These commands do not heed overrides. */
function fileIn(args: Arguments, { job }: Frame, missing: 'CPF9812' | 'CPF3142' = 'CPF9812'): PhysicalFile {
  const name = args.object('FILE');
  const found = job.objects.find(name, 'FILE');
  if (found === undefined) throw escape(missing, name.name, name.library);
  return new PhysicalFile(found);
}

function override(args: Arguments, frame: Frame, to: Override): void {
  (args.text('OVRSCOPE') === '*JOB' ? outermost(frame) : frame).overrides.set(args.name('FILE'), to);
}

function outermost(frame: Frame): Frame {
  return frame.caller ? outermost(frame.caller) : frame;
}
