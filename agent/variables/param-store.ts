import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeDurably } from '../../host/durable-file.ts';
import { passwordSecretFor } from '../../workload/import/ibm-job-types.ts';
import { quote } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { readOptionFile } from '../config/option-file.ts';

export interface ParamKey {
  readonly file: string;
  readonly section: string;
  readonly name: string;
}

/** An encrypted value lies in the agent's secret store, and the file has only its name there. */
export type ParamValue = { readonly value: string } | { readonly secret: string };
export type Param = ParamKey & ParamValue;

const DEFAULT_FILE = 'jm_variables';
const SECRET = '{secret}';

/** The values of `param` and ${agent:KEY}: INI files, where IBM's agent keeps them. */
export class ParamStore {
  readonly folder: string;

  constructor(home: string) {
    this.folder = join(home, 'ITA', 'cpa', 'config', 'jm_variables_files');
  }

  get(written: string): ParamValue | undefined {
    const key = parseKey(written);
    const found = this.#read(key.file).findLast((param) => isSame(param, key));
    if (found && 'value' in found && /^\{(aes|3des)\}/i.test(found.value))
      throw new Problem(
        'invalid',
        `The param ${quote(written)} is encrypted with IBM's key.`,
        'Set it again with: outrider param -ec',
      );
    return found ?? (isPassword(key) ? { secret: secretNameOf(key) } : undefined);
  }

  all(): Param[] {
    const files = existsSync(this.folder) ? readdirSync(this.folder).filter((name) => !name.includes('.')) : [];
    return files.sort().flatMap((file) => this.#read(file));
  }

  /** Undefined deletes it. A section or a file that this empties goes too. */
  set(key: ParamKey, value: ParamValue | undefined): void {
    const params = [
      ...this.#read(key.file).filter((param) => !isSame(param, key)),
      ...(value ? [{ ...key, ...value }] : []),
    ];
    const lines = [...new Set(params.map(({ section }) => section))]
      .sort()
      .flatMap((section) => [
        ...(section === '' ? [] : [`[${section}]`]),
        ...params.filter((param) => param.section === section).map(lineOf),
      ]);
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    if (lines.length > 0) writeDurably(join(this.folder, key.file), `${lines.join('\n')}\n`);
    else rmSync(join(this.folder, key.file), { force: true });
  }

  #read(file: string): Param[] {
    return readOptionFile(join(this.folder, file), true).map(({ section = '', name, value, isQuoted }) => ({
      ...{ file, section, name },
      ...(value.startsWith(SECRET) && !isQuoted ? { secret: value.slice(SECRET.length) } : { value }),
    }));
  }
}

/** `name`, `section.name`, `file..name` or `file.section.name`. */
export function parseKey(written: string, mayHaveWildcards = false): ParamKey {
  const [first = '', second, ...rest] = written.split('.');
  // A user's name may hold periods.
  const key =
    second === undefined
      ? { file: DEFAULT_FILE, section: '', name: first }
      : rest.length === 0 || first === 'password'
        ? { file: DEFAULT_FILE, section: first, name: [second, ...rest].join('.') }
        : { file: first, section: second, name: rest.join('.') };
  const [file, section, name] = [key.file, key.section, key.name].map((part) =>
    mayHaveWildcards ? part.replace(/[*?]/g, '_') : part,
  );
  if (
    /^[\w-]{1,100}$/.test(file ?? '') &&
    /^[\w-]{0,100}$/.test(section ?? '') &&
    /^\w[\w@\\.-]{0,199}$/.test(name ?? '')
  )
    return key;
  throw new Problem(
    'invalid',
    `${quote(written)} cannot be a param's key.`,
    'Write NAME, SECTION.NAME, FILE..NAME or FILE.SECTION.NAME, in letters, digits, "_" and "-".',
  );
}

export function formatKey({ file, section, name }: ParamKey): string {
  return (file === DEFAULT_FILE ? [section, name].filter(Boolean) : [file, section, name]).join('.');
}

export function isPassword({ section }: ParamKey): boolean {
  return section === 'password';
}

export function secretNameOf(key: ParamKey): string {
  if (isPassword(key) && key.file === DEFAULT_FILE) return passwordSecretFor(key.name);
  return `param.${createHash('sha256').update(formatKey(key)).digest('hex').slice(0, 24)}`;
}

function isSame(a: ParamKey, b: ParamKey): boolean {
  return a.section === b.section && a.name === b.name;
}

function lineOf(param: Param): string {
  if ('secret' in param) return `${param.name}=${SECRET}${param.secret}`;
  return /^[\s"]|\s$|^\{secret\}/.test(param.value) ? `${param.name}="${param.value}"` : `${param.name}=${param.value}`;
}
