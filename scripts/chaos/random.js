import { createHash } from 'node:crypto';

/** A seed fixes the jobs and the order and spacing of the faults. Where in a process's work each fault lands is up to the machine. */
export function seededRandom(seed) {
  let count = 0;
  const below = (limit) => createHash('sha256').update(`${seed}/${count++}`).digest().readUInt32BE() % limit;
  return { below, pick: (items) => items[below(items.length)] };
}
