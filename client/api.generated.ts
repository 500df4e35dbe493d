// Generated from the controller's schemas by "npm run schema". Do not edit.
/* eslint-disable @typescript-eslint/no-redundant-type-constituents -- PackagedJob is never until a user extends it */

import type { PackagedJob } from './packaged-jobs.ts';

export interface GetRoutes {
  /** Who is calling */
  '/session': {
    answer: {
      /** The name that its actions are recorded under */
      actor: string;
      role: 'viewer' | 'operator' | 'admin';
      /** For a session: the value of the header x-outrider-csrf */
      csrf: string | null;
      /** The controller's */
      version: string;
    };
  };
  /** Count the jobs that are due, by status */
  '/job-counts': {
    query?: {
      /** Only of occurrences that are open, or ended within so many hours */
      activeHours?: number;
    };
    answer: Record<string, number>;
  };
  /** Get an occurrence's dependencies, times and critical path */
  '/occurrences/{id}/graph': { params: { id: string }; answer: GraphView };
  /** List stored streams by name, with their next runs */
  '/stream-summaries': {
    query?: {
      /** Part of the name */
      search?: string;
      /** The last name of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
      /** How many of the next runs to give */
      runs?: number;
    };
    answer: {
      name: string;
      description: string | null;
      status: 'active' | 'pending';
      workstation: string | null;
      jobs: number;
      /** Arriving files submit it */
      triggered: boolean;
      /** Of its run cycles */
      timezone: string | null;
      nextRuns: string[];
    }[];
  };
  /** Get a stored stream's next runs */
  '/stream-summaries/{name}': {
    params: { name: string };
    query?: {
      /** How many of the next runs to give */
      runs?: number;
    };
    answer: {
      name: string;
      description: string | null;
      status: 'active' | 'pending';
      workstation: string | null;
      jobs: number;
      /** Arriving files submit it */
      triggered: boolean;
      /** Of its run cycles */
      timezone: string | null;
      nextRuns: string[];
    };
  };
  /** List occurrences */
  '/occurrences': {
    query?: {
      status?: OccurrenceStatus[];
      stream?: string;
      after?: string;
      /** A shorter page is the last */
      limit?: number;
      /** Which comes first. Default: oldest */
      order?: 'oldest' | 'newest';
    };
    answer: OccurrenceView[];
  };
  /** Get an occurrence */
  '/occurrences/{id}': {
    params: { id: string };
    query?: {
      /** The most seconds to wait */
      wait?: number;
    };
    answer: OccurrenceView;
  };
  /** List jobs */
  '/jobs': {
    query?: {
      status?: JobStatus[];
      stream?: string;
      occurrence?: string;
      agent?: string;
      /** Only jobs that are not yet due, or only those that are */
      planned?: boolean;
      /** Only of occurrences that are open, or ended within so many hours */
      activeHours?: number;
      /** Only jobs that are late, or ran long */
      late?: boolean;
      /** Part of a job's or a stream's name, in any case; or an id */
      search?: string;
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
      /** Which comes first. Default: oldest */
      order?: 'oldest' | 'newest';
    };
    answer: JobView[];
  };
  /** Get a job */
  '/jobs/{id}': { params: { id: string }; answer: JobView };
  /** Get the occurrence's copy of a job's definition */
  '/jobs/{id}/definition': { params: { id: string }; answer: Record<string, unknown> };
  /** List a job's attempts */
  '/jobs/{id}/attempts': { params: { id: string }; answer: AttemptView[] };
  /** List what waits for a reply or a confirmation */
  '/prompts': { answer: PromptView[] };
  /** Search a job's output */
  '/jobs/{id}/log/matches': {
    params: { id: string };
    query: {
      text: string;
      /** Default: the latest */
      attempt?: number;
      /** Skip this many bytes of output */
      offset?: number;
      limit?: number;
    };
    answer: {
      matches: {
        /** Of the match, in bytes of output */
        offset: number;
        /** Its line, or the part of it around the match */
        line: string;
      }[];
      /** The offset from which to go on; null at the end of the log */
      next: number | null;
      size: number;
    };
  };
  /** Read the event history */
  '/events': {
    query?: {
      /** The last seq of the page before */
      after?: number;
      occurrence?: string;
      job?: string;
      /** Only what somebody asked for */
      audit?: boolean;
      actor?: string;
      /** The most seconds to wait */
      wait?: number;
      /** A shorter page is the last */
      limit?: number;
      /** Which comes first. Default: oldest */
      order?: 'oldest' | 'newest';
    };
    answer: EventView[];
  };
  /** List the receivers of alerts */
  '/alert-receivers': { answer: ReceiverView[] };
  /** List change sets, with before and after images */
  '/change-sets': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
      /** Which comes first. Default: oldest */
      order?: 'oldest' | 'newest';
      /** Only changes to it */
      name?: string;
    };
    answer: ChangeSetView[];
  };
  /** List stored workstations */
  '/workstations': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'workstations'>[];
  };
  /** Get a stored workstation */
  '/workstations/{name}': { params: { name: string }; answer: Stored<'workstations'> };
  /** List stored calendars */
  '/calendars': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'calendars'>[];
  };
  /** Get a stored calendar */
  '/calendars/{name}': { params: { name: string }; answer: Stored<'calendars'> };
  /** List stored resources */
  '/resources': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'resources'>[];
  };
  /** Get a stored resource */
  '/resources/{name}': { params: { name: string }; answer: Stored<'resources'> };
  /** List stored tables */
  '/tables': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'tables'>[];
  };
  /** Get a stored table */
  '/tables/{name}': { params: { name: string }; answer: Stored<'tables'> };
  /** List stored questions */
  '/questions': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'questions'>[];
  };
  /** Get a stored question */
  '/questions/{name}': { params: { name: string }; answer: Stored<'questions'> };
  /** List stored templates */
  '/templates': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'templates'>[];
  };
  /** Get a stored template */
  '/templates/{name}': { params: { name: string }; answer: Stored<'templates'> };
  /** List stored members */
  '/members': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'members'>[];
  };
  /** Get a stored member */
  '/members/{name}': { params: { name: string }; answer: Stored<'members'> };
  /** List stored others */
  '/others': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'others'>[];
  };
  /** Get a stored other */
  '/others/{name}': { params: { name: string }; answer: Stored<'others'> };
  /** List stored streams */
  '/streams': {
    query?: {
      /** The last id of the page before */
      after?: string;
      /** A shorter page is the last */
      limit?: number;
    };
    answer: Stored<'streams'>[];
  };
  /** Get a stored stream */
  '/streams/{name}': { params: { name: string }; answer: Stored<'streams'> };
  /** List agents */
  '/agents': { answer: AgentView[] };
  /** List resources as they stand */
  '/resource-states': {
    answer: {
      name: string;
      quantity: number;
      available: boolean;
      inUse: number;
      /** An operator has set it, over its definition */
      overridden: boolean;
      workstation: string | null;
    }[];
  };
  /** List commands and changes for fault-tolerant agents */
  '/orders': {
    query?: {
      status?: ('pending' | 'done' | 'too-late' | 'refused')[];
      after?: string;
      /** A shorter page is the last */
      limit?: number;
      /** Which comes first. Default: oldest */
      order?: 'oldest' | 'newest';
    };
    answer: OrderView[];
  };
  /** List tokens */
  '/tokens': { answer: TokenView[] };
  /** List the controllers that are up */
  '/controllers': {
    answer: {
      /** Where the others reach it */
      url: string;
      host: string;
      version: string;
      leader: boolean;
      /** ISO 8601, in UTC */
      startedAt: string;
    }[];
  };
}

