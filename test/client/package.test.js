import { copyFileSync, cpSync, statSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Command, ROOT } from '../support/command.js';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite();
const node = (cwd, ...args) => new Command([process.execPath, ...args], { cwd }).ended;

test('the declarations alone accept good usage and refuse bad', async () => {
  const installed = site.path('node_modules/outrider');
  const filter = (path) => path.endsWith('.d.ts') || statSync(path).isDirectory();
  cpSync(`${ROOT}dist`, `${installed}/dist`, { recursive: true, filter });
  copyFileSync(`${ROOT}package.json`, `${installed}/package.json`);
  copyFileSync(`${ROOT}test/client/usage.ts.txt`, site.path('usage.mts'));
  const flags =
    '--strict --exactOptionalPropertyTypes --noEmit --skipDefaultLibCheck --module nodenext --lib es2022,webworker';
  const { code, stdout } = await node(
    site.folder,
    `${ROOT}node_modules/typescript/bin/tsc`,
    ...flags.split(' '),
    'usage.mts',
  );
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
});

test('importing the client loads no daemon, command or importer', async () => {
  const hooks = site.write(
    'hooks.mjs',
    `import { writeSync } from 'node:fs';
    export const load = (url, context, next) => (writeSync(1, url + '\\n'), next(url, context));`,
  );
  const program = `(await import('node:module')).register('file://${hooks}'); await import('outrider');`;
  const { code, stdout } = await node(ROOT, '--input-type=module', '--eval', program);
  expect([code, stdout]).toEqual([0, expect.stringContaining('dist/client/client.js')]);
  expect(stdout).not.toMatch(
    /dist\/(controller|agent|cli|jobtypes|workload\/import)\/|node_modules\/(fastify|ajv|@sinclair)/,
  );
});
