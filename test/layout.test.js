import { expect, test } from '@jest/globals';
import { Command, ROOT } from './support/command.js';

// The import rules need no types, and loading those takes ten seconds.
const LINT = `import { ESLint } from 'eslint';
  import typescript from 'typescript-eslint';
  const eslint = new ESLint({ overrideConfig: typescript.configs.disableTypeChecked });
  const results = await Promise.all(JSON.parse(process.argv[1]).map(([filePath, text]) => eslint.lintText(text, { filePath })));
  console.log(JSON.stringify(results.map(([{ messages }]) => messages.map(({ message }) => message).join())));`;

const CASES = [
  ['agent/options.ts', "import '../controller/metrics.ts';", 'agent/ must not import'],
  ['controller/api/server.ts', "await import('../../agent/options.ts');", 'controller/ must not import'],
  ['workload/names.ts', "import 'node:fs';", 'workload/ is pure'],
];

test('the linter refuses imports that point the wrong way', async () => {
  const command = [process.execPath, '--input-type=module', '--eval', LINT, JSON.stringify(CASES)];
  const { json } = await new Command(command, { cwd: ROOT }).ended;
  expect(json).toEqual(CASES.map(([, , message]) => expect.stringContaining(message)));
});
