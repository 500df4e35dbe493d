import { sep } from 'node:path';
import picomatch from 'picomatch';

export const MAX_DEPTH = 32;

/** A path with wildcards, split into the folder to look in and a test for the paths below it. */
export interface FilePattern {
  readonly base: string;
  /** How many folders down a match can be. */
  readonly depth: number;
  readonly matches: (relativePath: string) => boolean;
}

/** Only * and ? make a pattern, so that a name with brackets or braces and neither of those keeps meaning itself. */
export function patternOf(path: string, recursive = false): FilePattern | undefined {
  const steps = path.split(sep);
  const first = steps.findIndex((step) => /[*?]/.test(step));
  if (first < 0) return undefined;
  const rest = steps.slice(first);
  const glob = (recursive ? rest.toSpliced(-1, 0, '**') : rest).join('/');
  // Parentheses, a leading ! and quotes are common in file names, and no one means them as operators.
  const escaped = glob.replace(/[()|"]/g, '\\$&');
  const test = picomatch(escaped, { nonegate: true, noextglob: true, flags: 's', posix: true });
  return {
    base: steps.slice(0, first).join(sep) || sep,
    depth: glob.includes('**') ? MAX_DEPTH : rest.length - 1,
    // A name that has a * or ? in it still matches itself.
    matches: (relativePath) => relativePath === rest.join('/') || test(relativePath),
  };
}
