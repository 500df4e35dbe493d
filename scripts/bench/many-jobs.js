import { closeSync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { slotProcessesUnder } from '../../test/support/processes.js';
import { Site } from '../../test/support/site.js';
import { toItsEnd } from './contenders.js';
import { shareOf, usageOf } from './usage.js';

const JOBS = 5000;
const IDLE_SECONDS = 20;
const PATIENCE_SECONDS = 600;

/** Each job waits for a named pipe to be opened, and so costs nothing until then. */
export async function manyJobs() {
  console.log(`${JOBS} jobs running at once on one agent (one round)`);
  const site = new Site();
  try {
    await toItsEnd(['mkfifo', site.path('gate')]);
    await site.startController(['--tls']);
    const agent = await site.startAgent('BENCH', ['--slots', String(JOBS)]);
    const alone = shareOf([agent.pid]).megabytes;
    const submitted = await site.submit(Array(JOBS).fill({ with: { program: 'cat', args: [site.path('gate')] } }));
    console.log(`  All are running after ${await secondsUntilAll(site, 'EXEC')} s`);

    const pids = new Set(await jobPids(site, submitted));
    const slots = slotProcessesUnder(site.folder).filter((pid) => !pids.has(pid));
    const { megabytes, pageTables } = shareOf(slots);
    const inAgent = shareOf([agent.pid]).megabytes - alone;
    const [all, own, tables] = [megabytes + inAgent, inAgent, pageTables].map((sum) => (sum / JOBS).toFixed(2));
    console.log(`  ${all} MB for each, ${own} of it in the agent; and ${tables} MB of page tables in the kernel`);
    console.log(`  Meanwhile the agent takes ${await percentOfCore(agent)}% of a core`);

    await agent.stop('SIGKILL');
    const killedAt = performance.now();
    const heir = await site.startAgent('BENCH');
    const adopted = /"jobs":(\d+)/.exec(heir.stderr)?.[1];
    console.log(`  After SIGKILL, a new agent has adopted ${adopted} and is linked in ${secondsSince(killedAt)} s`);
    console.log(`  Meanwhile that one takes ${await percentOfCore(heir)}% of a core`);
    closeSync(openSync(site.path('gate'), 'w'));
    console.log(`  All have ended SUCC ${await secondsUntilAll(site, 'SUCC')} s after their release`);
  } finally {
    await site.close();
  }
}

async function jobPids(site, jobs) {
  const pids = [];
  for (const { id } of jobs) pids.push((await site.api('GET', `/jobs/${id}/attempts`))[0].pid);
  return pids;
}

async function percentOfCore(daemon) {
  await sleep(2000);
  const before = usageOf(daemon).seconds;
  await sleep(IDLE_SECONDS * 1000);
  return ((100 * (usageOf(daemon).seconds - before)) / IDLE_SECONDS).toFixed(1);
}

async function secondsUntilAll(site, status) {
  for (const startedAt = performance.now(); ; await sleep(250)) {
    const counts = await site.api('GET', '/job-counts');
    if (counts[status] === JOBS) return secondsSince(startedAt);
    if (counts.FAIL || counts.LOST || counts.ABEND || secondsSince(startedAt) > PATIENCE_SECONDS)
      throw new Error(`Not all came to be ${status}: ${JSON.stringify(counts)}`);
  }
}

function secondsSince(startedAt) {
  return ((performance.now() - startedAt) / 1000).toFixed(1);
}
