import { statSync } from 'node:fs';

// An absolute path and arguments, with no character that means anything to a shell.
const PLAIN = /^\/[\w./+-]+(?: +[\w./+,:=@%-]+)*[ \n]*$/;

/**
 * The arguments of a script that a shell would only split at its blanks, which spares a short job half its processes.
 * A program that is missing is left to the shell, so that every script reports that in the same way.
 */
export function plainCommand(script: string): string[] | undefined {
  if (!PLAIN.test(script)) return undefined;
  const argv = script.trimEnd().split(/ +/);
  try {
    const program = statSync(argv[0] ?? '');
    return program.isFile() && (program.mode & 0o111) === 0o111 ? argv : undefined;
  } catch {
    return undefined;
  }
}
