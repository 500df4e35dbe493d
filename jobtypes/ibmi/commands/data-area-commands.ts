import type { Arguments } from '../cl/arguments.ts';
import { dataTypeOf } from '../cl/declarations.ts';
import type { Frame } from '../cl/frame.ts';
import { asInteger, asText, withoutBlanks } from '../cl/values.ts';
import { characters, Variable, type DataType } from '../cl/variable.ts';
import { escape } from '../messages/message.ts';
import { exclusively } from '../system/presence.ts';
import { readStored, store, storeNew } from '../system/stored.ts';
import { deleter, newPlace, OUTPUT, type Family } from './command.ts';

type Stored = DataType & { readonly value: string };

export const DATA_AREA_COMMANDS: Family = {
  CRTDTAARA: {
    takes: 'DTAARA! TYPE!=*CHAR|*DEC|*LGL LEN VALUE ; TEXT~ AUT~',
    run(args, frame) {
      const [place, value] = [newPlace(args, 'DTAARA', 'DTAARA', frame), args.value('VALUE')];
      const area = Variable.holding(dataTypeOf(args, value, { '*CHAR': 2000, '*DEC': 24 }));
      if (value !== undefined) change(area, args, place.name);
      if (!storeNew(place.path, storedOf(area))) throw escape('CPF1023', place.name, place.library);
    },
  },
  CHGDTAARA: {
    takes: 'DTAARA! VALUE!',
    // Two jobs may change different parts of one area.
    run: (args, frame) =>
      exclusively(frame.job.table, frame.job.record.number, () => {
        const { area, part, path, name } = areaOf(args, frame);
        change(part, args, name);
        if (path !== undefined) store(path, storedOf(area));
      }),
  },
  RTVDTAARA: {
    takes: 'DTAARA! RTNVAR!',
    run: (args, frame) => args.giveWhole('RTNVAR', areaOf(args, frame).part.get()),
  },
  DSPDTAARA: {
    takes: `DTAARA! ${OUTPUT}`,
    run(args, frame) {
      const { area, name } = areaOf(args, frame);
      frame.job.spool.print('QPDSPDTA', [
        `Data area ${name}, ${area.shape.type} ${area.shape.length}`,
        asText(area.get()),
      ]);
    },
  },
  DLTDTAARA: deleter('DTAARA', 'DTAARA'),
};

function areaOf(args: Arguments, { job }: Frame): { area: Variable; part: Variable; name: string; path?: string } {
  const [written = '', start = '*ALL', length = '0'] = args.list('DTAARA');
  const [name = '', library = '*LIBL'] = written.split('/').reverse();
  const path = name === '*LDA' ? undefined : job.objects.find({ library, name }, 'DTAARA')?.path;
  const stored = path === undefined ? undefined : (readStored(path) as Stored | undefined);
  if (name !== '*LDA' && stored === undefined) throw escape('CPF1015', name, library);
  const area = stored
    ? Variable.holding({ type: stored.type, length: stored.length, decimals: stored.decimals }, stored.value)
    : job.localData;
  if (start === '*ALL') return { area, part: area, name, path };
  const [from, count] = [asInteger(start), asInteger(length)];
  if (area.shape.type !== '*CHAR' || from < 1 || from > area.shape.length) throw escape('CPF1088', start);
  if (count < 1 || from + count - 1 > area.shape.length) throw escape('CPF1089', length);
  return { area, part: area.part(characters(count), from), name, path };
}

/** Unlike CHGVAR, this never cuts text. */
function change(part: Variable, args: Arguments, name: string): void {
  const value = part.shape.type === '*CHAR' ? args.text('VALUE') : (args.value('VALUE') ?? '');
  if (part.shape.type === '*CHAR' && asText(value).length > part.shape.length) throw escape('CPF1025', name);
  part.set(value);
}

function storedOf(area: Variable): Stored {
  return { ...area.shape, value: withoutBlanks(asText(area.get())) };
}
