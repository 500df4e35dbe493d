import { rmSync } from 'node:fs';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { escape, message } from '../messages/message.ts';
import type { Found } from '../system/objects.ts';
import { storeNew } from '../system/stored.ts';

export interface Command {
  /** Its parameters: see signatureOf. */
  readonly takes: string;
  readonly run: (args: Arguments, frame: Frame) => unknown;
}
export type Family = Record<string, Command>;

/** With no display, a command prints. */
export const OUTPUT = 'OUTPUT=*|*PRINT';

/** The DLT command of one type of object. */
export function deleter(keyword: string, type: string): Command {
  return {
    takes: `${keyword}!`,
    run(args, frame) {
      const { objects } = frame.job;
      const wanted = args.object(keyword);
      objects.requireLibrary(wanted.library);
      const found = objects.matching(wanted, type);
      if (found.length === 0)
        throw wanted.name.includes('*')
          ? escape('CPF2125', wanted.name)
          : escape('CPF2105', wanted.name, wanted.library, type);
      for (const { path, name, library } of found) {
        rmSync(path, { recursive: true });
        frame.receive(message('CPC2191', '*COMP', name, library, type));
      }
    },
  };
}

/** Where a CRT command is to put its object. */
export function newPlace(args: Arguments, keyword: string, type: string, { job }: Frame): Found {
  const name = args.object(keyword, '*CURLIB');
  job.objects.requireLibrary(name.library);
  return job.objects.placeFor(name, type);
}

export function createObject(place: Found, content: unknown): void {
  if (!storeNew(place.path, content)) throw escape('CPF2112', place.name, place.library, place.type);
}

export function existing(args: Arguments, keyword: string, type: string, { job }: Frame): Found {
  const name = args.object(keyword);
  job.objects.requireLibrary(name.library);
  const found = job.objects.find(name, type);
  if (found === undefined) throw escape('CPF2105', name.name, name.library, type);
  return found;
}
