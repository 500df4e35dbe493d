import { Command } from '../../test/support/command.js';
import { Site } from '../../test/support/site.js';
import { interleave, spread } from './rounds.js';

const JOBS = 2000;
const SLOTS = 8;
const XARGS = `xargs -P${SLOTS} sh -c /bin/true`;
const FORMS = {
  'outrider, /bin/true': { run: '/bin/true' },
  'outrider, sh -c /bin/true': { with: { program: '/bin/sh', args: ['-c', '/bin/true'] } },
};

/** From the submission until every result is committed on the controller, beside xargs doing the bare work. */
export async function shortJobs(rounds) {
  console.log(`${JOBS} short jobs on ${SLOTS} slots; controller and agent apart, over TLS, with full sync`);
  const site = new Site();
  try {
    await site.startController(['--tls']);
    await site.startAgent('BENCH', ['--slots', String(SLOTS)]);
    const [plain, inShell] = Object.entries(FORMS).map(([name, job]) => ({
      [name]: () => throughOutrider(site, JOBS, job),
    }));
    const xargs = () => throughXargs(JOBS, SLOTS, ['sh', '-c', '/bin/true']);
    printRates(JOBS, await interleave(rounds, { ...plain, [XARGS]: xargs, ...inShell }), XARGS);
  } finally {
    await site.close();
  }
}

export function printRates(count, seconds, baseline) {
  for (const [name, times] of Object.entries(seconds)) {
    const rate = spread(
      times.map((time) => count / time),
      0,
    );
    const ratio = spread(
      times.map((time, round) => seconds[baseline][round] / time),
      2,
    );
    console.log(`  ${name.padEnd(28)}${rate} jobs per second${name === baseline ? '' : `, ${ratio} of "${baseline}"`}`);
  }
}

export async function throughOutrider(site, count, job) {
  const jobs = await site.settled(await site.submit(Array(count).fill(job)));
  const succeeded = jobs.filter(({ status }) => status === 'SUCC').length;
  if (succeeded !== count) throw new Error(`Only ${succeeded} of ${count} jobs ended well`);
}

export async function throughXargs(count, slots, argv) {
  const options = { input: 'x\n'.repeat(count), env: { PATH: '/bin:/usr/bin' } };
  const { code, stderr } = await new Command(['xargs', `-P${slots}`, '-n1', ...argv], options).ended;
  if (code !== 0) throw new Error(`xargs failed: ${stderr}`);
}
