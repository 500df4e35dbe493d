import { chmodSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeDurably } from '../../host/durable-file.ts';
import { shellWords } from '../../workload/shell-words.ts';
import type { Instance, Version } from './instance.ts';

type Entry = readonly [Parameters<Instance['command']>[1], ('start' | 'stop')?];

/** There is one process, so IBM i's two steps of starting and of stopping come to the same. */
const ENTRIES: Record<string, Entry> = {
  ...{ StartUpLwa: ['lwa', 'start'], STRNETMAN: ['lwa', 'start'], STARTTWS: ['lwa', 'start'] },
  ...{ ShutDownLwa: ['lwa', 'stop'], STOPTWS: ['lwa', 'stop'], ENDTWS: ['lwa', 'stop'] },
  ...{ twsinst: ['twsinst'], 'bin/outrider': ['outrider'], 'bin/filewatch': ['filewatch'] },
};
const ENDING = process.platform === 'win32' ? '.cmd' : '';

export function entryScripts({ home }: Instance): string[] {
  return Object.keys(ENTRIES).map((name) => join(home, name + ENDING));
}

/** Points them all at one version. */
export function writeEntryScripts(instance: Instance, version: Version): void {
  for (const [name, [program, verb]] of Object.entries(ENTRIES)) {
    const path = join(instance.home, name + ENDING);
    mkdirSync(dirname(path), { recursive: true });
    writeDurably(
      path,
      scriptFor([...instance.command(version, program), ...(verb ? [verb, instance.folder] : [])], instance.data),
    );
    chmodSync(path, 0o755);
  }
}

function scriptFor(argv: readonly string[], data: string): string {
  if (ENDING === '') return `#!/bin/sh\nOUTRIDER_AGENT_DATA=${shellWords([data])} exec ${shellWords(argv)} "$@"\n`;
  const quoted = (text: string): string => `"${text.replaceAll('%', '%%')}"`;
  return `@chcp 65001 >nul\r\n@setlocal\r\n@set ${quoted(`OUTRIDER_AGENT_DATA=${data}`)}\r\n@${argv.map(quoted).join(' ')} %*\r\n`;
}
