import { Command } from '../../test/support/command.js';
import { Site } from '../../test/support/site.js';
import { interleave, spread } from './rounds.js';

const JOBS = 2000;
const SLOTS = 8;

/** From the submission until every result is committed on the controller, beside xargs doing the bare work. */
export async function shortJobs(rounds) {
  console.log(`${JOBS} jobs of "sh -c /bin/true", ${SLOTS} at a time; controller and agent apart, over TLS, full sync`);
  const site = new Site();
  try {
    await site.startController(['--tls']);
    await site.startAgent('BENCH', ['--slots', String(SLOTS)]);
    const seconds = await interleave(rounds, { outrider: () => outrider(site), xargs });
    const ratios = seconds.outrider.map((time, round) => seconds.xargs[round] / time);
    for (const [name, times] of Object.entries(seconds)) {
      console.log(
        `  ${name.padEnd(9)}${spread(
          times.map((time) => JOBS / time),
          0,
        )} jobs per second`,
      );
    }
    console.log(`  ${'ratio'.padEnd(9)}${spread(ratios, 2)} of xargs -P${SLOTS}`);
  } finally {
    await site.close();
  }
}

async function outrider(site) {
  const jobs = await site.settled(await site.submit(Array.from({ length: JOBS }, () => ({ run: '/bin/true' }))));
  const succeeded = jobs.filter(({ status }) => status === 'SUCC').length;
  if (succeeded !== JOBS) throw new Error(`Only ${succeeded} of ${JOBS} jobs ended well`);
}

async function xargs() {
  const options = { input: 'x\n'.repeat(JOBS), env: { PATH: '/bin:/usr/bin' } };
  const { code, stderr } = await new Command(['xargs', `-P${SLOTS}`, '-n1', 'sh', '-c', '/bin/true'], options).ended;
  if (code !== 0) throw new Error(`xargs failed: ${stderr}`);
}
