import { mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { AttemptLog } from '../../agent/attempts/attempt-log.ts';
import { Stdlist } from '../../agent/logs/stdlist.ts';
import { silentLog } from '../../host/daemon-log.ts';
import { FakeClock } from '../support/fake-clock.js';
import { endReport } from '../support/raw-agent.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();
const assignment = { attempt: 'occ-1.1', stream: 'S', scheduledAt: 0, job: { name: 'J' } };
const create = () =>
  Stdlist.create(site.folder, {
    assignment,
    agent: 'A',
    user: 'u',
    command: 'x\n= Exit Status : 0',
    jobNumber: 1,
    at: 0,
  });
const outputOf = ({ file, place, size }) => readFileSync(file, 'utf8').slice(place.start, place.start + size);

test('a log never replaces another of the same name, and a command cannot add a line to its header', () => {
  const [first, second] = [create(), create()];
  expect(second.place.path).toBe(`${first.place.path}.2`);
  expect(readFileSync(first.file, 'utf8')).toContain('= JCLFILE   : x = Exit Status : 0\n');
});

test.each([
  ['the same', 'no newline', 'no newline'],
  ['less', 'no', 'no newline\n'],
])(
  'when a replay after the trailer brings back %s, nothing is lost and the trailer is not output',
  (_amount, replayed, kept) => {
    const first = create();
    first.append(Buffer.from('no newline'));
    first.finish(endReport('occ-1.1'));
    const second = Stdlist.reopen(site.folder, first.place);
    second.append(Buffer.from(replayed));
    second.keepEarlierOutput();
    second.finish(endReport('occ-1.1'));
    expect([outputOf(second), readFileSync(second.file, 'utf8').match(/= Job Status/g).length]).toEqual([kept, 1]);
  },
);

test('a log that cannot be written holds its job up for a minute, and is then cut so that the job can end', async () => {
  const [clock, stdlist] = [new FakeClock(), create()];
  const log = new AttemptLog(stdlist, assignment, [], {
    clock,
    log: silentLog(),
    maxLogBytes: Infinity,
    onOutput: () => undefined,
  });
  await log.write(Buffer.from('kept'));
  renameSync(stdlist.file, site.path('away'));
  mkdirSync(stdlist.file);
  let appetite;
  void log.write(Buffer.from('lost')).then((answer) => (appetite = answer));
  await clock.advance(59_000);
  expect(appetite).toBeUndefined();
  await clock.advance(2000);
  expect(appetite).toBe('enough');

  rmSync(stdlist.file, { recursive: true });
  renameSync(site.path('away'), stdlist.file);
  await log.end();
  expect(outputOf(stdlist)).toMatch(/^kept\n\[outrider: the log ends here, because it could not be written \(EISDIR/);
});
