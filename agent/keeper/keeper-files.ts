import { join } from 'node:path';
import type { Ending } from '../../workload/plan/outcome.ts';

/** Stored in the journal. */
export interface KeeperHandle {
  readonly folder: string;
  /** Where the keeper listens for as long as it lives. */
  readonly pipe: string;
  readonly temporary?: string;
}

/** What the keeper reads on its standard input. */
export interface KeeperOrder extends KeeperHandle {
  readonly argv: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  readonly cwd: string;
  readonly stdin?: string;
  readonly nice?: number;
}

export interface KeeperResult {
  readonly ending: Ending;
  readonly at: number;
  readonly cancelled?: boolean;
}

/** Whoever makes `claim` decides: the keeper makes a file and starts the job, and a later agent makes a folder to prevent that. */
export function keeperFiles({
  folder,
}: KeeperHandle): Record<'claim' | 'pid' | 'result' | 'spool' | 'overflow', string> {
  const at = (name: string): string => join(folder, name);
  return { claim: at('claim'), pid: at('pid'), result: at('result'), spool: at('spool'), overflow: at('overflow') };
}
