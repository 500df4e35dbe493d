import { setTimeout as sleep } from 'node:timers/promises';
import { Command, FILEWATCH, OUTRIDER } from '../../test/support/command.js';
import { Site } from '../../test/support/site.js';
import { toItsEnd } from './contenders.js';
import { interleaveWarm, ratio, spread } from './rounds.js';
import { usageOf } from './usage.js';

const SETTLE_SECONDS = 20;
const IDLE_SECONDS = 60;
const STARTS = 20;

/** An agent and a bare Node process for each round, all side by side. */
export async function idleAgent(rounds) {
  console.log(`Idle agents, linked over TLS, for ${IDLE_SECONDS} s; each has run one job`);
  const site = new Site();
  try {
    await site.startController(['--tls']);
    const [agents, bare] = [[], []];
    for (let round = 0; round < rounds; round += 1) {
      agents.push(await site.startAgent(`A${round}`));
      bare.push(new Command([process.execPath, '-e', 'setInterval(() => {}, 1e9)']));
      site.onClose(() => bare[round].stop());
      await site.run({ run: 'echo once', workstation: `A${round}` });
    }
    await sleep(SETTLE_SECONDS * 1000);
    const before = agents.map(usageOf);
    await sleep(IDLE_SECONDS * 1000);
    const [own, least] = [agents, bare].map((group) => group.map((one) => usageOf(one).megabytes));
    const percent = agents.map(
      (agent, index) => (100 * (usageOf(agent).seconds - before[index].seconds)) / IDLE_SECONDS,
    );
    console.log(`  ${spread(own, 0)} MB resident, ${ratio(own, least)} times a bare Node process`);
    console.log(`  ${spread(percent, 2)}% of a core`);
  } finally {
    await site.close();
  }
}

export async function startUp(rounds) {
  console.log(`From start to exit, ${STARTS} times in each round`);
  const repeated =
    (...args) =>
    async () => {
      for (let start = 0; start < STARTS; start += 1) await toItsEnd([process.execPath, ...args]);
    };
  const seconds = await interleaveWarm(rounds, {
    'node -e 0': repeated('-e', '0'),
    'outrider --help': repeated(OUTRIDER, '--help'),
    'filewatch, the file is there': repeated(FILEWATCH, '-condition', 'wcr', '-filename', FILEWATCH, '-deadline', '0'),
  });
  for (const [name, times] of Object.entries(seconds)) {
    const ms = spread(
      times.map((time) => (1000 * time) / STARTS),
      0,
    );
    console.log(`  ${name.padEnd(30)}${ms} ms, ${ratio(times, seconds['node -e 0'])} times node -e 0`);
  }
}
