import { setTimeout as sleep } from 'node:timers/promises';
import { ClusterSite } from '../../test/support/cluster-site.js';
import { Site } from '../../test/support/site.js';
import { until } from '../../test/support/until.js';
import { startCluster } from './cluster.js';
import { Faults, startAlone } from './faults.js';
import { planJobs, SECRET, TOLERANT } from './jobs.js';
import { seededRandom } from './random.js';
import { findScheduleViolations, scheduledStreams } from './schedules.js';
import { findViolations } from './verify.js';

const AGENTS = {
  SOCKET: ['--transport', 'websocket'],
  POLLER: ['--transport', 'polling'],
  [TOLERANT]: ['--fault-tolerant'],
};
const SETTLE_MS = 180_000;
const RESUME_SECONDS = 10;

/** Submits a few jobs before each fault, so that every fault meets work. Everything but the checks goes through relays. */
export async function chaosRound({ seed, jobs, faults, outrider, cluster }) {
  const random = seededRandom(seed);
  const site = new (cluster ? ClusterSite : Site)(outrider);
  try {
    const mischief = new Faults(site, random);
    await (cluster ? startCluster : startAlone)(mischief);
    const { relays, injectors, daemons, resumptions } = mischief;
    await startAgents(site, relays);
    daemons.push(...Object.values(site.agents));
    await site.apply({ streams: scheduledStreams(site.folder) });
    const [planned, submissions, injected] = [[], [], {}];
    for (let step = 1; step <= faults; step += 1) {
      const batch = planJobs(random, planned.length, Math.ceil((jobs * step) / faults) - planned.length, site.folder);
      planned.push(...batch);
      if (batch.length > 0) submissions.push(submitThroughFaults(site, relays, step, batch));
      await sleep(random.below(900));
      const [name, inject] = random.pick(injectors);
      injected[name] = (injected[name] ?? 0) + 1;
      await inject();
    }
    await Promise.all(submissions);
    const names = scheduledStreams().map(({ name }) => name);
    await until(() => site.api('POST', '/change-sets', { delete: names }));
    const isIdle = async () => (await site.api('GET', '/occurrences?status=EXEC&status=WAIT&status=PLAN')).length === 0;
    await until(isIdle, { timeoutMs: SETTLE_MS }).catch(() => undefined);
    const adoptions = daemons.reduce((sum, { stderr }) => sum + Number(/"jobs":(\d+)/.exec(stderr)?.[1] ?? 0), 0);
    const crashes = daemons
      .filter(({ code }) => typeof code === 'number')
      .map(({ stderr }) => `a daemon exited by itself: ${stderr.slice(-500)}`);
    const slow = resumptions
      .filter((seconds) => seconds > RESUME_SECONDS)
      .map((seconds) => `work resumed only after ${seconds} s`);
    const { occurrences, violations } = await findScheduleViolations(site);
    return {
      injected,
      adoptions,
      occurrences,
      resumptions,
      violations: [...crashes, ...slow, ...violations, ...(await findViolations(site, planned))],
    };
  } finally {
    await site.close();
  }
}

async function startAgents(site, relays) {
  const urls = relays.map(({ url }) => url);
  for (const [name, args] of Object.entries(AGENTS)) {
    await site.startAgent(name, ['--slots', '8', ...args], { url: urls.reverse().join() });
    await site.start(['secret', 'set', SECRET.name, '--data', name], { input: SECRET.value }).ended;
  }
}

function submitThroughFaults(site, relays, step, batch) {
  const key = `batch-${step}`;
  const body = { key, workload: { streams: [{ name: 'CHAOS', jobs: batch.map(({ definition }) => definition) }] } };
  let tries = step;
  const post = ({ url } = relays[tries++ % relays.length]) =>
    site.request('POST', '/api/v1/occurrences', { body, url, signal: AbortSignal.timeout(3000) });
  return until(async () => (await post()).status < 300, { timeoutMs: SETTLE_MS, what: `${key} to be accepted` });
}
