import type { Command } from 'commander';
import { bash } from '../completion/bash.ts';
import { fish } from '../completion/fish.ts';
import { suggest } from '../completion/suggest.ts';
import { zsh } from '../completion/zsh.ts';

const SHELLS = { bash, zsh, fish };

export function completion(_options: unknown, shell: keyof typeof SHELLS): void {
  process.stdout.write(SHELLS[shell].script);
}

/** Prints whether file names fit, and then one candidate a line. */
export async function complete(program: Command, name: keyof typeof SHELLS, typed: string[]): Promise<void> {
  const shell = SHELLS[name];
  const suggestions = await suggest(program, shell.wordsOf(typed));
  const lines = [suggestions.files ? 'files' : 'words', ...shell.linesOf(suggestions, typed)];
  // A call that was given up on would keep the process, and so the shell, waiting.
  process.stdout.write(`${lines.join('\n')}\n`, () => process.exit(0));
}
