import { mkdtempSync } from 'node:fs';
import { ownAccount } from '../../dist/agent/launcher/account.js';
import { SlotLauncher } from '../../dist/agent/launcher/slot-launcher.js';
import { confine } from '../../dist/jobtypes/sandbox/confine.js';
import { confiningLauncher } from '../../dist/jobtypes/sandbox/confining-launcher.js';
import { sandboxHost } from '../../dist/jobtypes/sandbox/sandbox-host.js';
import { Site } from '../../test/support/site.js';
import { throughOutrider, throughXargs } from './contenders.js';
import { interleaveWarm, printRates } from './rounds.js';

const JOBS = 300;
const SLOTS = 8;
const WORK = ['/bin/sh', '-c', '/bin/true'];
const HOST = sandboxHost({}, []);
const SAME = 'bwrap, the same sandbox';
const LEAST =
  'bwrap --unshare-all --die-with-parent --ro-bind /usr /usr --symlink usr/bin /bin --symlink usr/lib /lib --symlink usr/lib64 /lib64 --proc /proc --dev /dev --tmpfs /tmp';

/** Jobs with an empty block, beside xargs starting bubblewrap with the same mounts, and with the fewest that can run them. */
export async function sandboxedJobs(rounds) {
  console.log(`${JOBS} sandboxed jobs of sh -c /bin/true on ${SLOTS} slots; controller and agent apart, over TLS`);
  const site = new Site();
  try {
    await site.startController(['--tls']);
    await site.startAgent('BENCH', ['--slots', String(SLOTS)]);
    const same = await bubblewrapOf({});
    const seconds = await interleaveWarm(rounds, {
      [SAME]: () => throughXargs(JOBS, SLOTS, [...same, ...WORK]),
      outrider: () => throughOutrider(site, Array(JOBS).fill({ run: WORK[2], permissions: {} })),
      'the launcher alone': () => throughLauncher(site),
      'bwrap, only /usr': () => throughXargs(JOBS, SLOTS, [...LEAST.split(' '), ...WORK]),
    });
    printRates(JOBS, seconds, SAME);
  } finally {
    await site.close();
  }
}

/** With no controller, journal or log. */
async function throughLauncher(site) {
  const slots = new SlotLauncher({ folder: mkdtempSync(site.path('slots-')), shell: '/bin/sh', env: {} });
  const launcher = confiningLauncher(slots, HOST, { permissions: {} });
  let left = JOBS;
  const serve = async () => {
    while (left-- > 0) {
      const execution = await launcher.prepare({ command: () => ({ argv: WORK, env: {} }) });
      const { ending } = await execution.run({ started: () => undefined, output: async () => 'more' });
      if (ending.code !== 0) throw new Error(`A job ended with ${JSON.stringify(ending)}`);
      execution.release();
    }
  };
  await Promise.all(Array.from({ length: SLOTS }, serve)).finally(() => slots.close());
}

/** The bubblewrap command line that an agent would use, without the shell that Outrider puts inside. */
async function bubblewrapOf(permissions) {
  const account = ownAccount();
  const setting = { name: 'bench', account, cwd: account.home, inherited: [] };
  const how = { job: { permissions }, host: HOST };
  const { argv } = (await confine({ command: () => ({ argv: WORK, env: {} }) }, setting, how)).command;
  return argv.slice(0, argv.indexOf('--') + 1);
}
