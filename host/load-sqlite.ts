import { createRequire } from 'node:module';
import { setFlagsFromString } from 'node:v8';
import type sqlite from 'node-sqlite3-wasm';

/**
 * How hard V8 works on SQLite's WebAssembly. Optimising it takes most of a second, and 50 MB that the C library never
 * gives back. By default V8 does so within the first few queries.
 */
const FLAGS = {
  never: ['--no-wasm-tier-up', '--no-wasm-dynamic-tiering'],
  'when-busy': ['--wasm-tiering-budget=2000000000'],
};
export type Optimising = keyof typeof FLAGS;

let loaded: typeof sqlite | undefined;

/** The first call in a process decides. */
export function loadSqlite(optimising: Optimising): typeof sqlite {
  if (loaded) return loaded;
  for (const flag of FLAGS[optimising]) setFlagsFromString(flag);
  return (loaded = createRequire(import.meta.url)('node-sqlite3-wasm') as typeof sqlite);
}
