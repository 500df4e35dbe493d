import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { spread } from './rounds.js';

const [SMALL, LARGE] = [10_000, 100_000];
const SHAPES = {
  streams: 'streams of 100 jobs that follow each other, with resources, limits and deadlines',
  fan: 'one stream: a job, all the others after it, and one after them all',
};

/** What ten times the jobs cost the controller. Each size runs in a process of its own. */
export function planSize(rounds) {
  console.log(
    `A plan of ${LARGE} jobs against one of ${SMALL}: applied, stored, and run to its end by simulated agents`,
  );
  for (const [shape, description] of Object.entries(SHAPES)) {
    const pairs = Array.from({ length: rounds }, (_, round) =>
      round % 2
        ? [measure(shape, SMALL), measure(shape, LARGE)]
        : [measure(shape, LARGE), measure(shape, SMALL)].reverse(),
    );
    console.log(`  ${description}`);
    for (const [key, unit] of Object.entries({ seconds: 's', megabytes: 'MB of heap' })) {
      const [small, large] = [0, 1].map((index) =>
        spread(
          pairs.map((pair) => pair[index][key]),
          1,
        ),
      );
      console.log(
        `    ${large} against ${small} ${unit}: ${spread(
          pairs.map(([a, b]) => b[key] / a[key]),
          1,
        )} times`,
      );
    }
  }
}

function measure(shape, jobs) {
  const script = fileURLToPath(new URL('run-plan.js', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, ['--expose-gc', script, shape, jobs]));
}
