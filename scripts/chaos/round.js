import { setTimeout as sleep } from 'node:timers/promises';
import { Relay } from '../../test/support/relay.js';
import { Site } from '../../test/support/site.js';
import { until } from '../../test/support/until.js';
import { planJobs, SECRET, TOLERANT } from './jobs.js';
import { seededRandom } from './random.js';
import { findScheduleViolations, scheduledStreams } from './schedules.js';
import { findViolations } from './verify.js';

const AGENTS = {
  SOCKET: ['--transport', 'websocket'],
  POLLER: ['--transport', 'polling'],
  [TOLERANT]: ['--fault-tolerant'],
};
// Four of these end a silent link, so some stalls are sat out and some are not.
const HEARTBEAT = '400ms';
const SETTLE_MS = 180_000;

/** Submits a few jobs before each fault, so that every fault meets work. Everything but the checks goes through the relay. */
export async function chaosRound({ seed, jobs, faults, outrider }) {
  const random = seededRandom(seed);
  const site = new Site(outrider);
  try {
    const relay = await setUp(site);
    const { injectors, daemons } = faultsOf(site, relay, random);
    await site.apply({ streams: scheduledStreams(site.folder) });
    const [planned, submissions, injected] = [[], [], {}];
    for (let step = 1; step <= faults; step += 1) {
      const batch = planJobs(random, planned.length, Math.ceil((jobs * step) / faults) - planned.length, site.folder);
      planned.push(...batch);
      if (batch.length > 0) submissions.push(submitThroughFaults(site, relay, `batch-${step}`, batch));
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
    const { occurrences, violations } = await findScheduleViolations(site);
    return {
      injected,
      adoptions,
      occurrences,
      violations: [...crashes, ...violations, ...(await findViolations(site, planned))],
    };
  } finally {
    await site.close();
  }
}

async function setUp(site) {
  await site.startController(['--tls', '--heartbeat', HEARTBEAT]);
  const relay = await Relay.before(site);
  for (const [name, args] of Object.entries(AGENTS)) {
    await site.startAgent(name, ['--slots', '8', ...args], { url: relay.url });
    await site.start(['secret', 'set', SECRET.name, '--data', name], { input: SECRET.value }).ended;
  }
  return relay;
}

function faultsOf(site, relay, random) {
  const daemons = [site.controller, ...Object.values(site.agents)];
  // Usually the new process is given time to start. Sometimes the next fault finds it starting.
  const restart = async (victim, start) => {
    const waits = random.below(4) > 0;
    await victim.stop('SIGKILL');
    const daemon = await start();
    daemons.push(daemon);
    if (waits) await until(() => daemon.stderr.includes(' started"') || daemon.code !== undefined);
  };
  const killAgent = (name = random.pick(Object.keys(AGENTS))) =>
    restart(site.agents[name], () => (site.agents[name] = site.start(['agent', '--data', site.path(name)])));
  const disturb = (mode, longestMs) => async () => {
    relay.set(mode, random.pick([['up'], ['down'], ['up', 'down']]));
    await sleep(random.below(longestMs));
    relay.set('pass');
  };
  const injectors = [
    ['agent kills', killAgent],
    ['agent kills', killAgent],
    ['agent kills', killAgent],
    ['controller kills', () => restart(site.controller, () => site.startController(undefined, { ready: false }))],
    ['cuts', () => relay.cut()],
    ['stalls', disturb('stall', 2500)],
    ['drops', disturb('drop', 800)],
  ];
  return { injectors, daemons };
}

function submitThroughFaults(site, relay, key, batch) {
  const body = { key, workload: { streams: [{ name: 'CHAOS', jobs: batch.map(({ definition }) => definition) }] } };
  const post = () =>
    site.request('POST', '/api/v1/occurrences', { body, url: relay.url, signal: AbortSignal.timeout(3000) });
  return until(async () => (await post()).status < 300, { timeoutMs: SETTLE_MS, what: `${key} to be accepted` });
}
