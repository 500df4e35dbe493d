import { appendFileSync, mkdirSync } from 'node:fs';
import { type } from 'node:os';
import { join } from 'node:path';
import { VERSION } from '../../host/installation.ts';
import type { Flags } from './flags.ts';
import type { Instance } from './instance.ts';
import type { Owner } from './owner.ts';

/** One run of twsinst: what it says, and what it does unless it is a dry run. */
export class Session {
  #unlogged: string[] = [];
  #log?: { readonly file: string; readonly owner: Owner };

  constructor(readonly flags: Flags) {}

  say(line: string, to: NodeJS.WriteStream = process.stdout): void {
    to.write(`${line}\n`);
    this.#unlogged.push(`${new Date().toISOString()} ${line}\n`);
    const log = this.#log;
    log?.owner.act(() => appendFileSync(log.file, this.#unlogged.splice(0).join('')));
  }

  /** From here on, all that has been said is in the log too. */
  logIn({ logs }: Instance, owner: Owner): void {
    if (this.flags.dryrun) return;
    const system = { Windows_NT: 'WINDOWS', OS400: 'IBM_i' }[type()] ?? type().toUpperCase();
    const file = join(logs, `twsinst_${system}_${owner.name.replace(/[/\\]/g, '_')}^${VERSION}.log`);
    owner.act(() => mkdirSync(logs, { recursive: true }));
    this.#log = { file, owner };
    this.say(`Log: ${file}`);
  }

  async step(what: string, action: () => unknown): Promise<void> {
    this.say(this.flags.dryrun ? `Would ${what}.` : `${what.charAt(0).toUpperCase()}${what.slice(1)} ...`);
    if (!this.flags.dryrun) await action();
  }
}
