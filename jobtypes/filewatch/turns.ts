import { sep } from 'node:path';

// A call on a dead network mount holds one of Node's four threads for as long as it hangs, and looking up the
// controller's address needs one too. So scans of one tree take turns, and only three trees are scanned at once.
const MAX_AT_ONCE = 3;

const tails = new Map<string, Promise<unknown>>();
const waiting: (() => void)[] = [];
let running = 0;

export function inTurn<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  const tree = path.split(sep, 3).join(sep);
  const result = (tails.get(tree) ?? Promise.resolve()).then(() => withThread(work));
  const forget = (): void => {
    if (tails.get(tree) === tail) tails.delete(tree);
  };
  const tail: Promise<unknown> = result.then(forget, forget);
  tails.set(tree, tail);
  return result;
}

async function withThread<Result>(work: () => Promise<Result>): Promise<Result> {
  if (running < MAX_AT_ONCE) running += 1;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running -= 1;
  }
}
