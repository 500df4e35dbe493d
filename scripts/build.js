// Installs the dependencies if they are missing or out of date, and compiles into dist/. Needs only Node and npm.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const ASSETS = ['agent/launcher/slot.sh'];
const INSTALLED_STAMP = 'node_modules/.outrider-installed';
const COMPILER = 'node_modules/typescript/bin/tsc';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { bin, engines } = JSON.parse(readFileSync('package.json', 'utf8'));

requireNode();
// npm runs this as "prepare", before it packs and when it installs from git. It has then installed the dependencies itself.
if (!process.argv.includes('--installed') || !existsSync(COMPILER)) install();
run(process.execPath, [COMPILER]);
await Promise.all([(await import('./bundle.js')).bundle(), (await import('./bundle-console.js')).bundleConsole()]);
(await import('./declarations.js')).writeDeclarations();
for (const asset of ASSETS) copyFileSync(asset, `dist/${asset}`);
for (const command of Object.values(bin)) chmodSync(command, 0o755);

function requireNode() {
  if (process.features.require_module) return;
  console.error(`Outrider needs Node ${engines.node}, and this is ${process.versions.node}.`);
  process.exit(1);
}

function install() {
  const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
  if (existsSync(COMPILER) && existsSync(INSTALLED_STAMP) && readFileSync(INSTALLED_STAMP, 'utf8') === wanted) return;
  console.error('Installing dependencies...');
  const npm = process.env.npm_execpath ? [process.execPath, process.env.npm_execpath] : ['npm'];
  run(npm[0], [...npm.slice(1), 'ci', '--include=dev', '--ignore-scripts', '--loglevel=error']);
  writeFileSync(INSTALLED_STAMP, wanted);
  console.error('Building...');
}

function run(command, args) {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', process.stderr, process.stderr] });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}
