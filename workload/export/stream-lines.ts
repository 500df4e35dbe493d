import type { RunCycle } from '../calendar/calendar-schema.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import { qualified, withoutFolder } from '../import/composer/names.ts';
import { STREAM_CLAUSES } from '../import/composer/stream-head.ts';
import { addDays } from '../import/composer/times.ts';
import { withoutWorkstation } from '../library/stream-names.ts';
import { nameKey, quote } from '../names.ts';
import { recoveryOf } from '../plan/controls.ts';
import { definitionLines } from './job-lines.ts';
import { composerDate, indented, keptLines, type Keys } from './keys.ts';
import { limitLines, startLines, type Surroundings } from './start-lines.ts';

const FREE_DAY_RULES = { run: '', skip: ' FDIGNORE', after: ' FDNEXT', before: ' FDPREV' };

export function fullNameOf({ name, alias, workstation }: StreamDefinition): string {
  return qualified({ workstation, name: withoutWorkstation(alias ?? name) });
}

export function streamLines(keys: Keys<StreamDefinition>, outer: Pick<Surroundings, 'fullNameOf' | 'warn'>): string[] {
  const stream = keys.definition;
  const until = keys.take('latestStartOf') === 'stream' ? 'JSUNTIL' : 'UNTIL';
  const around = { ...outer, stream: fullNameOf(stream), isJob: false, until } as const;
  for (const key of ['name', 'alias', 'workstation', 'substitute'] as const) keys.take(key);
  if (![undefined, 'HOLIDAYS'].includes(keys.take('optionalCalendar'))) keys.refuse('"optionalCalendar"');
  if (stream.jobs.some((job) => recoveryOf(job).job))
    keys.refuse('a recovery job in the stream; make it a template, and name it with "uses"');
  return keys.finish([
    `SCHEDULE ${keys.name(around.stream)}`,
    ...keys.line('timezone', (zone) => `TIMEZONE ${zone}`),
    ...keys.line('description', (text) => `DESCRIPTION ${keys.text(text, true)}`),
    ...keys.line('owner', (owner) => `# Owner: ${owner}`),
    ...keys.line('status', (status) => status === 'pending' && 'DRAFT'),
    ...validityLines(keys),
    ...keys.line('table', (table) => `VARTABLE ${keys.name(table)}`),
    ...keys.line('calendar', (calendar) => `FREEDAYS ${keys.name(calendar)}${workedDays(keys)}`),
    ...keys.line('runCycles', (cycles) =>
      cycles.flatMap((cycle, index) => cycleLines(keys.inner(cycle, `run cycle ${index + 1}`), stream, until)),
    ),
    ...startLines(keys, around),
    ...keys.line('carryForward', (carries) => (carries ? 'CARRYFORWARD' : keys.refuse('"carryForward: false"'))),
    ...keys.line('limit', (limit) => `LIMIT ${limit}`),
    ...keys.line('overlap', (overlap) => {
      if (overlap === 'skip' && keys.take('overlapWait') !== '4m')
        outer.warn('in composer, DONOTSTART waits four minutes');
      return `ONOVERLAP ${{ parallel: 'PARALLEL', queue: 'ENQUEUE', skip: 'DONOTSTART' }[overlap]}`;
    }),
    ...keys.line('kept', (kept) => keptLines(kept, (word) => word in STREAM_CLAUSES)),
    ':',
    ...keys
      .take('jobs')
      .flatMap((job) =>
        entryLines(keys.inner(job, `job ${quote(job.name)}`), stream, { ...around, isJob: true, until: 'UNTIL' }),
      ),
    'END',
  ]);
}

function workedDays(keys: Keys<StreamDefinition>): string {
  const free = keys.take('freeWeekdays') ?? ['sat', 'sun'];
  if (free.some((day) => day !== 'sat' && day !== 'sun')) keys.refuse('these "freeWeekdays"');
  return `${free.includes('sat') ? '' : ' -SA'}${free.includes('sun') ? '' : ' -SU'}`;
}

