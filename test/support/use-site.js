import { afterAll, afterEach, beforeAll, beforeEach, expect } from '@jest/globals';
import { Site } from './site.js';

/** One site for all the tests of a file or a describe block. */
export function sharedSite(setUp, Kind = Site) {
  return scopedSite(beforeAll, afterAll, setUp, Kind);
}

/** A new site for each test. */
export function freshSite(setUp, Kind = Site) {
  return scopedSite(beforeEach, afterEach, setUp, Kind);
}

export async function controllerAndAgent(site) {
  await site.startController();
  await site.startAgent('A1');
}

/** Bad input: exit code 2, the cause and the remedy, and no stack trace. */
export function expectRefusal({ code, stdout, stderr }, cause, remedy = /./) {
  expect(stderr).toMatch(cause);
  expect(stderr.trim().split('\n').slice(1).join('\n')).toMatch(remedy);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
}

function scopedSite(before, after, setUp, Kind) {
  let site;
  before(async () => {
    site = new Kind();
    await setUp?.(site);
  });
  after(() => site.close());
  return new Proxy({}, { get: (_target, key) => (typeof site[key] === 'function' ? site[key].bind(site) : site[key]) });
}
