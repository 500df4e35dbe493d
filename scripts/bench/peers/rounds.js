import { execa } from 'execa';

export const [address, jobs, slots] = process.argv.slice(2).map((text, index) => (index > 0 ? Number(text) : text));

export async function runJob({ script }) {
  const { exitCode, all } = await execa('sh', ['-c', script], { all: true });
  return { code: exitCode, output: all };
}

/** Runs a round whenever the benchmark asks. Returns the function to call for each job whose result is stored. */
export function serveRounds(submit) {
  let left;
  process.on('message', () => submit(Array((left = jobs)).fill({ script: '/bin/true' })));
  process.send('ready');
  return () => --left === 0 && process.send('done');
}
