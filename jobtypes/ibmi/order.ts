import type { Inquiry } from '../../workload/plan/records.ts';
import type { IbmiSettings } from './ibmi-schema.ts';

/** What the agent asks of a monitor. */
export interface Order extends IbmiSettings {
  /** The scheduler's name for the job. */
  readonly name: string;
  readonly profile: string;
  /** The emulated system's folder, or else that of PASE's tools. */
  readonly system: { readonly root: string } | { readonly tools: string };
  /** Where the agent leaves replies, each in a file named by its inquiry's key. */
  readonly repliesFolder?: string;
  /** Its spooled files may hold secrets. */
  readonly confidential?: boolean;
  /** In a sandbox, no child job can outlive it. */
  readonly contained?: boolean;
}

/** What a monitor says besides the report. It travels in the job's output, so a restarted agent hears it all again. */
export type News =
  | { readonly type: 'queued'; readonly job: string; readonly queue: string }
  | { readonly type: 'active'; readonly at: number }
  | { readonly type: 'inquiry'; readonly inquiry: Inquiry | null }
  | Outcome;

export type Outcome =
  | { readonly type: 'ended'; readonly code: number; readonly note?: string }
  | { readonly type: 'not-started' | 'lost'; readonly message: string };

/** How a monitor speaks. */
export interface Voice {
  readonly tell: (news: News) => void;
  readonly print: (bytes: Buffer | string) => void;
  /** Fires when the job is to be ended. */
  readonly stop: AbortSignal;
}

export function heading(job: string, name: string, number: number): string {
  return `----- ${name}, spooled file ${number} of job ${job} -----\n`;
}
