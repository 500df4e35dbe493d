import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../../workload/files/decode-text.ts';
import { errorCode } from '../../../workload/problem.ts';
import type { Frame } from '../cl/frame.ts';
import { escape, type Escape } from '../messages/message.ts';
import { requireName, type ObjectName } from './names.ts';
import type { Found } from './objects.ts';
import { readStored, replaceFile, store } from './stored.ts';

export interface FileAttributes {
  readonly recordLength: number;
  readonly isSource?: boolean;
  /** The member that was added first. */
  readonly first?: string;
}

const ATTRIBUTES = '.attributes';
export const MAX_RECORD_LENGTH = 32_766;

/** A physical file: a folder with a text file for each member, and a line for each record. */
export class PhysicalFile {
  readonly attributes: FileAttributes;

  constructor(
    readonly object: Found,
    /** The member that an override names. */
    private readonly chosen?: string,
  ) {
    this.attributes = {
      recordLength: MAX_RECORD_LENGTH,
      ...(readStored(join(object.path, ATTRIBUTES)) as object | undefined),
    };
  }

  static create(place: Found, attributes: FileAttributes): PhysicalFile {
    try {
      mkdirSync(place.path);
    } catch (error) {
      throw errorCode(error) === 'EEXIST' ? escape('CPF7302', place.name, place.library) : error;
    }
    store(join(place.path, ATTRIBUTES), attributes);
    const file = new PhysicalFile(place);
    if (attributes.first) file.add(attributes.first);
    return file;
  }

  get recordLength(): number {
    return this.attributes.recordLength;
  }

  members(): string[] {
    const names = readdirSync(this.object.path).flatMap(
      (file) => /^([^.].*)\.MBR$/.exec(file.toUpperCase())?.[1] ?? [],
    );
    const { first } = this.attributes;
    return names.sort((a, b) => Number(b === first) - Number(a === first) || (a < b ? -1 : 1));
  }

  /** The name of a member that exists, from a name, *FIRST, *LAST or *FILE. */
  member(wanted = '*FIRST'): string | undefined {
    const [name, all] = [this.chosen ?? wanted, this.members()];
    if (name === '*FIRST' || name === '*LAST') return all.at(name === '*FIRST' ? 0 : -1);
    const meant = name === '*FILE' ? this.object.name : requireName(name);
    return all.includes(meant) ? meant : undefined;
  }

  /** Adds the member if the file does not have it. */
  memberOrNew(wanted: string): string {
    const [found, meant] = [this.member(wanted), this.chosen ?? wanted];
    const name = found ?? (meant.startsWith('*') ? this.object.name : meant);
    if (found === undefined) this.add(name);
    return name;
  }

  pathOf(member: string): string {
    const file = `${requireName(member)}.MBR`;
    return join(this.object.path, readdirSync(this.object.path).find((other) => other.toUpperCase() === file) ?? file);
  }

  add(member: string): void {
    if (existsSync(this.pathOf(member))) throw escape('CPF7306', member, this.object.name);
    writeFileSync(this.pathOf(member), '');
  }

  read(member: string): string[] {
    return linesOf(this.pathOf(member));
  }

  /** Records are cut to the file's length. */
  write(member: string, records: readonly string[], mode: '*ADD' | '*REPLACE'): void {
    const path = this.pathOf(member);
    const textOf = (lines: readonly string[]): string => lines.map((line) => `${line}\n`).join('');
    // Jobs may add at the same time, so a member is rewritten only if it was saved in another form.
    if (mode === '*ADD' && /[\0\r\uFFFD]|[^\n]$/.test(readFileSync(path, 'utf8')))
      replaceFile(path, textOf(this.read(member)));
    const text = textOf(records.map((one) => one.slice(0, this.recordLength).trimEnd()));
    if (mode === '*ADD') appendFileSync(path, text);
    else replaceFile(path, text);
  }
}

/** Finds a file as a program does, through any override. */
export function openFile(frame: Frame, name: ObjectName, missing: (meant: ObjectName) => Escape): PhysicalFile {
  const { member, ...override } = frame.overrideOf(name.name) ?? {};
  const found = frame.job.objects.find({ ...name, ...override }, 'FILE');
  if (found === undefined) throw missing({ ...name, ...override });
  return new PhysicalFile(found, member);
}

/** However the file was saved. */
export function textOfFile(path: string): string {
  const decoded = decodeText(readFileSync(path));
  if (decoded.kind === 'unreadable') throw escape('CPFA0A2', path, `line ${decoded.line} is not UTF-8 text`);
  return decoded.text;
}

export function linesOf(path: string): string[] {
  const text = textOfFile(path);
  return text === '' ? [] : text.replace(/\n$/, '').split('\n');
}
