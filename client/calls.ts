// What the client's methods take and give. No type here may come from Node or a library, whose types a user may lack.
import type { Problem } from '../workload/problem.ts';
import type { GetRoutes, JobView, OccurrenceView, PostRoutes, Workload } from './api.generated.ts';

export type ClientOptions = (ByProfile | ByAddress) & {
  /** Called once when a method starts to wait for a controller that is away. */
  readonly onOutage?: (problem: Problem) => void;
};

interface ByProfile {
  /** A profile's path. Default: $OUTRIDER_PROFILE, else the one in the controller's default data folder. */
  readonly profile?: string;
  readonly url?: never;
  readonly token?: never;
  readonly ca?: never;
}

interface ByAddress {
  readonly profile?: never;
  readonly url: string;
  readonly token: string;
  /** A certificate authority in PEM form. Default: the system's. */
  readonly ca?: string | null;
}

export interface Abortable {
  /** Ends the call, which then throws the signal's reason. The work on the controller goes on. */
  readonly signal?: AbortSignal;
}

/** A route's `params`, `query` and `body`. They may be left out if none is required. */
export type Inputs<Route> =
  object extends Omit<Route, 'answer'>
    ? [inputs?: Omit<Route, 'answer'> & Abortable]
    : [inputs: Omit<Route, 'answer'> & Abortable];

/** The paths whose listings come in pages. */
export type ListPath = {
  [Path in keyof GetRoutes]: GetRoutes[Path] extends {
    query?: infer Query;
    answer: ({ id: string | null } | { seq: number })[];
  }
    ? 'after' | 'limit' extends keyof Query
      ? Path
      : never
    : never;
}[keyof GetRoutes];

export type SubmitRequest = Omit<PostRoutes['/occurrences']['body'], 'stream' | 'workload'> &
  ({ stream: string; workload?: never } | { workload: Workload; stream?: never });

export type Submission = PostRoutes['/occurrences']['answer'];

export interface SettledOccurrence {
  readonly occurrence: OccurrenceView;
  readonly jobs: JobView[];
}

export interface LogOptions extends Abortable {
  /** Default: the latest. */
  readonly attempt?: number;
  /** The job's own bytes, with no header or trailer. */
  readonly raw?: boolean;
}

export interface JobLog {
  readonly bytes: Uint8Array;
  /** The bytes, read as UTF-8. */
  readonly text: string;
  /** How much of the output has not yet arrived from the agent. */
  readonly missingBytes: number;
}

export interface EventOptions extends Abortable {
  /** The `seq` of the last event that is not wanted. Default: 0, for the whole history. */
  readonly after?: number;
  readonly occurrence?: string;
  readonly job?: string;
}
