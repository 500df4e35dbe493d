import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { locateProgram } from '../sandbox/grants.ts';

const PROGRAM = process.platform === 'win32' ? 'deno.exe' : 'deno';

/** The program of the optional package, or else one on the agent's PATH. */
export async function findDeno(): Promise<string | undefined> {
  const packaged = inPackage();
  if (packaged !== undefined) return packaged;
  const { path, isExecutable } = await locateProgram(PROGRAM, { cwd: '/', searchPath: process.env.PATH ?? '' });
  return isExecutable ? path : undefined;
}

// Not the package's own command: that is a Node script, and copies the program on first use.
function inPackage(): string | undefined {
  const target = `${process.platform}-${process.arch}${process.platform === 'linux' ? '-glibc' : ''}`;
  try {
    const path = join(dirname(createRequire(import.meta.url).resolve(`@deno/${target}/package.json`)), PROGRAM);
    return existsSync(path) ? path : undefined;
  } catch {
    return undefined;
  }
}
