import { pathToFileURL } from 'node:url';
import { work, type Work } from '../worker/work.ts';

await work(async (settings: unknown, job) => {
  const path = process.argv[3] ?? '';
  const { default: perform } = (await import(pathToFileURL(path).href)) as { default?: unknown };
  if (typeof perform !== 'function') throw new Error(`${path} must export a function as its default.`);
  const code = await (perform as (settings: unknown, job: Work) => unknown)(settings, job);
  // The system keeps eight bits, so 256 would be a success.
  if (code === undefined || (typeof code === 'number' && code === (code & 0xff))) return code;
  throw new Error(`${path} returned ${JSON.stringify(code)}. It must return nothing, or a code from 0 to 255.`);
});
