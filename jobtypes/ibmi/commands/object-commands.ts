import { cpSync, renameSync } from 'node:fs';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { escape } from '../messages/message.ts';
import { PhysicalFile } from '../system/files.ts';
import type { ObjectName } from '../system/names.ts';
import type { Found } from '../system/objects.ts';
import { existing, type Family } from './command.ts';

const TYPES = 'OBJTYPE!=*FILE|*PGM|*DTAARA|*JOBD|*JOBQ|*OUTQ|*MSGF|*MSGQ';

export const OBJECT_COMMANDS: Family = {
  CHKOBJ: {
    takes: `OBJ! ${TYPES}|*LIB|*USRPRF MBR AUT~`,
    run(args, { job: { objects } }) {
      const [name, member] = [args.object('OBJ'), args.stated('MBR', '*NONE')];
      objects.requireLibrary(name.library, 'CPF9810');
      const found = objects.find(name, typeOf(args));
      if (found === undefined) throw escape('CPF9801', name.name, name.library);
      if (member !== undefined && new PhysicalFile(found).member(member) === undefined)
        throw escape('CPF9815', member, name.name);
    },
  },
  CRTDUPOBJ: {
    takes: `OBJ! FROMLIB! ${TYPES}|*ALL TOLIB NEWOBJ ; DATA=*NO|*YES CST~ TRG~ FILEID~ ACCCTL~`,
    run(args, { job: { objects } }) {
      const wanted = { library: args.text('FROMLIB'), name: args.text('OBJ') };
      const toLibrary = args.stated('TOLIB', '*FROMLIB', '*SAME');
      for (const library of [wanted.library, toLibrary ?? 'QSYS']) objects.requireLibrary(library);
      const originals = objects.matching(wanted, typeOf(args));
      if (originals.length === 0) throw escape('CPF2130', wanted.name, `it is not in ${wanted.library}`);
      for (const { path, name, library, type } of originals) {
        const copy = objects.placeFor(
          { library: toLibrary ?? library, name: args.stated('NEWOBJ', '*OBJ', '*SAME') ?? name },
          type,
        );
        if (objects.find(copy, type)) throw escape('CPF2130', name, `${copy.library} already has ${copy.name}`);
        cpSync(path, copy.path, { recursive: true });
        const emptied = type === 'FILE' && args.text('DATA') === '*NO' ? new PhysicalFile(copy) : undefined;
        for (const member of emptied?.members() ?? []) emptied?.write(member, [], '*REPLACE');
      }
    },
  },
  RNMOBJ: {
    takes: `OBJ! ${TYPES} NEWOBJ!`,
    run: (args, frame) => move(args, frame, ({ library }) => ({ library, name: args.name('NEWOBJ') })),
  },
  MOVOBJ: {
    takes: `OBJ! ${TYPES} TOLIB!`,
    run: (args, frame) => move(args, frame, ({ name }) => ({ library: args.text('TOLIB'), name })),
  },
};

function move(args: Arguments, frame: Frame, whereTo: (found: Found) => ObjectName): void {
  const { objects } = frame.job;
  const found = existing(args, 'OBJ', typeOf(args), frame);
  const place = objects.placeFor(whereTo(found), found.type);
  objects.requireLibrary(place.library);
  if (objects.find(place, found.type)) throw escape('CPF2112', place.name, place.library, place.type);
  renameSync(found.path, place.path);
}

function typeOf(args: Arguments): string {
  return args.text('OBJTYPE').slice(1);
}
