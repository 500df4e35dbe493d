import { mkdirSync, rmSync } from 'node:fs';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { escape, message } from '../messages/message.ts';
import { SHIPPED_LIBRARIES } from '../system/first-use.ts';
import { requireName } from '../system/names.ts';
import { OUTPUT, type Family } from './command.ts';

const MAX_USER_LIBRARIES = 250;

export const LIBRARY_COMMANDS: Family = {
  CRTLIB: {
    takes: 'LIB! TYPE~ ; TEXT~ AUT~ CRTAUT~ ASP~',
    run(args, frame) {
      const name = args.name('LIB');
      if (mkdirSync(frame.job.objects.folderOf(name), { recursive: true }) === undefined) throw escape('CPF2111', name);
      frame.receive(message('CPC2102', '*COMP', name));
    },
  },
  DLTLIB: {
    takes: 'LIB!',
    run(args, frame) {
      const [name, { objects }] = [ownLibrary(args, frame), frame.job];
      if (name === 'QTEMP' || objects.searched.includes(name)) throw escape('CPF2167', name);
      rmSync(objects.folderOf(name), { recursive: true });
    },
  },
  CLRLIB: {
    takes: 'LIB!',
    run(args, frame) {
      for (const { path } of frame.job.objects.contents(ownLibrary(args, frame))) rmSync(path, { recursive: true });
    },
  },
  ADDLIBLE: {
    takes: 'LIB! POSITION',
    run(args, { job: { objects } }) {
      const [name, [position = '*FIRST', other = ''], { user, system }] = [
        args.name('LIB'),
        args.list('POSITION'),
        objects.list,
      ];
      objects.requireLibrary(name);
      if ([...system, ...user].includes(name)) throw escape('CPF2103', name);
      if (user.length >= MAX_USER_LIBRARIES)
        throw args.fault('LIB', `would be more than ${MAX_USER_LIBRARIES} libraries`);
      const at = user.indexOf(other);
      const index = {
        '*FIRST': 0,
        '*LAST': user.length,
        '*BEFORE': at,
        '*REPLACE': at,
        '*AFTER': at < 0 ? at : at + 1,
      }[position];
      if (index === undefined) throw args.unsupported('POSITION', position);
      if (index < 0) throw escape('CPF2104', other);
      user.splice(index, Number(position === '*REPLACE'), name);
    },
  },
  RMVLIBLE: {
    takes: 'LIB!',
    run(
      args,
      {
        job: {
          objects: { list },
        },
      },
    ) {
      if (!list.user.includes(args.name('LIB'))) throw escape('CPF2104', args.name('LIB'));
      list.user.splice(list.user.indexOf(args.name('LIB')), 1);
    },
  },
  CHGCURLIB: { takes: 'CURLIB!', run: changeCurrent },
  CHGLIBL: {
    takes: 'LIBL CURLIB',
    run(args, frame) {
      const { objects } = frame.job;
      const names = args
        .list('LIBL')
        .flatMap((some) => some.split(/ +/))
        .filter(Boolean);
      const user = names.length === 0 || names[0] === '*SAME' ? objects.list.user : names[0] === '*NONE' ? [] : names;
      for (const name of user) objects.requireLibrary(requireName(name));
      changeCurrent(args, frame);
      objects.list.user = [...new Set(user)];
    },
  },
  DSPLIBL: {
    takes: OUTPUT,
    run(_args, { job: { objects, spool } }) {
      const { system, current, user } = objects.list;
      const rows = [
        ...system.map((name) => [name, 'SYS']),
        ...(current ? [[current, 'CUR']] : []),
        ...user.map((name) => [name, 'USR']),
      ];
      spool.printTable('QPRTLIBL', 'Library list', [['Library', 'Type'], ...rows]);
    },
  },
  DSPLIB: {
    takes: `LIB ${OUTPUT}`,
    run(args, { job: { objects, spool } }) {
      const named = args.list('LIB').filter((name) => name !== '*LIBL');
      for (const library of named.length > 0 ? named : objects.searched) {
        objects.requireLibrary(library);
        const rows = objects.contents(library).map(({ name, type }) => [name, `*${type}`]);
        spool.printTable('QPDSPLIB', `Library ${objects.named(library)}`, [['Object', 'Type'], ...rows]);
      }
    },
  },
};

function changeCurrent(args: Arguments, { job: { objects } }: Frame): void {
  const name = args.stated('CURLIB', '*SAME');
  if (name !== undefined && name !== '*CRTDFT') objects.requireLibrary(requireName(name));
  if (name !== undefined) objects.list.current = name === '*CRTDFT' ? undefined : name;
}

function ownLibrary(args: Arguments, { job: { objects } }: Frame): string {
  const name = objects.named(args.text('LIB'));
  objects.requireLibrary(name);
  if (SHIPPED_LIBRARIES.includes(name)) throw escape('CPF2129', name);
  return name;
}
