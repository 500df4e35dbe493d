import type { CalendarDefinition } from '../../calendar/calendar-schema.ts';
import type { ResourceDefinition } from '../../definitions/control-schemas.ts';
import type { QuestionDefinition, TableDefinition } from '../../definitions/library-schemas.ts';
import { nameKey, quote } from '../../names.ts';
import { promptText } from '../command-keys.ts';
import { inFolder, qualified, readName } from './names.ts';
import { attempt, startsObject, type Reading } from './reading.ts';
import { readDate, readNumber } from './times.ts';

/** Where $PARM puts a variable that names no table. */
export const MAIN_TABLE = 'MAIN_TABLE';

/** It lists free days for FREEDAYS, and days to run on for ON. */
export function readCalendar(reading: Reading): CalendarDefinition {
  const { scanner } = reading;
  const calendar = { name: qualified(readName(scanner, 'a calendar')), ...readDescription(reading) };
  const dates = new Set<string>();
  while (/^\d+\/|^\d{8}$/.test(scanner.next)) {
    attempt(reading, () => {
      dates.add(readDate(reading));
      scanner.sign(',');
    });
  }
  return { ...calendar, freeDates: [...dates].sort() };
}

export function readResource(reading: Reading): ResourceDefinition {
  const name = qualified(readName(reading.scanner, 'a resource'));
  return { name, quantity: readNumber(reading.scanner, 'a number of units'), ...readDescription(reading) };
}

export function readQuestion({ scanner, migration }: Reading): QuestionDefinition {
  const name = qualified(readName(scanner, 'a prompt'));
  const at = scanner.offset;
  const { text, waits } = promptText(scanner.string('the prompt', true));
  if (!waits) migration.noEffect(at, 'a prompt that starts with ":"', 'it waits for no reply, and is not shown');
  return { name, text, ...(!waits && { waits }) };
}

/** `[TABLE.]NAME "value"` under $PARM. `tables` has the file's, by name key. */
export function readParameter(reading: Reading, tables: Map<string, TableDefinition>): void {
  const [at, written] = [reading.scanner.offset, reading.scanner.word('the name of a variable')];
  const period = written.lastIndexOf('.');
  const name = period < 0 ? MAIN_TABLE : inFolder(written.slice(0, period));
  const isMain = nameKey(name) === MAIN_TABLE;
  const table =
    tables.get(nameKey(name)) ??
    reading.migration.place({ name, ...(isMain && { default: true }), partial: true, variables: {} }, at);
  tables.set(nameKey(name), table);
  setVariable(reading, table, written.slice(period + 1), at);
}

/** From the name after VARTABLE to END. */
export function readTable(reading: Reading, at: number): TableDefinition {
  const { scanner, migration } = reading;
  const table: TableDefinition = { name: qualified(readName(scanner, 'a table')), variables: {} };
  for (let keyword; (keyword = scanner.keyword('DESCRIPTION', 'ISDEFAULT'));) {
    if (keyword === 'ISDEFAULT') table.default = true;
    else table.description = scanner.string('the description', true);
  }
  scanner.keyword('MEMBERS');
  const ends = (): boolean =>
    scanner.next === 'END' && !/^END[ \t]+"/i.test(scanner.text.slice(scanner.offset, scanner.offset + 100));
  while (!ends() && !startsObject(scanner)) {
    const start = scanner.offset;
    attempt(reading, () => setVariable(reading, table, scanner.word('the name of a variable'), start));
  }
  if (!scanner.keyword('END')) migration.error(at, `the table ${quote(table.name)} has no END`);
  return table;
}

function setVariable({ scanner }: Reading, table: TableDefinition, name: string, at: number): void {
  if (!/^[\p{L}\p{N}][\p{L}\p{N}_.-]*$/u.test(name))
    scanner.fail(`${quote(name)} cannot be the name of a variable`, at);
  const value = scanner.string('the value');
  if (Object.hasOwn(table.variables, name)) scanner.fail(`the variable ${quote(name)} is given twice; remove one`, at);
  table.variables[name] = value;
}

function readDescription({ scanner }: Reading): { description?: string } {
  return scanner.sees('"') ? { description: scanner.string('the description', true) } : {};
}
