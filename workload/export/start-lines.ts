import type { Follows, Predecessor } from '../definitions/control-schemas.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import { needsOf, opensOf } from '../plan/controls.ts';
import { parseTest } from '../dependency-test.ts';
import type { Keys } from './keys.ts';

type Starter = Pick<
  JobDefinition & StreamDefinition,
  'follows' | 'needs' | 'opens' | 'prompt' | 'priority' | 'earliestStart'
>;
type Limits = Pick<JobDefinition, 'latestStart' | 'onLatestStart' | 'deadline'>;

export interface Surroundings {
  /** The stream's full name. */
  readonly stream: string;
  readonly isJob: boolean;
  /** The full name of another stream, as far as it is known. */
  readonly fullNameOf: (stream: string) => string;
  readonly warn: (message: string) => void;
  readonly until: 'UNTIL' | 'JSUNTIL';
}

const ON_UNTIL = { suppress: 'SUPPR', continue: 'CONT', cancel: 'CANC' };

export function limitLines(keys: Keys<Limits>, until: Surroundings['until'], moreDays = 0): string[] {
  return [
    ...keys.line('latestStart', (time) => `${until} ${keys.time(time, moreDays)}`),
    ...keys.line('onLatestStart', (action) => `ONUNTIL ${ON_UNTIL[action]}`),
    ...keys.line('deadline', (time) => `DEADLINE ${keys.time(time, moreDays)}`),
  ];
}

export function startLines(keys: Keys<Starter & Limits>, around: Surroundings): string[] {
  return [
    ...keys.line('earliestStart', (time) => `AT ${keys.time(time)}`),
    ...limitLines(keys, around.until),
    ...keys.line('follows', (follows) => follows.flatMap((entry, index) => followsLines(entry, index, keys, around))),
    ...keys.line('needs', (needs) =>
      needsOf({ needs }).map(({ name, quantity, mode }) =>
        mode === 'shared' ? keys.refuse('a shared need') : `NEEDS ${quantity} ${keys.name(name)}`,
      ),
    ),
    ...keys.line('opens', (opens) =>
      opensOf({ opens }).flatMap((entry) => {
        const file = keys.inner(entry, 'opens');
        const [place, test] = [file.take('workstation'), file.take('test')];
        return file.finish([
          `OPENS ${place ? `${place}#` : ''}${keys.text(file.take('path'))}${test ? ` (${test})` : ''}`,
        ]);
      }),
    ),
    ...keys.line('prompt', (prompt) => {
      if (typeof prompt === 'string') return `PROMPT ${keys.prompt(prompt)}`;
      return prompt.text === undefined
        ? `PROMPT ${keys.name(prompt.name)}`
        : keys.refuse('a named prompt with its text; define it under "questions"');
    }),
    ...keys.line('priority', (priority) => `PRIORITY ${{ 100: 'HI', 101: 'GO' }[priority] ?? priority}`),
  ];
}

function followsLines(entry: Follows, index: number, keys: Keys<object>, around: Surroundings): string[] {
  if (typeof entry === 'string' || entry.of === undefined) return [followsLine(entry, keys, around)];
  const members = entry.of.map((member) => ` ${followsLine(member, keys, around)}`);
  return [`JOIN ${entry.name ?? `JOIN${index + 1}`} ${entry.atLeast ?? 'ALL'} OF`, ...members, 'ENDJOIN'];
}

function followsLine(written: Predecessor, keys: Keys<object>, around: Surroundings): string {
  const predecessor = typeof written !== 'string' ? written : around.isJob ? { job: written } : { stream: written };
  const { job, stream, from, to, ifNone, if: condition } = predecessor;
  const match = predecessor.match ?? ((from ?? to) === undefined ? 'sameDay' : 'interval');
  const isSibling = stream === undefined && match === 'sameDay';
  const target = isSibling
    ? keys.name(job ?? '')
    : `${keys.name(stream === undefined ? around.stream : around.fullNameOf(stream))}.${job ?? '@'}`;
  if (!isSibling && (ifNone ?? (match === 'previous' ? 'run' : 'wait')) === 'wait')
    around.warn(`in composer, FOLLOWS ${target} does not wait on a day when that has no run`);
  const signed = (offset = '0s'): string => (offset.startsWith('-') ? '-' : '+') + keys.hhmm(offset);
  const matching = { sameDay: '', previous: ' PREVIOUS', interval: ` RELATIVE FROM ${signed(from)} TO ${signed(to)}` }[
    match
  ];
  if (condition === undefined) return `FOLLOWS ${target}${matching}`;
  if (parseTest(condition).kind === 'return-code')
    keys.refuse('"if" over RC; name it in the predecessor\'s "conditions"');
  return `FOLLOWS ${target}${matching} IF ${condition.replace(/ or |,/gi, ' | ')}`;
}
