// Runs `outrider up`, submits the example stream to it, and stays until Ctrl-C. Arguments are passed to `up`.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

const OUTRIDER = 'dist/cli/outrider.js';
const EXAMPLE = 'examples/archive.yaml';

const up = spawn(process.execPath, [OUTRIDER, 'up', ...process.argv.slice(2)], {
  stdio: ['ignore', 'pipe', 'inherit'],
});
let example;
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => up.kill('SIGTERM'));
up.on('exit', (code) => {
  example?.kill();
  process.exitCode = code ?? 1;
});

for await (const line of createInterface({ input: up.stdout })) {
  console.log(line);
  const profile = /Profile: (.+)$/.exec(line)?.[1];
  if (profile) await runExample(profile);
}

async function runExample(profile) {
  console.log(`\n$ npx outrider submit ${EXAMPLE} --logs`);
  example = spawn(process.execPath, [OUTRIDER, 'submit', EXAMPLE, '--logs', '--profile', profile], {
    stdio: 'inherit',
  });
  const [code] = await once(example, 'exit');
  if (code === null) return;
  const isDefault = profile === join(homedir(), '.outrider', 'profile.json') && !process.env.OUTRIDER_PROFILE;
  const link = await promisify(execFile)(process.execPath, [OUTRIDER, 'console', '--profile', profile]).catch(
    () => undefined,
  );
  if (link === undefined) return;
  console.log(`
Open the console with this link. It signs you in once; "npx outrider console" prints another.

  ${link.stdout}
Try these next, in another terminal in this folder:
${isDefault ? '' : `\n  export OUTRIDER_PROFILE='${profile.replaceAll("'", `'\\''`)}'`}
  npx outrider exec -- sh -c 'echo hi; exit 3'
  npx outrider jobs
  npx outrider logs JOB_ID
  npx outrider submit examples/fan-out.yaml --wait
  npx outrider --help

Outrider stays up until you press Ctrl-C.`);
}
