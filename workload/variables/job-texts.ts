import type { JobDefinition } from '../definitions/workload-schema.ts';
import { braceReferences, parseReference, type Reference } from './references.ts';

// The parts of a job or a stream that `substitute` covers.
const KEYS = ['run', 'with', 'user', 'cwd', 'env', 'stdin', 'prompt', 'opens', 'recovery'];
// In these, only what a person reads and what names a file.
const CONTROLS = ['prompt', 'opens', 'recovery'];
const CONTROL_TEXTS = ['text', 'path', 'prompt'];

export function withTexts<Owner extends object>(owner: Owner, change: (text: string) => string): Owner {
  const walk = (value: unknown, only?: readonly string[]): unknown => {
    if (typeof value === 'string') return change(value);
    if (Array.isArray(value)) return value.map((item) => walk(item, only));
    if (typeof value !== 'object' || value === null) return value;
    const entries = Object.entries(value as Record<string, unknown>);
    return Object.fromEntries(
      entries.map(([key, one]) => [key, only?.includes(key) === false ? one : walk(one, only)]),
    );
  };
  const entries = Object.entries(owner as Record<string, unknown>).map(([key, value]) => [
    key,
    KEYS.includes(key) ? walk(value, CONTROLS.includes(key) ? CONTROL_TEXTS : undefined) : value,
  ]);
  return Object.fromEntries(entries) as Owner;
}

export function textsOf(owner: object): string[] {
  const texts: string[] = [];
  withTexts(owner, (text) => {
    texts.push(text);
    return text;
  });
  return texts;
}

/** All that a job asks for, but for ^name^. */
export function referencesOf(job: JobDefinition): Reference[] {
  const looked = Object.values(job.envFrom ?? {}).flatMap((text) => parseReference(text) ?? []);
  return job.substitute ? [...looked, ...textsOf(job).flatMap(braceReferences)] : looked;
}
