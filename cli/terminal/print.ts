import { once } from 'node:events';
import { printable } from './text.ts';

export function print(...lines: string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join('\n')}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, undefined, 2));
}

/** Waits for a slow reader, so that a large log is never held in memory. */
export async function printBytes(bytes: Uint8Array): Promise<void> {
  if (!process.stdout.write(bytes)) await once(process.stdout, 'drain');
}

/** For what is not the command's result: it goes to standard error, which leaves JSON and job output clean. */
export function remark(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}
