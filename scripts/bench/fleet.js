import { setTimeout as sleep } from 'node:timers/promises';
import { Site } from '../../test/support/site.js';
import { until } from '../../test/support/until.js';
import { throughOutrider } from './contenders.js';
import { interleave, printRates, spread } from './rounds.js';
import { shareTlsContext, SimulatedAgent } from './simulated-agent.js';
import { usageOf } from './usage.js';

const AGENTS = 5000;
const IDLE_SECONDS = 30;
const NAMES = Array.from({ length: AGENTS }, (_, index) => `A${index}`);

/** The simulated agents all live in this process, so it competes with the controller for the cores. */
export async function fleet(rounds) {
  console.log(`${AGENTS} simulated agents on one controller, over TLS`);
  const site = new Site();
  try {
    const alone = usageOf(await site.startController(['--tls'])).megabytes;
    shareTlsContext(site);
    const agents = await SimulatedAgent.fleet(site, NAMES, 4);
    const sum = (field) => agents.reduce((total, agent) => total + agent[field], 0);
    const allLinked = () => until(() => sum('isLinked') === AGENTS, { timeoutMs: 300_000 });
    await allLinked();

    const before = usageOf(site.controller);
    await sleep(IDLE_SECONDS * 1000);
    const { seconds, megabytes } = usageOf(site.controller);
    const [percent, each] = [(100 * (seconds - before.seconds)) / IDLE_SECONDS, (1000 * (megabytes - alone)) / AGENTS];
    console.log(
      `  Idle: ${percent.toFixed(1)}% of a core, and ${megabytes.toFixed(0)} MB, or ${each.toFixed(0)} kB more for each agent`,
    );

    const loads = {
      'a job for each agent': () =>
        throughOutrider(
          site,
          NAMES.map((workstation) => ({ run: 'true', workstation })),
        ),
      'as many for any agent': () => throughOutrider(site, Array(AGENTS).fill({ run: 'true' })),
    };
    printRates(AGENTS, await interleave(rounds, loads), 'a job for each agent');
    console.log(`  Links lost under that load: ${sum('losses')}`);

    const returns = [];
    for (let round = 0; round < rounds; round += 1) {
      await site.submit(NAMES.map((workstation) => ({ run: 'true', workstation })));
      const killedAt = performance.now();
      await site.controller.stop('SIGKILL');
      await until(() => sum('isLinked') === 0);
      await site.startController(undefined, { ready: false });
      await allLinked();
      returns.push((performance.now() - killedAt) / 1000);
    }
    console.log(`  From SIGKILL of the busy controller until all are linked again: ${spread(returns, 1)} s`);
    const jobs = 3 * rounds * AGENTS;
    await until(async () => (await site.api('GET', '/job-counts')).SUCC === jobs);
    if (sum('runs') !== jobs) throw new Error(`${jobs} jobs were run ${sum('runs')} times`);
    console.log(`  Each of the ${jobs} jobs ran once`);
  } finally {
    await site.close();
  }
}
