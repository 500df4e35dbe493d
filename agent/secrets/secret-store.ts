import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { privateSubfolder } from '../../host/data-folder.ts';
import { readIfPresent, writeDurably } from '../../host/durable-file.ts';
import { quote, WORKSTATION_PATTERN, WORKSTATION_RULE } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { SecretKey } from './secret-key.ts';

/** A secret as it lies on disk. It can be kept anywhere, and opened only by its store. */
export interface SealedSecret {
  readonly name: string;
  readonly sealed: string;
}

const SUFFIX = '.secret';

/** An agent's secrets: one encrypted file each, read when a job starts, so that a change needs no restart. */
export class SecretStore {
  readonly #folder: string;
  readonly #keyFile: string;

  constructor(private readonly dataFolder: string) {
    this.#folder = join(dataFolder, 'secrets');
    this.#keyFile = [process.env.OUTRIDER_SECRET_KEY_FILE].find(Boolean) ?? join(dataFolder, 'secrets.key');
  }

  list(): { name: string; changedAt: Date }[] {
    const files = existsSync(this.#folder) ? readdirSync(this.#folder).filter((file) => file.endsWith(SUFFIX)) : [];
    return files
      .sort()
      .map((file) => ({ name: file.slice(0, -SUFFIX.length), changedAt: statSync(join(this.#folder, file)).mtime }));
  }

  set(name: string, value: string): void {
    const path = this.#pathOf(name);
    // A new key would quietly orphan the secrets that the lost one sealed.
    const key =
      existsSync(this.#keyFile) || this.list().length > 0
        ? SecretKey.read(this.#keyFile)
        : SecretKey.create(this.#keyFile);
    privateSubfolder(this.#folder);
    writeDurably(path, `${key.seal(name.toLowerCase(), value)}\n`);
  }

  delete(name: string): void {
    this.sealed(name);
    rmSync(this.#pathOf(name));
  }

  sealed(name: string): SealedSecret {
    const sealed = readIfPresent(this.#pathOf(name));
    if (sealed !== undefined) return { name: name.toLowerCase(), sealed };
    throw new Problem('not-found', `There is no secret ${quote(name)} on this agent.`, this.#howToSet(name));
  }

  open({ name, sealed }: SealedSecret): string {
    const value = SecretKey.read(this.#keyFile).open(name, sealed);
    if (value !== undefined) return value;
    throw new Problem(
      'invalid',
      `The secret ${quote(name)} is damaged, or was set under another key.`,
      this.#howToSet(name),
    );
  }

  #howToSet(name: string): string {
    return `Set it with: outrider secret set ${name} --data ${this.dataFolder}`;
  }

  #pathOf(name: string): string {
    if (new RegExp(WORKSTATION_PATTERN).test(name)) return join(this.#folder, name.toLowerCase() + SUFFIX);
    throw new Problem('invalid', `${quote(name)} cannot be a secret's name.`, `Use ${WORKSTATION_RULE}.`);
  }
}
