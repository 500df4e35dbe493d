import type { JobDefinition } from '../definitions/workload-schema.ts';
import { textsOf } from '../variables/job-texts.ts';
import { hasReferences } from '../variables/references.ts';

/** The keys that say what a job does. */
export type WorkKeys = Pick<JobDefinition, 'run' | 'type' | 'with'>;

export function commandKeys(command: string): WorkKeys {
  return /^\s*(SUBMIT|FILEWATCH):/i.test(command) ? { type: 'ibmi', with: { command } } : { run: command };
}

/** A script that is missing is FAIL, but ABEND if it has arguments, because a shell then starts it. */
export function scriptKeys(script: string): WorkKeys {
  return /^[\w/.][\w/.+-]*$/.test(script) ? { with: { program: script } } : commandKeys(script);
}

/** Turns substitution on for a job or a stream whose text has something to substitute. */
export function markReferences(owner: { substitute?: boolean }): void {
  if (textsOf(owner).some(hasReferences)) owner.substitute = true;
}

/** A leading ":" needs no reply, and a leading "!" is not logged. */
export function promptText(written: string): { text: string; waits: boolean } {
  const text = written
    .replace(/^[:!]/, '')
    .split('\\n')
    .map((line) => line.trim())
    .join('\n')
    .trim();
  return { text: text === '' ? 'Go on?' : text, waits: !written.startsWith(':') };
}