export interface PostRoutes {
  /** Sign in with a token, or with the code of a link */
  '/session': {
    body: { token?: string; code?: string };
    answer: {
      /** The name that its actions are recorded under */
      actor: string;
      role: 'viewer' | 'operator' | 'admin';
      /** For a session: the value of the header x-outrider-csrf */
      csrf: string | null;
      /** The controller's */
      version: string;
    };
  };
  /** Make a one-time link into the console, with the caller's token */
  '/sign-in-links': {
    answer: {
      /** Open it at the controller's address. The code is in its fragment, which no server logs */
      path: string;
      /** ISO 8601, in UTC */
      expiresAt: string;
    };
  };
  /** Submit a stored stream, or every stream of a workload */
  '/occurrences': {
    body: {
      stream?: string;
      /** A workload: see /workload.schema.json */
      workload?: Workload;
      /** A path for its jobs, as a trigger gives */
      file?: string;
      /** An idempotency key */
      key?: string;
      /** In its jobs' environment, and before any table */
      variables?: Record<string, string>;
    };
    answer: {
      /** The key had been used, and these are the occurrences that it made then */
      repeated: boolean;
      /** Follow the events after this one to see all that happens next */
      lastEvent: number;
      occurrences: OccurrenceView[];
      jobs: JobView[];
    };
  };
  /** Ask the agent to kill a job */
  '/jobs/{id}/kill': {
    params: { id: string };
    query?: {
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Kill a job, and declare it LOST without waiting for its agent */
  '/jobs/{id}/abandon': {
    params: { id: string };
    query?: {
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Cancel a job that has not been handed to an agent, which frees its successors */
  '/jobs/{id}/cancel': {
    params: { id: string };
    query?: {
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Keep a job from being handed to an agent */
  '/jobs/{id}/hold': {
    params: { id: string };
    query?: {
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Undo a hold */
  '/jobs/{id}/release': {
    params: { id: string };
    query?: {
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Let a job start without its predecessors and its earliest start */
  '/jobs/{id}/waive': {
    params: { id: string };
    query?: {
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Give a job that has ended another attempt */
  '/jobs/{id}/rerun': {
    params: { id: string };
    query?: {
      /** All that follows it too */
      onward?: boolean;
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Pass a job over when its turn comes */
  '/jobs/{id}/nop': {
    params: { id: string };
    query?: {
      on?: boolean;
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Change a waiting job's priority */
  '/jobs/{id}/priority': {
    params: { id: string };
    query: {
      /** Higher starts first. 0 never starts; 100 and 101 pass the workstation's limit. Default: 10 */
      to: number;
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Give or overrule the result of a job that has ended */
  '/jobs/{id}/confirm': {
    params: { id: string };
    query: {
      as: 'SUCC' | 'ABEND';
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Answer a job's prompt with yes or no, or its inquiry */
  '/jobs/{id}/reply': {
    params: { id: string };
    query: {
      answer: string;
      /** Refuse unless it has had this many attempts, as when another operator has rerun it */
      ifAttempts?: number;
    };
    answer: JobView[];
  };
  /** Cancel every job that has not been handed to an agent */
  '/occurrences/{id}/cancel': { params: { id: string }; answer: JobView[] };
  /** Cancel every job that waits, and kill every job that runs */
  '/occurrences/{id}/kill': { params: { id: string }; answer: JobView[] };
  /** Hold every job that waits */
  '/occurrences/{id}/hold': { params: { id: string }; answer: JobView[] };
  /** Release every job that is held */
  '/occurrences/{id}/release': { params: { id: string }; answer: JobView[] };
  /** Let it start without its stream's predecessors, earliest start and overlap rule */
  '/occurrences/{id}/waive': { params: { id: string }; answer: JobView[] };
  /** Rerun every job that failed, was cancelled or missed its time */
  '/occurrences/{id}/rerun': { params: { id: string }; answer: JobView[] };
  /** Answer its stream's prompt */
  '/occurrences/{id}/reply': { params: { id: string }; query: { answer: 'yes' | 'no' }; answer: JobView[] };
  /** Answer everyone who is asking a named prompt */
  '/prompts/{name}/reply': { params: { name: string }; query: { answer: 'yes' | 'no' }; answer: JobView[] };
  /** Add a receiver */
  '/alert-receivers': {
    body: {
      name: string;
      webhook?: {
        /** Only its origin is ever shown */
        url: string;
        /** The signing secret. Default: a new one */
        secret?: string;
      };
      email?: {
        to: string[];
        from: string;
        host: string;
        /** Default: by `tls`, 587, 465 or 25 */
        port?: number;
        /** Default: implicit on port 465, none on loopback, else starttls */
        tls?: 'starttls' | 'implicit' | 'none';
        user?: string;
        /** Never shown */
        password?: string;
        /** The least time between two messages. Default: 1m */
        digestEvery?: string;
      };
      /** Default: all */
      kinds?: ('failed' | 'lost' | 'late' | 'overran' | 'offline')[];
      /** Patterns with * and ?. Default: all */
      streams?: string[];
      /** How long an agent must be offline. Default: 2m */
      offlineAfter?: string;
      /** The controller's address, as readers of the alerts reach it */
      consoleUrl?: string;
      /** The authority to trust in place of the system's, in PEM form */
      ca?: string;
    };
    answer: NewReceiverView;
  };
  /** Send a test alert */
  '/alert-receivers/{name}/test': { params: { name: string }; answer: ReceiverView };
  /** Store and delete definitions, all or none */
  '/change-sets': {
    body: {
      /** A workload: see /workload.schema.json */
      workload?: Workload;
      /** Names of streams */
      delete?: string[];
      deleteWorkstations?: string[];
      deleteCalendars?: string[];
      deleteResources?: string[];
      /** Of any kind */
      deleteOthers?: {
        kind:
          'workstation' | 'calendar' | 'resource' | 'table' | 'question' | 'template' | 'member' | 'other' | 'stream';
        name: string;
      }[];
      dryRun?: boolean;
    };
    answer: {
      /** Null if nothing was stored */
      id: string | null;
      /** ISO 8601, in UTC */
      at: string;
      actor: string;
      dryRun: boolean;
      changes: {
        action: 'created' | 'updated' | 'unchanged' | 'deleted';
        kind:
          'workstation' | 'calendar' | 'resource' | 'table' | 'question' | 'template' | 'member' | 'other' | 'stream';
        name: string;
        id: string | null;
        /** As in a workload file */
        before: Record<string, unknown> | null;
        /** As in a workload file */
        after: Record<string, unknown> | null;
      }[];
      /** What takes effect only when a fault-tolerant agent is linked again */
      pending: OrderView[];
    };
  };
  /** Revoke an agent's credential, and cut its link */
  '/agents/{name}/revoke': { params: { name: string }; answer: AgentView };
  /** Override a resource's definition, until it is reset */
  '/resources/{name}/set': {
    params: { name: string };
    body: {
      /** How many units there are */
      quantity?: number;
      available?: boolean;
    };
    answer: {
      /** For fault-tolerant agents that have not heard of it yet */
      pending: OrderView[];
    };
  };
  /** Go back to its definition */
  '/resources/{name}/reset': {
    params: { name: string };
    answer: {
      /** For fault-tolerant agents that have not heard of it yet */
      pending: OrderView[];
    };
  };
  /** Start no more jobs on an agent or a pool */
  '/workstations/{name}/pause': {
    params: { name: string };
    answer: {
      /** For fault-tolerant agents that have not heard of it yet */
      pending: OrderView[];
    };
  };
  /** Pause it, and send its work to its alternate */
  '/workstations/{name}/drain': {
    params: { name: string };
    answer: {
      /** For fault-tolerant agents that have not heard of it yet */
      pending: OrderView[];
    };
  };
  /** Undo a pause or a drain */
  '/workstations/{name}/resume': {
    params: { name: string };
    answer: {
      /** For fault-tolerant agents that have not heard of it yet */
      pending: OrderView[];
    };
  };
  /** Create a token */
  '/tokens': {
    body: {
      /** agent: a one-time join token */
      role: 'agent' | 'viewer' | 'operator' | 'admin';
      /** Who it is for. A join token with a name enrols only that agent, and may replace it */
      name?: string;
      /** Default: 1h for a join token, else never */
      expires?: string;
    };
    answer: {
      id: string;
      role: 'agent' | 'viewer' | 'operator' | 'admin';
      name: string | null;
      /** ISO 8601, in UTC */
      createdAt: string;
      createdBy: string;
      /** ISO 8601, in UTC */
      expiresAt: string | null;
      /** A join token that has been exchanged */
      used: boolean;
      /** Shown only this once */
      token: string;
    };
  };
}

export interface DeleteRoutes {
  /** Sign out */
  '/session': {
    answer: {
      /** The name that its actions are recorded under */
      actor: string;
      role: 'viewer' | 'operator' | 'admin';
      /** For a session: the value of the header x-outrider-csrf */
      csrf: string | null;
      /** The controller's */
      version: string;
    };
  };
  /** Remove a receiver, and the alerts that are queued for it */
  '/alert-receivers/{name}': { params: { name: string }; answer: ReceiverView };
  /** Revoke a token */
  '/tokens/{id}': { params: { id: string }; answer: TokenView };
}

export interface DownloadRoutes {
  /** Read a job's log */
  '/jobs/{id}/log': {
    params: { id: string };
    query?: {
      /** Default: the latest */
      attempt?: number;
      /** The job's own bytes, with no header or trailer */
      raw?: boolean;
      /** Keep sending until the job has ended */
      follow?: boolean;
      /** Skip this many bytes of output */
      offset?: number;
    };
  };
  /** Follow the event history, as server-sent events */
  '/events/stream': {
    query?: {
      /** The last id or seq that was read; 0 for all that is kept; now for what is to come */
      after?: string;
      type?: string[];
      /** The most seconds of silence */
      keepAlive?: number;
    };
  };
  /** Download a backup */
  '/backup': object;
}

export type Stored<List extends Exclude<keyof Workload, '$schema'>> = Omit<DefinitionView, 'definition'> & {
  definition: NonNullable<Workload[List]>[number];
};

export interface AgentView {
  id: string;
  name: string;
  online: boolean;
  revoked: boolean;
  faultTolerant: boolean;
  /** Set by an operator */
  state: 'paused' | 'draining' | null;
  /** Those of its pools that are paused or draining */
  pausedPools: string[];
  /** Commands and changes that wait for it */
  pending: number;
  /** websocket or polling */
  transport: string | null;
  /** Why it cannot start jobs, such as a full disk */
  trouble: string | null;
  slots: number;
  /** Jobs that take up its slots */
  running: number;
  /** Jobs that are ready, and name it or one of its pools */
  backlog: number;
  /** Messages that it has not confirmed */
  unacknowledged: number;
  pools: string[];
  labels: Record<string, string>;
  jobTypes: string[];
  /** The job types that it will run, and what it can enforce */
  abilities: string[];
  host: string | null;
  platform: string | null;
  version: string | null;
  /** ISO 8601, in UTC */
  enrolledAt: string;
  /** ISO 8601, in UTC */
  lastSeenAt: string | null;
}

export interface AttemptView {
  id: string;
  number: number;
  status: JobStatus;
  returnCode: number | null;
  signal: string | null;
  reason: 'exit' | 'signal' | 'killed' | 'timeout' | 'denied' | 'start-failed' | 'lost' | null;
  message: string | null;
  agent: string | null;
  host: string | null;
  pid: number | null;
  /** ISO 8601, in UTC */
  startedAt: string | null;
  /** ISO 8601, in UTC */
  endedAt: string | null;
  /** The size of the job's output, once it has ended */
  logBytes: number | null;
  /** The paths that a watch job matched */
  files?: string[];
  /** What the job used, as far as is known */
  usage?: { cpuMs?: number; peakBytes?: number };
  /** What it set with jobprop */
  properties?: Record<string, string>;
  /** As z/OS would show its failure: 0008, OJCV, JCLI or OSUB */
  errorCode?: string;
}

export interface CalendarDefinition {
  /** Unique among calendars, whatever the letter case */
  name: string;
  description?: string;
  /** Default: [sat, sun] */
  freeWeekdays?: ('mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat' | 'sun')[];
  /** Holidays */
  freeDates?: string[];
  /** Work days that fall on a free weekday */
  workDates?: string[];
  /** The days of the run cycles that name this calendar. Default: its freeDates */
  dates?: string[];
}

export interface ChangeSetView {
  /** Null if nothing was stored */
  id: string | null;
  /** ISO 8601, in UTC */
  at: string;
  actor: string;
  dryRun: boolean;
  changes: {
    action: 'created' | 'updated' | 'unchanged' | 'deleted';
    kind: 'workstation' | 'calendar' | 'resource' | 'table' | 'question' | 'template' | 'member' | 'other' | 'stream';
    name: string;
    id: string | null;
    /** As in a workload file */
    before: Record<string, unknown> | null;
    /** As in a workload file */
    after: Record<string, unknown> | null;
  }[];
}

export interface DatabaseSettings {
  /** mysql is for MariaDB too */
  engine: 'postgresql' | 'mysql' | 'sqlite' | 'odbc';
  /** A name, an address or the path of a socket. Default: localhost */
  host?: string;
  /** Default: 5432 or 3306 */
  port?: number;
  /** Its name; for sqlite, its file */
  database?: string;
  /** The login. Default: the name of the job's user */
  user?: string;
  /** That user's password */
  passwordSecret?: string;
  /** For odbc, without the password */
  connectionString?: string;
  /** For sqlite: nothing else uses the file while the job runs */
  unshared?: boolean;
  /** Default: verify, but off for a server on this host */
  tls?: 'verify' | 'require' | 'off';
  /** A PEM file of the certificates to trust, in place of Node's own */
  ca?: string;
  /** A PEM file with a client certificate */
  cert?: string;
  /** A PEM file with the key of that certificate */
  key?: string;
  statements: (
    | string
    | {
        /** One SQL statement */
        sql: string;
        params?: (string | number | boolean | null)[];
      }
  )[];
  /** All statements or none. Default: each commits alone */
  transaction?: boolean;
  /** Where the rows go. Default: the log */
  outputFile?: string;
  /** Default: csv */
  format?: 'csv' | 'jsonl';
  /** False leaves CSV cells that look like formulas */
  escapeFormulas?: boolean;
}

export interface DefinitionView {
  /** Stays the same through every change */
  id: string;
  kind: 'workstation' | 'calendar' | 'resource' | 'table' | 'question' | 'template' | 'member' | 'other' | 'stream';
  name: string;
  schemaVersion: number;
  revision: number;
  /** ISO 8601, in UTC */
  updatedAt: string;
  updatedBy: string;
  /** As in a workload file */
  definition: Record<string, unknown>;
}

export interface DenoSettings {
  /** TypeScript or JavaScript */
  script?: string;
  /** A module on the agent */
  file?: string;
  args?: string[];
}

export interface EventView {
  /** Rises by one from each event to the next */
  seq: number;
  /** ISO 8601, in UTC */
  at: string;
  type: string;
  /** Who asked for it, if anyone did */
  actor?: string;
  occurrence?: string;
  stream?: string;
  /** The job's id */
  job?: string;
  /** The job's name */
  name?: string;
  status?: string;
  attempt?: number;
  agent?: string;
  returnCode?: number | null;
  reason?: 'exit' | 'signal' | 'killed' | 'timeout' | 'denied' | 'start-failed' | 'lost' | null;
  message?: string | null;
  durationMs?: number;
}

export interface FiletransferSettings {
  /** ftps is implicit TLS, and ftpes explicit. Default: sftp */
  protocol?: 'sftp' | 'ftp' | 'ftps' | 'ftpes';
  host: string;
  port?: number;
  /** The account on the server */
  user?: string;
  /** The name of the password in the agent's secret store */
  passwordSecret?: string;
  /** The name of an SSH private key in the agent's secret store */
  keySecret?: string;
  /** The name of that key's passphrase in the agent's secret store */
  passphraseSecret?: string;
  /** The server's SSH key: a SHA256 fingerprint or a public key line */
  hostKey?: string;
  /** A known_hosts file on the agent. Default: ~/.ssh/known_hosts */
  knownHosts?: string;
  /** How long the server may stay silent. Default: 5m */
  idleTimeout?: string;
  /** A PEM file on the agent, with the certificates to trust for ftps and ftpes */
  ca?: string;
  direction: 'upload' | 'download';
  /** A file or folder on the agent. As the source, its last part may have * and ? */
  local: string;
  /** A file or folder on the server. As the source, its last part may have * and ? */
  remote: string;
  /** text converts line ends and code page. Default: binary */
  mode?: 'binary' | 'text';
  /** The code page of the local file, such as ISO8859-1 */
  localEncoding?: string;
  /** The code page of the remote file, such as IBM-1047 */
  remoteEncoding?: string;
  /** What a download writes. Default: this system's */
  localLineEnd?: 'lf' | 'crlf';
  /** What an upload writes. server is FTP's ASCII type */
  remoteLineEnd?: 'lf' | 'crlf' | 'server';
  /** Adds to the target, where it would be replaced */
  append?: boolean;
  /** Deletes each source once its copy is complete */
  deleteSource?: boolean;
  /** Writes to a temporary name, and renames. Default: true */
  atomic?: boolean;
}

export interface FilewatchSettings {
  /** A file, a folder, or a pattern with * or ? */
  path: string;
  /** Look in subfolders too */
  recursive?: boolean;
  /** A smaller file does not count */
  minSize?: string;
  /** A file that must be beside it. A * stands for its name, as in *.done */
  marker?: string;
  /** Ask the system for no notifications */
  poll?: boolean;
  /** Default: wcr */
  condition?:
    | 'wcr'
    | 'waitCreated'
    | 'wmr'
    | 'waitModificationRunning'
    | 'wmc'
    | 'waitModificationCompleted'
    | 'wmrc'
    | 'waitModificationRunningCompleted'
    | 'wdl'
    | 'waitDelete';
  /** The time between scans. Default: 60s */
  interval?: string;
  /** How long to wait. Default, and 0s: for ever */
  deadline?: string;
  /** At the deadline. Default: 4 */
  returnCode?: number;
  /** How many files it takes */
  minCount?: number;
}

export interface GraphView {
  jobs: {
    id: string;
    name: string;
    status: JobStatus;
    held: boolean;
    /** ISO 8601, in UTC */
    start: string | null;
    /** ISO 8601, in UTC */
    end: string | null;
    /** Its end, and until it runs its start, go by the stream's last good run */
    expected: boolean;
  }[];
  outside: { id: string; stream: string; job: string | null }[];
  edges: {
    /** A job's id, or one of `outside` */
    from: string;
    to: string;
    kind: 'follows' | 'join' | 'recovery';
    if?: string;
  }[];
  /** The chain of jobs that decides when the occurrence ends */
  criticalPath: string[];
  /** False if there is no earlier run to take durations from */
  estimated: boolean;
}

export interface HttpSettings {
  /** An http:// or https:// URL */
  url: string;
  /** Default: POST with a body, else GET */
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  /** Headers to send */
  headers?: Record<string, string>;
  /** Added to the URL's query, escaped */
  query?: Record<string, string>;
  /** Text is sent as it is, and a mapping or list as JSON */
  body?: string | Record<string, unknown> | unknown[];
  /** A file on the agent to send */
  bodyFile?: string;
  /** Where the body of the answer goes. Default: the log */
  outputFile?: string;
  /** For basic authentication */
  user?: string;
  /** That user's password */
  passwordSecret?: string;
  /** A bearer token */
  bearerSecret?: string;
  /** Headers whose values are secrets */
  headerSecrets?: Record<string, string>;
  /** A PEM file of the certificates to trust, in place of Node's own */
  ca?: string;
  /** A PEM file with a client certificate */
  cert?: string;
  /** A PEM file with the key of that certificate */
  key?: string;
  /** The statuses that mean success. Default: 2xx */
  status?: string | number | (string | number)[];
  /** Values that the JSON answer must have, by path */
  expect?: Record<string, string | number | boolean | null>;
  /** Job properties to set from the JSON answer */
  publish?: Record<string, string>;
  /** Further tries. Default: 0 */
  retries?: number;
  /** Between tries. Default: 5s */
  retryDelay?: string;
}

export interface IbmiSettings {
  /** A CL command, SUBMIT: or FILEWATCH: */
  command?: string;
  /** A CL program, for the emulation */
  source?: string;
  /** For the emulation. Default: the job's user */
  profile?: string;
  /** What an escape message with no MONMSG leads to. Default: abend */
  unmonitored?: 'abend' | 'wait';
  /** Automatic replies to inquiries */
  replies?: {
    id: string;
    /** What the message's text must hold */
    text?: string;
    /** The reply, *DFT for the default, or *RQD to ask the operator */
    reply: string;
  }[];
}

export interface JavaSettings {
  /** A JAR file on the agent */
  jar?: string;
  /** A class with a main method. Default: the jar's own */
  class?: string;
  /** JAR files, folders of classes, and FOLDER/* */
  classpath?: string[];
  args?: string[];
  /** System properties, passed with -D */
  properties?: Record<string, string>;
  jvmOptions?: string[];
  /** The java program. Default: by JAVA_HOME or PATH */
  java?: string;
}

export interface JobView {
  id: string;
  name: string;
  stream: string;
  occurrence: string;
  operation: number;
  type: string;
  workstation: string | null;
  /** ISO 8601, in UTC */
  scheduledAt: string;
  status: JobStatus;
  held: boolean;
  nop: boolean;
  priority: number;
  /** It passed its latest start, its deadline or its maximum duration */
  late: boolean;
  /** ISO 8601, in UTC */
  earliestStart: string | null;
  /** ISO 8601, in UTC */
  latestStart: string | null;
  /** ISO 8601, in UTC */
  deadline: string | null;
  /** The fault-tolerant agent that says when it starts */
  decider: string | null;
  /** Commands that have not reached that agent yet */
  pending: string[];
  waitingFor: {
    kind:
      | 'job'
      | 'stream'
      | 'overlap'
      | 'time'
      | 'file'
      | 'resource'
      | 'limit'
      | 'slot'
      | 'agent'
      | 'queue'
      | 'operator'
      | 'reply'
      | 'inquiry'
      | 'confirmation'
      | 'priority'
      | 'paused';
    /** Completes "Waiting for ..." */
    text: string;
    /** The job or occurrence to look at, or to act on */
    id?: string;
    /** Of the predecessor, file, workstation, resource or prompt */
    name?: string;
    status?: JobStatus;
    /** ISO 8601, in UTC */
    at?: string;
  }[];
  /** The number of the attempt that the other fields describe */
  attempt: number | null;
  /** How many it has had */
  attempts: number;
  returnCode: number | null;
  signal: string | null;
  reason: 'exit' | 'signal' | 'killed' | 'timeout' | 'denied' | 'start-failed' | 'lost' | null;
  message: string | null;
  agent: string | null;
  host: string | null;
  pid: number | null;
  /** ISO 8601, in UTC */
  startedAt: string | null;
  /** ISO 8601, in UTC */
  endedAt: string | null;
  /** The size of the job's output, once it has ended */
  logBytes: number | null;
  /** The paths that a watch job matched */
  files?: string[];
  /** What the job used, as far as is known */
  usage?: { cpuMs?: number; peakBytes?: number };
  /** What it set with jobprop */
  properties?: Record<string, string>;
  /** As z/OS would show its failure: 0008, OJCV, JCLI or OSUB */
  errorCode?: string;
  /** The code page of its output */
  encoding?: string;
  fields?: Record<string, string>;
}

export interface Limits {
  /** The most memory */
  memory?: string;
  /** The most processor time, rounded up to seconds */
  cpuTime?: string;
  /** The most processes and threads at once */
  processes?: number;
  /** The largest file that it may write */
  fileSize?: string;
}

export interface NativeSettings {
  /** Run by /bin/sh, or by the interpreter on its #! line */
  script?: string;
  /** Run with no shell */
  program?: string;
  args?: string[];
}

export interface NewReceiverView {
  name: string;
  type: 'webhook' | 'email';
  /** A webhook's origin, or the e-mail addresses */
  target: string;
  kinds: ('failed' | 'lost' | 'late' | 'overran' | 'offline')[];
  /** Patterns. Empty: every stream */
  streams: string[];
  queued: number;
  /** ISO 8601, in UTC */
  lastDeliveredAt: string | null;
  /** Null once a delivery has succeeded */
  lastError: string | null;
  /** A signing secret that was made for it. Shown only this once */
  secret?: string;
}

export interface OccurrenceView {
  id: string;
  stream: string;
  status: OccurrenceStatus;
  /** ISO 8601, in UTC */
  scheduledAt: string;
  /** ISO 8601, in UTC */
  submittedAt: string;
  submittedBy: string;
  key: string | null;
  /** The file that it is for */
  file: string | null;
  late: boolean;
  message: string | null;
}

export interface OrderView {
  id: string;
  /** For a change to a stream, there may be several, with commas */
  agent: string;
  description: string;
  occurrence: string | null;
  status: 'pending' | 'done' | 'too-late' | 'refused';
  /** Why it came too late */
  message: string | null;
  actor: string;
  /** ISO 8601, in UTC */
  givenAt: string;
  /** ISO 8601, in UTC */
  answeredAt: string | null;
}

export interface Permissions {
  /** Files and folders, with all that is below them */
  read?: string[] | boolean;
  /** Files and folders, with all that is below them */
  write?: string[] | boolean;
  /** HOST, HOST:PORT, *.DOMAIN, an address or ADDRESS/BITS */
  net?: string[] | boolean;
  /** Variables of the agent's own environment */
  env?: string[] | boolean;
  /** Programs, by path or by name on the job's PATH */
  run?: string[] | boolean;
  /** Wins over any grant */
  deny?: {
    /** Files and folders, with all that is below them */
    read?: string[] | boolean;
    /** Files and folders, with all that is below them */
    write?: string[] | boolean;
    /** HOST, HOST:PORT, *.DOMAIN, an address or ADDRESS/BITS */
    net?: string[] | boolean;
    /** Variables of the agent's own environment */
    env?: string[] | boolean;
    /** Programs, by path or by name on the job's PATH */
    run?: string[] | boolean;
  };
}

export interface PromptView {
  /** Of the job or the occurrence that asks */
  id: string;
  /** A confirmation is answered with confirm, the others with reply */
  kind: 'start' | 'recovery' | 'confirmation' | 'inquiry';
  name: string | null;
  text: string;
  stream: string;
  /** The job's name */
  job: string | null;
  /** ISO 8601, in UTC */
  scheduledAt: string;
  /** It has been answered no, and waits for a yes */
  reply: 'no' | null;
}

export interface QuestionDefinition {
  /** As in prompt: { name } */
  name: string;
  /** What the operator is asked */
  text: string;
  /** False holds nothing up. Default: true */
  waits?: boolean;
  /** What an imported definition says that has no effect here, by its keyword */
  kept?: Record<string, string>;
}

export interface ReceiverView {
  name: string;
  type: 'webhook' | 'email';
  /** A webhook's origin, or the e-mail addresses */
  target: string;
  kinds: ('failed' | 'lost' | 'late' | 'overran' | 'offline')[];
  /** Patterns. Empty: every stream */
  streams: string[];
  queued: number;
  /** ISO 8601, in UTC */
  lastDeliveredAt: string | null;
  /** Null once a delivery has succeeded */
  lastError: string | null;
}

export interface RemotecommandSettings {
  host: string;
  port?: number;
  /** The account on the server */
  user?: string;
  /** The name of the password in the agent's secret store */
  passwordSecret?: string;
  /** The name of an SSH private key in the agent's secret store */
  keySecret?: string;
  /** The name of that key's passphrase in the agent's secret store */
  passphraseSecret?: string;
  /** The server's SSH key: a SHA256 fingerprint or a public key line */
  hostKey?: string;
  /** A known_hosts file on the agent. Default: ~/.ssh/known_hosts */
  knownHosts?: string;
  /** How long the server may stay silent. Default: 5m */
  idleTimeout?: string;
  /** For the remote user's shell */
  command: string;
  /** A file on the agent that takes the output, in place of the log */
  stdoutFile?: string;
  /** The same for standard error */
  stderrFile?: string;
}

export interface ResourceDefinition {
  /** Unique among resources, whatever the letter case */
  name: string;
  description?: string;
  /** Default: 1 */
  quantity?: number;
  /** Default: true */
  available?: boolean;
  /** Only its jobs use the resource, so a fault-tolerant agent can count it */
  workstation?: string;
  /** What an imported definition says that has no effect here, by its keyword */
  kept?: Record<string, string>;
}

export interface RunCycle {
  name?: string;
  description?: string;
  /** Five fields, or six with seconds first */
  cron?: string;
  /** An iCalendar rule, which may also use BYWORKDAY or BYFREEDAY */
  rule?: string;
  /** A list of days */
  dates?: string[];
  /** A calendar whose dates are the days */
  calendar?: string;
  /** The time on each day; not with cron. Default: the stream's startOfDay */
  at?: string;
  /** Further runs on each day, from "at" to "until" */
  every?: string;
  /** The last time for "every". Default: the end of the day */
  until?: string;
  /** Moves each day, such as "-2 workdays", "+1 day" or "+3 weekdays" */
  shift?: string;
  /** For a run on a free day. Default: run */
  freeDay?: 'run' | 'skip' | 'before' | 'after';
  /** Days to add, after all else */
  dayOffset?: number;
  /** A table of variables, searched before the stream's */
  table?: string;
  /** Takes its runs away from the other cycles */
  exclude?: boolean;
  /** Its first day, from which intervals count */
  validFrom?: string;
  /** Its last day */
  validTo?: string;
  /** It does not start before then */
  earliestStart?: string;
  /** What has not started by then gets "onLatestStart" */
  latestStart?: string;
  /** Default: suppress */
  onLatestStart?: 'suppress' | 'continue' | 'cancel';
  /** What has not ended by then is marked late */
  deadline?: string;
}

export interface StreamDefinition {
  /** Unique among streams, whatever the letter case */
  name: string;
  description?: string;
  /** The full name by which imported definitions refer to it, such as LNX1#/FIN/EOD */
  alias?: string;
  owner?: string;
  /** A pending stream cannot be submitted. Default: active */
  status?: 'active' | 'pending';
  /** The first day on which the stream can be submitted */
  validFrom?: string;
  /** The last day on which the stream can be submitted */
  validTo?: string;
  /** An IANA zone such as Europe/Berlin. Default: the host's */
  timezone?: string;
  /** An agent or a pool; the default for its jobs. Unset: any agent */
  workstation?: string;
  /** Says which days are free. Default: Saturdays and Sundays */
  calendar?: string;
  /** Its calendar, if one of this name is defined */
  optionalCalendar?: string;
  /** In place of its calendar's */
  freeWeekdays?: ('mon' | 'tue' | 'wed' | 'thu' | 'fri' | 'sat' | 'sun')[];
  /** An earlier time belongs to the day before. Default: 00:00 */
  startOfDay?: string;
  /** When it runs. None: on request */
  runCycles?: RunCycle[];
  /** Each file that arrives submits it */
  triggers?: Trigger[];
  /** For runs that fell due during a stop. Default: once */
  missed?: 'skip' | 'once' | 'all';
  /** While an earlier run is open. Default: parallel */
  overlap?: 'parallel' | 'queue' | 'skip';
  /** How long "overlap: skip" waits before it gives up. Default: 0s */
  overlapWait?: string;
  /** What must end well first. A name alone is a job, or on a stream a stream */
  follows?: Dependency[];
  /** Resources to hold from start to end */
  needs?: Need[];
  /** Files that must be there first */
  opens?: FileDependency[];
  /** A question for an operator */
  prompt?: Prompt;
  /** It does not start before then */
  earliestStart?: string;
  /** What has not started by then gets "onLatestStart" */
  latestStart?: string;
  /** Default: suppress */
  onLatestStart?: 'suppress' | 'continue' | 'cancel';
  /** What has not ended by then is marked late */
  deadline?: string;
  /** Higher starts first. 0 never starts; 100 and 101 pass the workstation's limit. Default: 10 */
  priority?: number;
  /** With stream, "latestStart" is met once the stream has started. Default: jobs */
  latestStartOf?: 'jobs' | 'stream';
  /** A table of variables */
  table?: string;
  /** In its jobs' environment, and before any table */
  variables?: Record<string, string>;
  /** Environment variables whose values are looked up */
  envFrom?: Record<string, string>;
  /** Splice variables into its text, at ^name^ and ${name} */
  substitute?: boolean;
  /** Up to it is SUCC */
  highestReturnCode?: number;
  /** Also SUCC */
  noError?: string[];
  /** The most jobs of one occurrence that run at once */
  limit?: number;
  /** False suppresses what has not started when its day ends. Default: true */
  carryForward?: boolean;
  jobs: JobDefinition[];
  /** What an imported definition says that has no effect here, by its keyword */
  kept?: Record<string, string>;
}

export interface TableDefinition {
  /** Unique among tables, whatever the letter case */
  name: string;
  description?: string;
  /** It is searched last, for every job */
  default?: boolean;
  variables: Record<
    string,
    | string
    | {
        value: string;
        /** In a member, a blank value is then an error */
        required?: boolean;
        /** Where ?NAME puts it */
        column?: number;
        dependsOn?: {
          /** The variable whose value chooses this one */
          variable: string;
          /** The first character of that value that counts */
          start?: number;
          /** How many characters count */
          length?: number;
          /** From that value to this one. With no match, "value" holds */
          map: Record<string, string>;
        };
      }
  >;
  /** Its variables join those that the table already has. Default: they replace them */
  partial?: boolean;
}

export interface TextDefinition {
  name: string;
  text: string;
}

export interface TokenView {
  id: string;
  role: 'agent' | 'viewer' | 'operator' | 'admin';
  name: string | null;
  /** ISO 8601, in UTC */
  createdAt: string;
  createdBy: string;
  /** ISO 8601, in UTC */
  expiresAt: string | null;
  /** A join token that has been exchanged */
  used: boolean;
}

export interface Trigger {
  /** A file, a folder, or a pattern with * or ? */
  path: string;
  /** Look in subfolders too */
  recursive?: boolean;
  /** A smaller file does not count */
  minSize?: string;
  /** A file that must be beside it. A * stands for its name, as in *.done */
  marker?: string;
  /** Ask the system for no notifications */
  poll?: boolean;
  /** The time between scans. Default: 10s */
  interval?: string;
  /** How long a file must be unchanged. Default: three intervals */
  settle?: string;
  /** A file that was last changed longer ago is left alone */
  maxAge?: string;
  /** Where to look. Default: the stream's, else on every agent */
  workstation?: string;
  /** Whose rights count. Default: the job's user, else the agent's */
  user?: string;
}

export interface Workload {
  /** For editors: where the JSON Schema is */
  $schema?: string;
  workstations?: WorkstationDefinition[];
  calendars?: CalendarDefinition[];
  resources?: ResourceDefinition[];
  tables?: TableDefinition[];
  questions?: QuestionDefinition[];
  /** Jobs for "uses" */
  templates?: JobDefinition[];
  /** For FETCH */
  members?: TextDefinition[];
  /** Kept, with no effect */
  others?: TextDefinition[];
  streams?: StreamDefinition[];
}

export interface WorkstationDefinition {
  /** An agent or a pool */
  name: string;
  description?: string;
  /** The most jobs that run on it at once, within its slots */
  limit?: number;
  /** How long it must be offline before anything is done. Default: 5m */
  offlineAfter?: string;
  /** What becomes of jobs that were handed to it. Default: leave */
  whenOffline?: 'leave' | 'error' | 'rerun';
  /** The agent or pool that then takes its jobs */
  alternate?: string;
  /** For the streams on it that name none */
  timezone?: string;
  /** On ibmi, "run" is a CL command */
  os?: 'unix' | 'windows' | 'ibmi' | 'other';
  /** A table of variables */
  table?: string;
  /** Its streams are not planned, and its jobs are passed over */
  ignore?: boolean;
  /** Why no job may name it */
  unusable?: string;
  /** What an imported definition says that has no effect here, by its keyword */
  kept?: Record<string, string>;
}

export type Dependency =
  | string
  | {
      /** A job. Unset: the whole of "stream" */
      job?: string;
      /** Another stream, or with "match" an earlier run of this one */
      stream?: string;
      /** Which run of the stream. Default: sameDay */
      match?: 'sameDay' | 'previous' | 'interval';
      from?: string;
      to?: string;
      /** If no run matches. Default: run for "previous", else wait */
      ifNone?: 'wait' | 'run' | 'runIfDefined';
      /** Statuses such as "ABEND or FAIL", a condition such as RC = 4, or names of conditions */
      if?: string;
      /** For a join */
      name?: string;
      /** How many of "of" must be met */
      atLeast?: number;
      of?: (
        | string
        | {
            /** A job. Unset: the whole of "stream" */
            job?: string;
            /** Another stream, or with "match" an earlier run of this one */
            stream?: string;
            /** Which run of the stream. Default: sameDay */
            match?: 'sameDay' | 'previous' | 'interval';
            from?: string;
            to?: string;
            /** If no run matches. Default: run for "previous", else wait */
            ifNone?: 'wait' | 'run' | 'runIfDefined';
            /** Statuses such as "ABEND or FAIL", a condition such as RC = 4, or names of conditions */
            if?: string;
          }
      )[];
    };

export type FileDependency =
  | string
  | {
      /** A file, a folder, or a pattern with * or ? */
      path: string;
      /** Such as "-s %p -a -r %p", or notempty. Default: -f %p */
      test?: string;
      /** The time between scans. Default: 10s */
      interval?: string;
      /** Where to look. Default: the job's */
      workstation?: string;
      /** Whose rights count. Default: the job's user, else the agent's */
      user?: string;
      /** Ask the system for no notifications */
      poll?: boolean;
    };

export type JobDefinition = {
  /** Unique within the stream, whatever the letter case */
  name: string;
  description?: string;
  /** Operation number. Default: the position in the stream */
  operation?: number;
  /** An agent or a pool. Default: the stream's */
  workstation?: string;
  /** The full name by which imported definitions refer to it, such as LNX1#/FIN/EOD */
  alias?: string;
  /** A template, whose keys the job has unless it gives its own */
  uses?: string;
  /** A z/OS member, tailored and read when the job starts */
  member?: string;
  /** A script: short for type: native, with: { script } */
  run?: string;
  /** What must end well first. A name alone is a job, or on a stream a stream */
  follows?: Dependency[];
  /** Resources to hold from start to end */
  needs?: Need[];
  /** Files that must be there first */
  opens?: FileDependency[];
  /** A question for an operator */
  prompt?: Prompt;
  /** It does not start before then */
  earliestStart?: string;
  /** What has not started by then gets "onLatestStart" */
  latestStart?: string;
  /** Default: suppress */
  onLatestStart?: 'suppress' | 'continue' | 'cancel';
  /** What has not ended by then is marked late */
  deadline?: string;
  /** Higher starts first. 0 never starts; 100 and 101 pass the workstation's limit. Default: 10 */
  priority?: number;
  /** Default: continue */
  onDeadline?: 'continue' | 'kill';
  /** A job that runs longer is marked as overrunning */
  maxDuration?: string;
  /** Default: continue */
  onMaxDuration?: 'continue' | 'kill';
  /** Repeats the job until its latest start, else until the end of its day */
  every?: string;
  /** What happens when the job fails */
  recovery?:
    | string
    | {
        /** Default: stop */
        action?: 'stop' | 'continue' | 'rerun';
        /** The most reruns. Default: 1 */
        attempts?: number;
        /** The wait before each rerun */
        delay?: string;
        /** A job of this stream that runs first, and only then */
        job?: string;
        /** A template, from which such a job is added */
        uses?: string;
        /** A question for an operator */
        prompt?: string;
      };
  /** An operator confirms its result before anything follows */
  confirm?: boolean;
  /** It is not run, and its successors go on */
  nop?: boolean;
  /** Working folder. Default: the user's home */
  cwd?: string;
  /** Who runs the job. Default: the agent's user */
  user?: string;
  /** Environment variables */
  env?: Record<string, string>;
  /** Environment variables whose values are looked up */
  envFrom?: Record<string, string>;
  /** Splice variables into its text, at ^name^ and ${name} */
  substitute?: boolean;
  /** Properties that it sets with jobprop */
  publishes?: string[];
  /** Variables whose values are these secrets of the agent's store */
  secrets?: Record<string, string>;
  /** Standard input. Default: empty */
  stdin?:
    | string
    | {
        /** A file on the agent, opened as the user */
        file: string;
      };
  /** Runs the job in a sandbox that has only these */
  permissions?: Permissions;
  limits?: Limits;
  /** Scheduling niceness */
  nice?: number;
  /** The job is killed when it has run this long */
  timeout?: string;
  /** Time between SIGTERM and SIGKILL. Default: 5s */
  killGrace?: string;
  /** A condition over RC. Default: RC = 0 */
  success?: string;
  /** Named results, for "if" in its successors */
  conditions?: Record<string, string>;
  /** Up to it is SUCC */
  highestReturnCode?: number;
  /** Also SUCC */
  noError?: string[];
  /** The code page of its output, such as latin2. Default: UTF-8 */
  encoding?: string;
  /** Output beyond this is dropped. Default, and at most: the agent's limit */
  maxLogSize?: string;
  /** An offline policy may run it again elsewhere. Default: false */
  restartable?: boolean;
  /** It may go to its workstation's alternate. Default: true */
  reroutable?: boolean;
  /** Free user fields, kept and shown but not acted on */
  fields?: Record<string, string>;
  /** What an imported definition says that has no effect here, by its keyword */
  kept?: Record<string, string>;
} & (
  | { type?: 'native'; with?: NativeSettings }
  | { type: 'filewatch'; with?: FilewatchSettings }
  | { type: 'ibmi'; with?: IbmiSettings }
  | { type: 'deno'; with?: DenoSettings }
  | { type: 'filetransfer'; with?: FiletransferSettings }
  | { type: 'remotecommand'; with?: RemotecommandSettings }
  | { type: 'http'; with?: HttpSettings }
  | { type: 'database'; with?: DatabaseSettings }
  | { type: 'java'; with?: JavaSettings }
  | PackagedJob
);

export type JobStatus =
  'HOLD' | 'READY' | 'INTRO' | 'WAIT' | 'EXEC' | 'SUCC' | 'ABEND' | 'FAIL' | 'CANCL' | 'SUPPR' | 'LOST';

export type Need =
  | string
  | {
      /** A resource */
      name: string;
      /** Default: 1 */
      quantity?: number;
      /** Sharers overlap on the same units. Default: exclusive */
      mode?: 'exclusive' | 'shared';
    };

export type OccurrenceStatus = 'PLAN' | 'WAIT' | 'EXEC' | 'HOLD' | 'STUCK' | 'SUCC' | 'ABEND' | 'CANCL' | 'SUPPR';

export type Prompt =
  | string
  | {
      /** One reply to this name answers all who wait for it */
      name: string;
      /** A question for an operator */
      text?: string;
    };
