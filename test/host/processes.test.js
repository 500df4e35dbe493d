import { symlinkSync } from 'node:fs';
import { describe, expect } from '@jest/globals';
import { procSource } from '../../host/processes/proc-source.ts';
import { identify, isRunning } from '../../host/processes/process-table.ts';
import { psSource } from '../../host/processes/ps-source.ts';
import { Command } from '../support/command.js';
import { needs } from '../support/needs.js';
import { pathOf } from '../support/path-of.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();

describe.each([
  ['/proc', procSource, 'linux'],
  ['ps', psSource, 'ps'],
])('the process table from %s', (_name, source, need) => {
  needs(need)('shows a process with an awkward name, tells it from a namesake, and sees it go', async () => {
    symlinkSync(pathOf('sleep'), site.path('a) R 1 (b'));
    const child = new Command([site.path('a) R 1 (b'), '60'], { detached: true });
    site.onClose(() => child.stop('SIGKILL'));
    const identity = identify(child.pid, source);
    expect(source.list()).toContainEqual(
      expect.objectContaining({ ...identity, parent: process.pid, session: child.pid, zombie: false }),
    );
    expect([identity, { ...identity, start: identity.start - 1 }].map((who) => isRunning(who, source))).toEqual([
      true,
      false,
    ]);
    await child.stop();
    expect(isRunning(identity, source)).toBe(false);
  });
});
