import { SYSTEM_LIBRARIES, USER_LIBRARIES } from './first-use.ts';
import type { LibraryList } from './objects.ts';

export interface ReplyEntry {
  /** CPA0700 stands for CPA07xx, and *ANY for every inquiry. */
  readonly id: string;
  /** The message's text must hold this. */
  readonly text?: string;
  /** The message's data must have this, from position `start`. */
  readonly data?: string;
  readonly start?: number;
  readonly reply: string;
}

/** What a job starts with, and may change. */
export interface JobAttributes {
  readonly libraries: LibraryList;
  readonly localData: string;
  switches: string;
  /** As YYYY-MM-DD. */
  date: string;
  /** Unset: a function check cancels its program, and any other inquiry waits. */
  inquiryReply?: '*RQD' | '*DFT' | '*SYSRPYL';
  /** The scheduled job's own reply list. */
  readonly replies?: readonly ReplyEntry[];
  /** Level, severity and text. */
  log: readonly [number, number, string];
  logsCommands?: boolean;
  readonly endSeverity: number;
  readonly variables: Record<string, string>;
  outputQueue?: string;
}

export function defaultAttributes(): JobAttributes {
  const now = new Date();
  return {
    libraries: { system: [...SYSTEM_LIBRARIES], user: [...USER_LIBRARIES] },
    localData: '',
    switches: '00000000',
    date: new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10),
    log: [4, 0, '*NOLIST'],
    endSeverity: 30,
    variables: {},
  };
}
