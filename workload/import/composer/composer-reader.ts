import type { TableDefinition } from '../../definitions/library-schemas.ts';
import type { DefinitionKind, Definitions, WorkloadDocument } from '../../definitions/workload-schema.ts';
import { joinTables } from '../../library/combine.ts';
import { nameKey } from '../../names.ts';
import type { Reader } from '../migration.ts';
import { readCalendar, readParameter, readQuestion, readResource, readTable } from './lists.ts';
import { attempt, readClause, startsObject, unknownKeyword, type Clauses, type Reading } from './reading.ts';
import { Scanner } from './scanner.ts';
import { readStream, readTemplate } from './streams.ts';
import { readOther, readWorkstation } from './workstations.ts';

interface Found {
  readonly document: WorkloadDocument;
  readonly tables: Map<string, TableDefinition>;
}
type Clause = Clauses<Found>[string];

function block<Kind extends DefinitionKind>(
  kind: Kind,
  read: (reading: Reading, at: number) => Definitions[Kind],
): Clause {
  return (reading, { document }, at) => {
    const definition = reading.migration.place(read(reading, at), at);
    ((document[`${kind}s`] ??= []) as unknown[]).push(definition);
  };
}

/** A list has no END, and lasts until another object starts. */
function list(readOne: Clause): Clause {
  return (reading, found) => {
    const { scanner } = reading;
    while (!startsObject(scanner)) attempt(reading, () => readOne(reading, found, scanner.offset));
  };
}

const other = (keyword: string): [string, Clause] => [
  keyword,
  block('other', (reading, at) => readOther(reading, at, keyword)),
];

const OBJECTS: Clauses<Found> = {
  $JOBS: list(block('template', readTemplate)),
  $CALENDAR: list(block('calendar', readCalendar)),
  $RESOURCE: list(block('resource', readResource)),
  $PROMPT: list(block('question', readQuestion)),
  $PARM: list((reading, { tables }) => readParameter(reading, tables)),
  SCHEDULE: block('stream', readStream),
  VARTABLE(reading, { tables }, at) {
    const table = readTable(reading, at);
    const earlier = tables.get(nameKey(table.name));
    if (earlier && !earlier.partial)
      reading.scanner.fail(`there is already a table named ${table.name}; rename one of them`, at);
    tables.set(nameKey(table.name), reading.migration.place(joinTables(earlier, table), at));
  },
  CPUNAME: block('workstation', (reading, at) => readWorkstation(reading, at, false)),
  CPUCLASS: block('workstation', (reading, at) => readWorkstation(reading, at, true)),
  // A stream that names a group is an error, so the group itself changes nothing.
  ...Object.fromEntries(
    ['DOMAIN', 'FOLDER', 'USERNAME', 'RUNCYCLEGROUP', 'ACCESSCONTROLLIST', 'SECURITYDOMAIN', 'SECURITYROLE'].map(other),
  ),
};

export const composerReader: Reader = {
  format: 'composer',

  recognises(text) {
    const scanner = new Scanner(text);
    const { next, offset } = scanner;
    const after = text.slice(offset + next.length, offset + next.length + 100);
    // In YAML the word would be a key, and in a crontab a variable.
    return (Object.hasOwn(OBJECTS, next) || /^\$(JOB|CAL|RES|PRO|PAR)/.test(next)) && !/^[ \t]*[:=]/.test(after);
  },

  read({ text, dateOrder = 'mdy', startOfDay = '00:00' }, migration) {
    const reading = { scanner: new Scanner(text), migration, dateOrder, startOfDay };
    const found: Found = { document: {}, tables: new Map() };
    while (!reading.scanner.isAtEnd) {
      if (!readClause(reading, OBJECTS, found))
        attempt(reading, () =>
          unknownKeyword(reading.scanner, Object.keys(OBJECTS), 'SCHEDULE, $JOBS or the start of another object'),
        );
    }
    return found.tables.size > 0 ? { ...found.document, tables: [...found.tables.values()] } : found.document;
  },
};
