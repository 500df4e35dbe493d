import { pathToFileURL } from 'node:url';
import type { Completion } from '../../jobtypes/job-type.ts';
import type { Assignment } from '../../workload/plan/assignment.ts';
import { outputDecoder } from '../../workload/output-decoder.ts';
import { stdlistSource } from '../logs/stdlist-shelf.ts';
import type { AttemptLog } from './attempt-log.ts';

/** Linux refuses a variable of twice this size. */
const MAX_STDLIST_BYTES = 60_000;

/** What an attempt hands to later jobs: what it set, with its secrets masked, and its output if they ask for that. */
export function propertiesOf(
  { attempt, job: { publishes = [], encoding } }: Assignment,
  set: Completion['properties'] = {},
  log: AttemptLog,
  stdlistFolder: string,
): Record<string, string> | undefined {
  const all = new Map(Object.entries(set).map(([name, value]) => [log.mask(name), log.mask(value)]));
  const { place, size, file } = log.stdlist;
  if (publishes.includes('stduri')) all.set('stduri', pathToFileURL(file).href);
  if (publishes.includes('stdlist') && size <= MAX_STDLIST_BYTES) {
    const bytes = Buffer.alloc(size);
    try {
      stdlistSource(stdlistFolder, { attempt, place, size, ended: true }).read(bytes, 0);
      all.set('stdlist', outputDecoder(encoding).write(bytes).replaceAll('\0', '').trimEnd());
    } catch {
      // The job that asks for it fails, and says so. This one's result must not be lost over it.
    }
  }
  return all.size > 0 ? Object.fromEntries(all) : undefined;
}
