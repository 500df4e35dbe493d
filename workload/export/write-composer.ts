import type { TableDefinition } from '../definitions/library-schemas.ts';
import type { DefinitionKind, Definitions, Workload, WorkstationDefinition } from '../definitions/workload-schema.ts';
import { MAIN_TABLE } from '../import/composer/lists.ts';
import { qualified } from '../import/composer/names.ts';
import { CLASS_IS_UNUSABLE } from '../import/composer/workstations.ts';
import { Library } from '../library/library.ts';
import { withoutWorkstation } from '../library/stream-names.ts';
import { quote } from '../names.ts';
import { definitionLines } from './job-lines.ts';
import { composerDate, indented, Keys, keptLines } from './keys.ts';
import { fullNameOf, streamLines } from './stream-lines.ts';

export interface Written {
  readonly text: string;
  /** What composer cannot say. With any, the text is not to be used. */
  readonly faults: string[];
  readonly warnings: string[];
}

const SYSTEMS = { unix: 'UNIX', windows: 'WNT', ibmi: 'IBM_i', other: 'OTHER' };
const DATES_A_LINE = 6;

export function writeComposer(workload: Workload): Written {
  const [library, faults, warnings] = [new Library(workload), [] as string[], new Set<string>()];
  const each = <Kind extends DefinitionKind>(
    kind: Kind,
    write: (keys: Keys<Definitions[Kind]>) => string[],
    heading?: string,
  ): string[] => {
    const lines = library.all(kind).flatMap((definition) => {
      const keys = new Keys(definition, `${kind} ${quote(definition.name)}`, faults);
      const written = write(keys);
      return [...(kind === 'stream' ? written : keys.finish(written)), ''];
    });
    return heading && lines.length > 0 ? [heading, ...lines] : lines;
  };
  const described = (keys: Keys<{ name: string; description?: string }>, middle: string[] = []): string =>
    [keys.name(keys.take('name')), ...middle, ...keys.line('description', (text) => keys.text(text, true))].join(' ');
  const around = {
    fullNameOf: (name: string) => fullNameOf(library.stream(name) ?? { name: '', jobs: [] }) || name,
    warn: (message: string) => warnings.add(message),
  };
  const lines = [
    ...each('other', (keys) => [
      keys.take('text').replace(/^/gm, keys.take('name').startsWith('MAPPING ') ? '# ' : ''),
    ]),
    ...each('workstation', workstationLines),
    ...each('table', tableLines),
    ...each('calendar', (keys) => [described(keys), ...dateLines(keys)], '$CALENDAR'),
    ...each('resource', (keys) => [described(keys, [String(keys.take('quantity') ?? 1)])], '$RESOURCE'),
    ...each(
      'question',
      (keys) => [`${keys.name(keys.take('name'))} ${keys.prompt(keys.take('text'), keys.take('waits'))}`],
      '$PROMPT',
    ),
    ...each(
      'template',
      (keys) => [
        keys.name(qualified({ workstation: keys.take('workstation'), name: withoutWorkstation(keys.take('name')) })),
        ...indented(definitionLines(keys)),
      ],
      '$JOBS',
    ),
    ...each('member', () => []),
    ...each('stream', (keys) => streamLines(keys, around)),
  ];
  return { text: lines.join('\n'), faults, warnings: [...warnings] };
}

function dateLines(keys: Keys<Definitions['calendar']>): string[] {
  const { freeWeekdays = ['sat', 'sun'], freeDates } = keys.definition;
  if (freeWeekdays.toSorted().join() === 'sat,sun') keys.take('freeWeekdays');
  const dates = (keys.take(freeDates ? 'freeDates' : 'dates') ?? []).map(composerDate);
  return dates.flatMap((_, index) =>
    index % DATES_A_LINE === 0 ? ` ${dates.slice(index, index + DATES_A_LINE).join(' ')}` : [],
  );
}

function tableLines(keys: Keys<TableDefinition>): string[] {
  const [name, isPartial] = [keys.name(keys.take('name')), keys.take('partial')];
  const prefix = isPartial && name !== MAIN_TABLE ? `${name}.` : '';
  const members = Object.entries(keys.take('variables')).map(([variable, value]) =>
    typeof value === 'string'
      ? ` ${prefix}${variable} ${keys.text(value)}`
      : keys.refuse(`the details of ${quote(variable)}`),
  );
  if (isPartial && name === MAIN_TABLE) keys.take('default');
  if (isPartial) return ['$PARM', ...members];
  return [
    `VARTABLE ${name}`,
    ...keys.line('description', (text) => ` DESCRIPTION ${keys.text(text, true)}`),
    ...keys.line('default', (isDefault) => isDefault && ' ISDEFAULT'),
    ...[' MEMBERS', ...members, 'END'],
  ];
}

function workstationLines(keys: Keys<WorkstationDefinition>): string[] {
  const { unusable, kept } = keys.definition;
  if (unusable === CLASS_IS_UNUSABLE || kept?.TYPE) keys.take('unusable');
  const lines = [
    ...keys.line('description', (text) => `DESCRIPTION ${keys.text(text, true)}`),
    ...keys.line('table', (table) => `VARTABLE ${keys.name(table)}`),
    ...keys.line('os', (os) => `OS ${SYSTEMS[os]}`),
    ...keys.line('timezone', (zone) => `TIMEZONE ${zone}`),
    ...keys.line('ignore', (isIgnored) => isIgnored && 'IGNORE'),
    ...keys.line('kept', (words) => keptLines(words, () => true)),
  ];
  return [`${unusable === CLASS_IS_UNUSABLE ? 'CPUCLASS' : 'CPUNAME'} ${keys.take('name')}`, ...indented(lines), 'END'];
}
