import { appendFileSync, mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Settling } from '../../agent/files/settling.ts';
import { systemClock } from '../../host/clock.ts';
import { awaitFiles } from '../../jobtypes/filewatch/await-files.ts';
import { patternOf } from '../../jobtypes/filewatch/file-pattern.ts';
import { Judge } from '../../jobtypes/filewatch/judge.ts';
import { ownObserver } from '../../jobtypes/filewatch/scan.ts';
import { parseFileTest } from '../../workload/file-test.ts';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite((site) => mkdirSync(site.path('in')));
const HOUR = 3_600_000;
const relative = (paths) => [...paths].map((path) => path.slice(site.folder.length + 1));
const seen = async (selection) => relative((await ownObserver(site.folder)(selection)).files.keys()).sort();

/** Starts a wait on real files. `scans(n)` returns when it has scanned n more times, or has ended. */
function waitFor(condition, path, { poll, intervalMs = 30, minCount, ...selection }) {
  const [stopping, wait] = [new AbortController(), { count: 0 }];
  const settings = {
    watch: { selection: { path, ...selection }, intervalMs, poll },
    wish: { condition, intervalMs, minCount },
    onSight: () => (wait.count += 1),
  };
  wait.ended = awaitFiles(settings, ownObserver(site.folder), systemClock, stopping.signal).then(
    (end) => (wait.paths = relative(end.paths ?? [])),
  );
  wait.scans = (more, from = wait.count) => until(() => wait.paths ?? wait.count >= from + more);
  site.onClose(() => stopping.abort());
  return wait;
}

const grow = (name) => appendFileSync(site.path(name), 'more');
const remove = (name) => rmSync(site.path(name), { recursive: true });

describe.each([
  ['with notifications', false],
  ['with polling only', true],
])('%s', (_, poll) => {
  // With notifications an hour lies between the scans, so only a hint can end the wait.
  const quick = { poll, intervalMs: poll ? 30 : HOUR };

  test.each([
    ['wcr', 'in/new', () => grow('in/new'), ['in/new']],
    ['wcr', 'in', () => grow('in/new'), ['in/new']],
    [
      'wcr',
      'in/a/b/new',
      () => [mkdirSync(site.path('in/a/b'), { recursive: true }), grow('in/a/b/new')],
      ['in/a/b/new'],
    ],
    ['wcr', 'in/sub', () => [mkdirSync(site.path('in/sub')), grow('in/sub/new')], ['in/sub/new']],
    ['wcr', 'in/*.csv', () => [grow('in/new.txt'), grow('in/new.csv')], ['in/new.csv']],
    ['wmr', 'in/old', () => grow('in/old'), ['in/old']],
    ['wmr', 'in', () => remove('in/old'), ['in/old']],
    ['wdl', 'in/old', () => remove('in/old'), ['in/old']],
    ['wdl', 'in/old', () => remove('in'), ['in/old']],
    [
      'wdl',
      'in/old',
      () => [renameSync(site.path('in'), site.path('rotated')), mkdirSync(site.path('in'))],
      ['in/old'],
    ],
    ['wdl', 'in', () => remove('in/old'), ['in/old']],
  ])('%s on %s waits for the change', async (condition, path, change, paths) => {
    grow('in/old');
    const wait = waitFor(condition, path, quick);
    await wait.scans(2);
    expect(wait.paths).toBeUndefined();
    change();
    expect(await wait.ended).toEqual(paths);
  });

  test.each(['in/old', 'in'])('on %s, wmc ends once it is quiet, and wmrc only after a change', async (path) => {
    grow('in/old');
    const [completed, changed] = ['wmc', 'wmrc'].map((condition) => waitFor(condition, path, { poll }));
    expect(await completed.ended).toEqual(['in/old']);
    await changed.scans(5);
    expect(changed.paths).toBeUndefined();
    grow('in/old');
    expect(await changed.ended).toEqual(['in/old']);
  });

  test('a folder that is out of reach is not deleted, and its files are not new when it returns', async () => {
    grow('in/old');
    const waits = [
      ['wdl', 'in/old'],
      ['wdl', 'in'],
      ['wcr', 'in'],
      ['wmr', 'in'],
    ].map((what) => waitFor(...what, { poll }));
    for (const [from, to] of [[], ['in', 'away'], ['away', 'in']]) {
      if (from) renameSync(site.path(from), site.path(to));
      await Promise.all(waits.map((wait) => wait.scans(3)));
    }
    expect(waits.map(({ paths }) => paths)).toEqual(Array(4).fill(undefined));
  });
});

