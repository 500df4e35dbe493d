import { expect, test } from '@jest/globals';
import { Command, ROOT } from './support/command.js';

test.each([
  ['agent/options.ts', "import '../controller/metrics.ts';", 'agent/ must not import'],
  ['controller/api/server.ts', "await import('../../agent/options.ts');", 'controller/ must not import'],
  ['workload/names.ts', "import 'node:fs';", 'workload/ is pure'],
])('the linter refuses, in %s, %s', async (file, input, message) => {
  const eslint = [process.execPath, 'node_modules/eslint/bin/eslint.js', '--stdin', '--stdin-filename', file];
  expect(await new Command(eslint, { cwd: ROOT, input }).ended).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(message),
  });
});