function validityLines(keys: Keys<Pick<RunCycle, 'validFrom' | 'validTo'>>): string[] {
  return [
    ...keys.line('validFrom', (date) => `VALIDFROM ${composerDate(date)}`),
    ...keys.line('validTo', (date) => `VALIDTO ${composerDate(addDays(date, 1))}`),
  ];
}

function cycleLines(keys: Keys<RunCycle>, stream: StreamDefinition, until: Surroundings['until']): string[] {
  const days = keys.take('dayOffset') ?? 0;
  const head = [
    keys.take('exclude') ? 'EXCEPT' : 'ON',
    ...keys.line('name', (name) => `RUNCYCLE ${keys.name(name)}`),
    ...validityLines(keys),
    ...keys.line('description', (text) => `DESCRIPTION ${keys.text(text, true)}`),
    ...keys.line('table', (table) => `VARTABLE ${keys.name(table)}`),
    ...keys.line('rule', (rule) => keys.text(rule)),
    ...keys.line('dates', (dates) => dates.map(composerDate).join(',')),
    ...keys.line('calendar', (calendar) => [
      keys.name(calendar),
      ...keys.line('shift', (shift) => shift.toUpperCase()),
    ]),
  ];
  // AT in a cycle takes the place of the stream's, and SCHEDTIME leaves it.
  const { at, earliestStart } = keys.definition;
  const replaces = earliestStart === '+0s' && at !== undefined && keys.take('earliestStart') !== undefined;
  const holds = replaces || [undefined, at].includes(stream.earliestStart);
  const times = [
    ...keys.line('at', (time) => `${holds ? 'AT' : 'SCHEDTIME'} ${keys.time(time, days)}`),
    ...keys.line('every', (every) => `EVERY ${keys.hhmm(every)}`),
    ...keys.line('until', (time) => `EVERYENDTIME ${keys.time(time)}`),
    ...limitLines(keys, until, days),
  ];
  if (at === undefined && days > 0) keys.refuse('"dayOffset" without "at"');
  return keys.finish([
    head.join(' ') + FREE_DAY_RULES[keys.take('freeDay') ?? 'run'],
    ...(times.length > 0 ? [`( ${times.join(' ')} )`] : []),
  ]);
}

function entryLines(keys: Keys<JobDefinition>, stream: StreamDefinition, around: Surroundings): string[] {
  const [name, workstation = stream.workstation] = [keys.take('name'), keys.take('workstation')];
  const full = qualified({ workstation, name: withoutWorkstation(keys.take('uses') ?? keys.take('alias') ?? name) });
  const { uses = full } = keys.definition;
  if (uses.includes('#') && nameKey(uses) !== nameKey(full))
    keys.refuse(`a job that runs elsewhere than its template ${uses}`);
  const lines = [
    ...definitionLines(keys),
    ...startLines(keys, around),
    ...keys.line('onDeadline', (action) => action === 'kill' && 'ONLATE KILL'),
    ...keys.line('every', (every) => `EVERY ${keys.hhmm(every)}`),
    ...keys.line('maxDuration', (most) =>
      [
        `MAXDUR ${keys.hhmm(most)}`,
        ...keys.line('onMaxDuration', (action) => `ONMAXDUR ${action === 'kill' ? 'KILL' : 'CONT'}`),
      ].join(' '),
    ),
    ...(keys.definition.maxDuration ? [] : keys.line('timeout', (most) => `MAXDUR ${keys.hhmm(most)} ONMAXDUR KILL`)),
    ...keys.line('confirm', (confirms) => confirms && 'CONFIRMED'),
    ...keys.line('nop', (nop) => nop && 'NOP'),
  ];
  const alias = withoutFolder(withoutWorkstation(full)) === name ? '' : ` AS ${keys.name(name)}`;
  return keys.finish([keys.name(full) + alias, ...indented(lines), '']);
}
