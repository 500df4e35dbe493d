import { quote } from '../../workload/names.ts';
import { WorkFailure, type Work } from '../worker/work.ts';
import type { HttpSettings } from './http-schema.ts';
import { RETURN_CODE } from './return-codes.ts';

/** Parsed, it takes some tens of times this in memory at worst. */
export const MAX_JSON_BYTES = 8 * 1024 ** 2;

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?[0-9][-+.0-9eE]*/g;

/** Publishes values of a JSON answer, and throws unless it has those that are expected. No body means that it was too large. */
export function judgeJson(body: Buffer | undefined, { expect = {}, publish = {} }: HttpSettings, work: Work): void {
  const answer = parse(body);
  const faults = [];
  for (const [name, path] of Object.entries(publish)) {
    const found = textAt(answer, path);
    if (found === undefined) faults.push(`it has no single value at ${path}`);
    else work.publish(name, found);
  }
  for (const [path, wanted] of Object.entries(expect)) {
    const found = textAt(answer, path);
    if (found === undefined) faults.push(`it has no single value at ${path}`);
    else if (found !== String(wanted)) faults.push(`${path} is ${JSON.stringify(found)}, not ${quote(String(wanted))}`);
  }
  if (faults.length > 0) throw unexpected(faults.join('; '));
}

/** Numbers become the text that the server wrote, so that no digit of an id or an amount is lost. */
function parse(body: Buffer | undefined): unknown {
  if (body === undefined) throw unexpected(`"expect" and "publish" read at most ${MAX_JSON_BYTES / 1024 ** 2} MiB`);
  const text = new TextDecoder().decode(body);
  try {
    JSON.parse(text);
  } catch {
    throw unexpected('it is not JSON');
  }
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

function textAt(answer: unknown, path: string): string | undefined {
  let value = answer;
  for (const step of stepsOf(path)) {
    if (typeof value !== 'object' || value === null || !Object.hasOwn(value, step)) return undefined;
    value = (value as Record<string, unknown>)[step];
  }
  const isSingle = typeof value === 'string' || typeof value === 'boolean' || typeof value === 'number';
  return isSingle || value === null ? String(value) : undefined;
}

function stepsOf(path: string): string[] {
  if (!path.startsWith('/')) return path.replace(/^\$(?=[.[])/, '').match(/[^.[\]]+/g) ?? [];
  const steps = path.slice(1).split('/');
  return steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

function unexpected(cause: string): WorkFailure {
  return new WorkFailure(RETURN_CODE.json, `The server took the request, but its answer is not as expected: ${cause}.`);
}
