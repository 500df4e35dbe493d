import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { quote } from '../../workload/names.ts';
import type { SlotHandle } from './slot-handle.ts';

// The slot has tried and failed, as the job's user. These only look for better words than the shell's.

export function explainFolder(cwd: string): string {
  const cause = existsSync(cwd) ? "is not a folder that the job's user may enter" : 'does not exist';
  return `The working folder ${cwd} ${cause}`;
}

export function explainInput({ cwd, stdin = '' }: SlotHandle['request']): string {
  const cause = existsSync(resolve(cwd, stdin)) ? "cannot be read by the job's user" : 'does not exist';
  return `The stdin file ${stdin} ${cause}`;
}

export function explainProgram({ program, cwd }: SlotHandle['request'], shellSaid: string): string {
  return `Cannot run ${program}: ${causeOnDisk(program, cwd) ?? causeInWords(program, shellSaid)}`;
}

function causeOnDisk(program: string, cwd: string): string | undefined {
  if (!program.includes('/')) return undefined;
  try {
    const path = resolve(cwd, program);
    const file = statSync(path, { throwIfNoEntry: false });
    if (file === undefined) return 'no such file (not found)';
    if (!file.isFile()) return 'it is not a file';
    if ((file.mode & 0o111) === 0) return 'it is not executable (permission denied); set its execute bit with chmod +x';
    const interpreter = /^#![ \t]*([^ \t\n]+)/.exec(firstBytes(path))?.[1];
    if (interpreter === undefined || existsSync(resolve(cwd, interpreter))) return undefined;
    const hint = interpreter.endsWith('\r') ? '; the file has Windows line endings' : '';
    return `its interpreter ${quote(interpreter)} is not found${hint}`;
  } catch {
    return undefined;
  }
}

function causeInWords(program: string, shellSaid: string): string {
  const said = shellSaid.trim().split('\n')[0]?.split(': ').at(-1) ?? '';
  return !program.includes('/') && said.includes('not found') ? "not found on the job's PATH" : said.toLowerCase();
}

function firstBytes(path: string): string {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(256);
    return bytes.toString('utf8', 0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}
