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
    const [plain, inShell] = Object.entries(FORMS).map(([name, job]) => ({ [name]: () => outrider(site, job) }));
    const seconds = await interleave(rounds, { ...plain, [XARGS]: xargs, ...inShell });
    for (const name of [XARGS, ...Object.keys(FORMS)]) {
      const rate = spread(
        seconds[name].map((time) => JOBS / time),
        0,
      );
      const ratio = spread(
        seconds[name].map((time, round) => seconds[XARGS][round] / time),
        2,
      );
      console.log(`  ${name.padEnd(28)}${rate} jobs per second${name === XARGS ? '' : `, ${ratio} of xargs`}`);
    }
  } finally {
    await site.close();
  }
}

async function outrider(site, job) {
  const jobs = await site.settled(await site.submit(Array(JOBS).fill(job)));
  const succeeded = jobs.filter(({ status }) => status === 'SUCC').length;
  if (succeeded !== JOBS) throw new Error(`Only ${succeeded} of ${JOBS} jobs ended well`);
}

async function xargs() {
  const options = { input: 'x\n'.repeat(JOBS), env: { PATH: '/bin:/usr/bin' } };
  const { code, stderr } = await new Command(['xargs', `-P${SLOTS}`, '-n1', 'sh', '-c', '/bin/true'], options).ended;
  if (code !== 0) throw new Error(`xargs failed: ${stderr}`);
}
