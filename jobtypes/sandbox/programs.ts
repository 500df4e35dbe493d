import { open } from 'node:fs/promises';
import { locateProgram, type Surroundings } from './grants.ts';
import type { Located } from './locate.ts';

// As many as Linux follows.
const MAX_INTERPRETERS = 4;

/** The programs that the kernel, or `env`, would start in order to run this one. */
export async function interpretersOf(program: Located, from: Surroundings, depth = 0): Promise<Located[]> {
  if (!program.isExecutable || depth >= MAX_INTERPRETERS) return [];
  const [, path, argument] = /^#![ \t]*(\S+)[ \t]*(?:-S[ \t]+)?(\S*)/.exec(await firstBytes(program.path)) ?? [];
  if (path === undefined) return [];
  const names = path.endsWith('/env') && argument ? [path, argument] : [path];
  const found = await Promise.all(names.map((name) => locateProgram(name, from)));
  return [...found, ...(await Promise.all(found.map((next) => interpretersOf(next, from, depth + 1)))).flat()];
}

async function firstBytes(path: string): Promise<string> {
  const file = await open(path).catch(() => undefined);
  try {
    const read = await file?.read(Buffer.alloc(256), 0, 256, 0);
    return read?.buffer.toString('utf8', 0, read.bytesRead) ?? '';
  } finally {
    await file?.close();
  }
}
