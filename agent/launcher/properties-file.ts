import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { Completion } from '../../jobtypes/job-type.ts';
import { MAX_PROPERTY_BYTES, PROPERTIES_FILE } from '../../jobtypes/job-process.ts';

/** What a job has written to the file in its folder: each name and each value, followed by a NUL. */
export function readProperties(folder: string | undefined): Pick<Completion, 'properties' | 'propertiesCut'> {
  if (folder === undefined) return {};
  const bytes = head(join(folder, PROPERTIES_FILE), MAX_PROPERTY_BYTES + 1);
  const words = bytes.subarray(0, MAX_PROPERTY_BYTES).toString().split('\0').slice(0, -1);
  const pairs = words.flatMap((value, index) => (index % 2 === 1 ? [[words[index - 1] ?? '', value] as const] : []));
  // After a cut, an earlier value could pass for the last.
  if (bytes.length > MAX_PROPERTY_BYTES) return { propertiesCut: true };
  return pairs.length > 0 ? { properties: Object.fromEntries(pairs) } : {};
}

// A job of the agent's own user can put anything in the file's place.
function head(path: string, most: number): Buffer {
  let descriptor;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const bytes = Buffer.alloc(Math.min(fstatSync(descriptor).size, most));
    return bytes.subarray(0, readSync(descriptor, bytes));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
