import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Command, ROOT } from '../support/command.js';

const GENERATE = `import { clientTypes } from './scripts/client-types/client-types.js';
  import { servedSchemas } from './scripts/client-types/served-schemas.js';
  const { openApi, workload } = await servedSchemas();
  process.stdout.write(await clientTypes(openApi, workload));`;

test("the client's types are those of the server; if not, run: npm run schema", async () => {
  const { stdout, stderr } = await new Command([process.execPath, '--input-type=module', '--eval', GENERATE], {
    cwd: ROOT,
  }).ended;
  expect(stderr).toBe('');
  expect(readFileSync(`${ROOT}client/api.generated.ts`, 'utf8')).toBe(stdout);
});
