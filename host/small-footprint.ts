import { setFlagsFromString } from 'node:v8';

/** For an agent, whose few small queries gain nothing measurable from the memory. Call before SQLite is loaded. */
export function preferSmallFootprint(): void {
  // Optimising SQLite's WebAssembly takes 50 MB for a moment, and the C library never gives that back.
  setFlagsFromString('--no-wasm-tier-up');
  setFlagsFromString('--no-wasm-dynamic-tiering');
}
