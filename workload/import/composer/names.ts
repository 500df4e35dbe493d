import { quote } from '../../names.ts';
import type { Scanner } from './scanner.ts';

/** `LNX1#/FIN/LOAD`. */
export interface FullName {
  readonly workstation?: string;
  /** With its folder, unless that is the root. */
  readonly name: string;
}

const PART = '[\\p{L}\\p{N}_$@][\\p{L}\\p{N}_$@-]*';
const FULL_NAME = new RegExp(`^(?:/?([\\w.-]+)#)?(/?${PART}(?:/${PART})*)$`, 'u');

export function readName(scanner: Scanner, what: string): FullName {
  const at = scanner.offset;
  return parseName(scanner, scanner.word(`the name of ${what}`), what, at);
}

export function parseName(scanner: Scanner, written: string, what: string, at: number): FullName {
  const name = splitName(written);
  if (name) return name;
  const cause = /\/.*\/.*#/.test(written)
    ? 'workstations in folders are not supported'
    : 'it is written [WORKSTATION#][/FOLDER/]NAME';
  scanner.fail(`${quote(written)} cannot be the name of ${what}: ${cause}`, at);
}

export function splitName(written: string): FullName | undefined {
  const [, workstation, path] = FULL_NAME.exec(written) ?? [];
  return path === undefined ? undefined : { workstation, name: inFolder(path) };
}

export function inFolder(path: string): string {
  const steps = path.split('/').filter(Boolean);
  return steps.length > 1 ? `/${steps.join('/')}` : steps.join('');
}

export function qualified({ workstation, name }: FullName, defaultWorkstation?: string): string {
  const place = workstation ?? defaultWorkstation;
  return place === undefined ? name : `${place}#${name}`;
}

export function withoutFolder(name: string): string {
  return name.slice(name.lastIndexOf('/') + 1);
}
