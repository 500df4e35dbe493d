import { readFileSync } from 'node:fs';
import { messageOf } from '../../workload/problem.ts';

type ByRole<Value> = Partial<Record<'ca' | 'cert' | 'key', Value>>;
export type TlsFiles = ByRole<Buffer>;

export function readTlsFiles(paths: ByRole<string>): TlsFiles {
  const files: TlsFiles = {};
  for (const role of ['ca', 'cert', 'key'] as const) {
    try {
      if (paths[role] !== undefined) files[role] = readFileSync(paths[role]);
    } catch (cause) {
      throw new Error(`Cannot read "${role}": ${messageOf(cause)}. Name a PEM file on the agent.`, { cause });
    }
  }
  return files;
}
