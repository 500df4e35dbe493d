import { join } from 'node:path';
import { escape } from '../messages/message.ts';

/** `library` may be *LIBL or *CURLIB. */
export interface ObjectName {
  readonly library: string;
  readonly name: string;
}

/** Where the emulation keeps its jobs. No path leads there. */
export const WORK_FOLDER = '.work';

const NAME = /^(?:[A-Z$#@][A-Z0-9$#@_.]{0,9}|"[^\s"'*?/\\:\p{Cc}]{1,8}")$/u;

export function isName(text: string): boolean {
  return NAME.test(text);
}

/** Every name passes through here before it is part of a path. */
export function requireName(text: string): string {
  if (!isName(text)) throw escape('CPD0078', text === '' ? 'A blank' : text);
  return text;
}

/** The nearest valid name. */
export function nameFrom(text: string): string {
  return text
    .toUpperCase()
    .replace(/[^A-Z0-9$#@_.]/g, '_')
    .replace(/^(?![A-Z$#@])/, 'J')
    .slice(0, 10);
}

export function isQsysPath(path: string): boolean {
  return /^\/?QSYS\.LIB(\/|$)/i.test(path);
}

/** Where a path of the integrated file system lies on this host. As on any system, nothing is above the root. */
export function hostPathOf(root: string, path: string): string {
  const steps: string[] = [];
  for (const step of path.split(/[/\\]/)) {
    if (step === '..') steps.pop();
    else if (step !== '' && step !== '.') steps.push(step);
  }
  if (steps[0]?.toLowerCase() === WORK_FOLDER || path.includes('\0')) throw escape('CPFA0A2', path, 'it is reserved');
  return join(root, ...(isQsysPath(steps[0] ?? '') ? steps.map((step) => step.toUpperCase()) : steps));
}