test('what is already so ends wcr and wdl at once', async () => {
  grow('in/old');
  const waits = [waitFor('wcr', 'in/old', { intervalMs: HOUR }), waitFor('wdl', 'no/such/file', { intervalMs: HOUR })];
  expect(await Promise.all(waits.map(({ ended }) => ended))).toEqual([['in/old'], []]);
});

test('a count is waited for, in subfolders that come later too', async () => {
  const wait = waitFor('wcr', 'in/*.csv', { intervalMs: HOUR, recursive: true, minCount: 2 });
  grow('in/a.csv');
  mkdirSync(site.path('in/sub'));
  await wait.scans(2);
  grow('in/sub/b.csv');
  expect(await wait.ended).toEqual(['in/a.csv', 'in/sub/b.csv']);
});

test('size, markers, patterns and links decide which files count', async () => {
  for (const name of ['a.csv', 'a.csv.done', 'b.csv', '.hidden.csv', 'x[1].txt', 'n'.repeat(254)]) grow(`in/${name}`);
  site.write('in/empty.csv', '');
  symlinkSync('.', site.path('in/loop'));
  symlinkSync('self.csv', site.path('in/self.csv'));
  expect(await seen({ path: 'in/**/*.csv', minBytes: 1 })).toEqual(['in/a.csv', 'in/b.csv']);
  expect(await seen({ path: 'in', marker: '*.done', recursive: true })).toEqual(['in/a.csv']);
  expect(await seen({ path: 'in/?.{csv,txt}', marker: 'READY' })).toEqual([]);
  expect(await seen({ path: 'in/*/a.csv' })).toEqual(['in/loop/a.csv']);
  expect(await seen({ path: 'x[1].txt', cwd: 'in' })).toEqual(['in/x[1].txt']);
});

test.each([
  ['in/full', undefined, true],
  ['in', undefined, false],
  ['in', '-d %p -a -w %p', true],
  ['in/empty', '(notempty)', false],
  ['in/empty', '-s %p -a -r %p -o -e %p', true],
  ['in/none', '! -e %p', true],
  ['in/*', '-s', true],
])('opens %s with the test %s is %s', async (path, text, isMet) => {
  grow('in/full');
  site.write('in/empty', '');
  expect((await seen({ path, test: parseFileTest(text) })).length > 0).toBe(isMet);
});

test('a test that is anything else is refused, and a star matches any name but a hidden one', () => {
  expect(parseFileTest('-f %p; rm -rf x')).toBe('expected %p, -a or -o, found "%p;"');
  const name = fc.string({ unit: fc.constantFrom(...'ab \n"\'$()[]{}|!+\\é日'), minLength: 1 });
  fc.assert(
    fc.property(
      name,
      (text) => patternOf('/in/*.csv').matches(`${text}.csv`) && !patternOf('/in/*.csv').matches(`.${text}.csv`),
    ),
  );
  expect(['day (1).csv', 'day 1.csv'].map(patternOf('/in/* (1).csv').matches)).toEqual([true, false]);
});

test('a file that grows in bursts is complete, and fires, once, and only after three whole quiet intervals', () => {
  const INTERVAL = 10;
  const scans = fc.array(
    fc.record({
      after: fc.integer({ min: 1, max: INTERVAL }),
      event: fc.constantFrom('', '', '', '', 'grow', 'blind'),
    }),
    { maxLength: 60, size: 'max' },
  );
  fc.assert(
    fc.property(scans, (steps) => {
      const [judge, settling] = [
        new Judge({ condition: 'wmc', intervalMs: INTERVAL }, { files: [] }),
        new Settling(3 * INTERVAL, new Map()),
      ];
      let [now, size, quietSince, firedAt] = [0, 1, undefined, undefined];
      for (const { after, event } of steps) {
        now += after;
        size += Number(event === 'grow');
        quietSince = event === 'blind' ? undefined : event === 'grow' ? now : (quietSince ?? now);
        if (event === 'blind') {
          for (const one of [judge, settling]) one.blind();
          continue;
        }
        const sight = { shape: 'file', files: new Map([['f', { size, modified: 0 }]]) };
        const isQuiet = now - quietSince >= 3 * INTERVAL;
        expect(['met' in judge.see(sight, now), settling.see(sight, now).arrived.length]).toEqual([
          isQuiet,
          Number(isQuiet && firedAt !== size),
        ]);
        if (isQuiet) firedAt = size;
      }
    }),
  );
});
