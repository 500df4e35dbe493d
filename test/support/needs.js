import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { test } from '@jest/globals';
import { ownCgroups } from './cgroups.js';
import { ROOT } from './command.js';
import { pathOf } from './path-of.js';

export const isRoot = process.getuid?.() === 0;

/** Public definition files and substitution cases, which may not be shipped. */
export const REFERENCE = `${ROOT}../shared/`;

const CONDITIONS = {
  'reference files': () => existsSync(REFERENCE),
  linux: () => process.platform === 'linux',
  IPv6: () =>
    Object.values(networkInterfaces())
      .flat()
      .some(({ address }) => address === '::1'),
  root: () => isRoot,
  cgroups: () => isRoot && ownCgroups().length > 0,
  'mount namespaces': () => isRoot && spawnSync('unshare', ['--mount', 'true']).status === 0,
};

/** Like `test`, for one that needs commands or conditions. Without them it is skipped, and in CI it fails. */
export function needs(...wanted) {
  const missing = wanted.filter((need) => !(CONDITIONS[need]?.() ?? pathOf(need)));
  if (missing.length === 0) return test;
  const reason = `needs ${missing.join(', ')}`;
  return (name) => {
    if (process.env.CI) test(name, () => Promise.reject(new Error(`This test ${reason}, and CI may not skip it`)));
    else test.skip(`${name} (${reason})`, () => undefined);
  };
}
