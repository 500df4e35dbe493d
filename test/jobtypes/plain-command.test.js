import { execFileSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { plainCommand } from '../../jobtypes/native/plain-command.ts';

test.each([
  'true',
  '/no/such/program',
  '/bin',
  '/etc/passwd',
  '/bin/sh;',
  '/bin/sh $A',
  '/bin/sh *',
  '/bin/sh ~',
  '/bin/sh #x',
  '/bin/sh\r',
])('%j is left to the shell', (script) => {
  expect(plainCommand(script)).toBeUndefined();
});

test('whatever is taken as plain has the arguments that the shell would give it', () => {
  const tails = fc.sample(
    fc.string({ unit: fc.constantFrom(...'aB1  ./+,:=@%-_$*\'"\\~#{}[]!^;'), maxLength: 6 }),
    2000,
  );
  const scripts = tails.map((tail) => `/bin/sh x ${tail}`).filter(plainCommand);
  const byShell = execFileSync('/bin/sh', {
    input: scripts.map((script) => `printf '<%s>' ${script}; echo`).join('\n'),
  });
  expect(scripts.length).toBeGreaterThan(100);
  expect(
    scripts
      .map(
        (script) =>
          `${plainCommand(script)
            .map((word) => `<${word}>`)
            .join('')}\n`,
      )
      .join(''),
  ).toBe(String(byShell));
});
