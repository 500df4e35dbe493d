import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, extname, join, parse } from 'node:path';
import { MAX_WORKLOAD_BYTES } from '../workload/definitions/workload-schema.ts';
import { decodeText } from '../workload/files/decode-text.ts';
import type { Source } from '../workload/import/migration.ts';
import { nameKey, quote } from '../workload/names.ts';
import { errorCode, messageOf, Problem } from '../workload/problem.ts';

/**
 * Finds the files beside `path`. A name is only ever compared with the folder's listing, and a link that leads out of
 * the folder is not followed. Throws a Problem for a file that cannot be read, or a name that fits several.
 */
export function siblingsOf(path: string, encoding?: string): Source['sibling'] {
  const folder = dirname(path);
  let listing: string[] | undefined;
  return (name) => {
    if (path === '-') return undefined;
    try {
      listing ??= readdirSync(folder).sort();
      const fitting = listing.filter((file) =>
        [file, parse(file).name].some((form) => nameKey(form) === nameKey(name)),
      );
      const file = bestOf(
        fitting.filter((candidate) => isFileOf(folder, candidate)),
        name,
        extname(path),
      );
      return file === undefined ? undefined : { name: file, text: textIn(join(folder, file), encoding) };
    } catch (error) {
      if (error instanceof Problem) throw error;
      const cause = `Cannot read the member ${quote(name)} beside ${path}: ${messageOf(error)}.`;
      throw new Problem('invalid', cause, 'Check the permissions of the file and its folder.');
    }
  };
}

function bestOf(files: readonly string[], name: string, extension: string): string | undefined {
  const preferences = [
    (file: string) => file === name,
    (file: string) => nameKey(file) === nameKey(name),
    (file: string) => nameKey(file) === nameKey(name + extension),
  ];
  const best = preferences.map((fits) => files.filter(fits)).find(({ length }) => length > 0) ?? files;
  if (best.length <= 1) return best[0];
  throw new Problem(
    'invalid',
    `The member ${quote(name)} could be ${best.join(' or ')}.`,
    'Rename or move all but one.',
  );
}

function isFileOf(folder: string, file: string): boolean {
  try {
    const real = realpathSync(join(folder, file));
    return dirname(real) === realpathSync(folder) && statSync(real).isFile();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ELOOP') return false;
    throw error;
  }
}

function textIn(path: string, encoding: string | undefined): string {
  if (statSync(path).size > MAX_WORKLOAD_BYTES)
    throw new Problem('too-large', `${path} is too large for a member.`, 'Split it into several files.');
  const decoded = decodeText(readFileSync(path), encoding);
  if (decoded.kind === 'text') return decoded.text;
  throw new Problem('invalid', `${path}:${decoded.line}:1: ${decoded.message}`, 'Correct the file and try again.');
}
