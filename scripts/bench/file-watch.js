import { mkdirSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { FILEWATCH } from '../../test/support/command.js';
import { Site } from '../../test/support/site.js';
import { until } from '../../test/support/until.js';
import { spread } from './rounds.js';
import { usageOf } from './usage.js';

const WATCHES = 1000;
// One whole interval, so that every watch scans once.
const IDLE_SECONDS = 60;

export async function fileWatch(rounds) {
  const site = new Site(FILEWATCH);
  try {
    console.log('filewatch -interval 60, from the change until the command has ended');
    for (const condition of ['wcr', 'wdl']) {
      const times = [];
      for (let round = 0; round < rounds; round += 1) times.push(await reaction(site, condition));
      console.log(`  ${condition}  ${spread(times, 0)} ms`);
    }
  } finally {
    await site.close();
  }
  await idleWatches();
}

async function reaction(site, condition) {
  if (condition === 'wdl') site.write('file', '');
  const watch = site.start(['-c', condition, '-f', 'file', '-dea', '0', '-i', '60', '-t', '2']);
  await watch.until(() => watch.stderr.includes('scan'));
  await sleep(300);
  const startedAt = performance.now();
  if (condition === 'wcr') site.write('file', '');
  else rmSync(site.path('file'));
  await watch.ended;
  const ms = performance.now() - startedAt;
  if (condition === 'wcr') rmSync(site.path('file'));
  return ms;
}

/** Two agents side by side, so that what an agent costs anyway can be taken off. */
async function idleWatches() {
  const site = new Site();
  try {
    await site.startController();
    const [busy, bare] = [await site.startAgent('BUSY'), await site.startAgent('BARE')];
    const watchIn = (index) => {
      mkdirSync(site.path(`in${index}`));
      return { type: 'filewatch', with: { path: site.path(`in${index}/day.csv`) } };
    };
    await site.submit(
      Array.from({ length: WATCHES }, (_, index) => watchIn(index)),
      { workstation: 'BUSY' },
    );
    await until(async () => (await site.jobs('status=EXEC')).length === WATCHES);
    await sleep(5000);
    const before = [busy, bare].map(usageOf);
    await sleep(IDLE_SECONDS * 1000);
    const after = [busy, bare].map(usageOf);
    const [percent, barePercent] = after.map(
      ({ seconds }, index) => (100 * (seconds - before[index].seconds)) / IDLE_SECONDS,
    );
    const megabytes = after[0].megabytes - after[1].megabytes;
    console.log(`${WATCHES} idle watch jobs, each in its own folder, for ${IDLE_SECONDS} s (one round)`);
    console.log(
      `  ${percent.toFixed(2)}% of a core, against ${barePercent.toFixed(2)}% for an agent with none; ${megabytes.toFixed(1)} MB more resident`,
    );
  } finally {
    await site.close();
  }
}
