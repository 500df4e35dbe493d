import { createInterface } from 'node:readline/promises';
import picomatch from 'picomatch';
import { optionsFile } from '../../agent/options.ts';
import { SecretStore } from '../../agent/secrets/secret-store.ts';
import {
  formatKey,
  isPassword,
  ParamStore,
  parseKey,
  secretNameOf,
  type Param,
} from '../../agent/variables/param-store.ts';
import { openDataFolder } from '../../host/data-folder.ts';
import { quote } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { defaultAgentFolder } from '../default-folders.ts';
import { readSecretValue } from '../secret-input.ts';
import { print, remark } from '../terminal/print.ts';

const USAGE = 'Use: param KEY | -c KEY [VALUE] | -ec KEY [VALUE] | -d KEY | -fd KEY';

/** IBM's param. Its flags are words with one dash, so they are read here. */
export async function param({ data = defaultAgentFolder() }: { data?: string }, words: string[]): Promise<number> {
  const [flag = '', key, value, extra] = words[0]?.startsWith('-') ? words : ['', ...words];
  const creates = flag === '-c' || flag === '-ec';
  if (key === undefined || (creates ? extra : value) !== undefined || !['', '-c', '-ec', '-d', '-fd'].includes(flag))
    throw new Problem('invalid', 'These are not the arguments of param.', USAGE);
  const store = new ParamStore(optionsFile(data).peek()?.home ?? data);
  if (creates) return create(store, data, key, value ?? (await readSecretValue(key)), flag === '-ec');
  const found = matching(store, key);
  if (found.length === 0) remark(`outrider: there is no param ${quote(key)}.`);
  const show = (one: Param): string =>
    `${/[*?]/.test(key) ? `${formatKey(one)}=` : ''}${'value' in one ? one.value : '{encrypted}'}`;
  for (const one of found) {
    if (flag === '') print(show(one));
    else if (flag === '-fd' || (await agrees(`Delete ${formatKey(one)}? [y/N] `))) remove(store, data, one);
  }
  return found.length > 0 ? 0 : 1;
}

function create(store: ParamStore, data: string, written: string, value: string, encrypts: boolean): number {
  const key = parseKey(written);
  const secret = encrypts || isPassword(key) ? secretNameOf(key) : undefined;
  if (secret === undefined && /[\r\n]/.test(value))
    throw new Problem('invalid', 'The value has several lines.', 'Store it with -ec.');
  if (secret) new SecretStore(openDataFolder(data)).set(secret, value);
  store.set(key, secret ? { secret } : { value });
  return 0;
}

function matching(store: ParamStore, written: string): Param[] {
  const pattern = parseKey(written, true);
  const fits = (text: string, glob: string): boolean =>
    text === glob || glob === '*' || (glob !== '' && picomatch.isMatch(text, glob));
  return store
    .all()
    .filter((one) => (['file', 'section', 'name'] as const).every((part) => fits(one[part], pattern[part])));
}

function remove(store: ParamStore, data: string, found: Param): void {
  store.set(found, undefined);
  const secrets = new SecretStore(data);
  if ('secret' in found && secrets.list().some(({ name }) => name === found.secret.toLowerCase()))
    secrets.delete(found.secret);
}

async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) throw new Problem('invalid', 'There is nobody to ask before deleting.', 'Use -fd.');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return /^y/i.test(await terminal.question(question).finally(() => terminal.close()));
}
