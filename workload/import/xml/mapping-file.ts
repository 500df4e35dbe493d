import { quote } from '../../names.ts';
import type { Migration, Reader, Source } from '../migration.ts';

const KINDS =
  'JOB|JOBSTREAM|WORKSTATION|FOLDER|RESOURCE|PROMPT|CALENDAR|VARTABLE|VARIABLETABLE|VARIABLE|RUNCYCLEGROUP|EVENTRULE';
const PLACEHOLDER = new RegExp(`\\$((?:${KINDS})_[^$\\s]{1,500})\\$`, 'g');
const PAIR = /^\s*((?:\\.|[^\s=:\\])+)\s*[=:]\s*(.*)$/;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r' };

/** A workload application's mapping file, given by itself, is only kept. Its definitions file finds it by name. */
export const mappingReader: Reader = {
  format: 'a mapping file',
  recognises(text) {
    const lines = significantLines(text.slice(0, 100_000));
    return lines.length > 0 && lines.slice(0, 20).every((line) => new RegExp(`^\\s*(?:${KINDS})_\\S+\\s*=`).test(line));
  },
  read({ name, text }, migration) {
    migration.noEffect(
      0,
      `this mapping file, with ${significantLines(text).length} values,`,
      'it fills in the definitions file beside it',
    );
    return { others: [{ name: `MAPPING ${name}`, text }] };
  },
};

/** Fills in each $KEY$ from NAME_Mapping.UTF8.properties, which lies beside NAME_Definitions.UTF8.xml. */
export function placeholderFiller(
  { name, sibling }: Source,
  migration: Migration,
): (text: string, offset: number) => string {
  const wanted = `${name.replace(/(_Definitions.*)?\.xml$/i, '')}_Mapping.UTF8.properties`;
  const file = sibling(wanted) ?? sibling(wanted.replace('.UTF8', ''));
  const values = new Map(
    significantLines(file?.text ?? '').map((line) => {
      const [, key = '', value = ''] = PAIR.exec(line) ?? [];
      return [unescaped(key), unescaped(value.trimEnd())];
    }),
  );
  const reported = new Set<string>();
  return (text, offset) =>
    text.replace(PLACEHOLDER, (_whole, key: string) => {
      const value = values.get(key);
      const [subject, cause] = file
        ? [key, `${file.name} has no value for ${quote(key)}`]
        : ['', `the mapping file ${wanted} is not beside this one`];
      if (value === undefined && !reported.has(subject)) migration.error(offset, cause);
      if (value === undefined) reported.add(subject);
      return value ?? key.slice(key.indexOf('_') + 1);
    });
}

function significantLines(text: string): string[] {
  return text
    .replace(/\\\n[ \t]*/g, '')
    .split('\n')
    .filter((line) => !/^\s*([#!]|$)/.test(line));
}

function unescaped(text: string): string {
  return text.replace(/\\(?:u([\da-f]{4})|(.))/gi, (_whole, code?: string, letter = '') =>
    code ? String.fromCharCode(parseInt(code, 16)) : (ESCAPES[letter as string] ?? (letter as string)),
  );
}
