import type { Kysely } from 'kysely';
import type { AttemptId, JobId, OccurrenceId } from '../../workload/ids.ts';
import type { EndReason, JobStatus, OccurrenceStatus } from '../../workload/plan/status.ts';

// Times are milliseconds since the epoch, flags are 0 or 1, and `Json` is JSON text.
type Json = string;

export interface Tables {
  tokens: {
    id: string;
    hash: string;
    role: string;
    name: string | null;
    created_at: number;
    created_by: string;
    expires_at: number | null;
    /** For a join token that has been used: the hash of the credential that it was exchanged for. */
    spent_on: string | null;
  };
  sessions: { hash: string; kind: 'session' | 'link'; token_id: string; expires_at: number };
  agents: {
    id: string;
    name: string;
    credential_hash: string;
    enrolled_at: number;
    revoked_at: number | null;
    seen_at: number | null;
    facts: Json | null;
    journal: string | null;
    received: number;
    sent: number;
    acknowledged: number;
    /** The store has gone back in time since this agent last linked. */
    in_doubt: number;
  };
  /** What each agent has not yet acknowledged. `starts` is set for a `run`. */
  commands: { agent_id: string; seq: number; starts: AttemptId | null; body: Json };
  definitions: {
    id: string;
    kind: string;
    name: string;
    name_key: string;
    schema_version: number;
    revision: number;
    updated_at: number;
    updated_by: string;
    body: Json;
  };
  change_sets: { id: string; at: number; actor: string; changes: Json };
  occurrences: {
    id: OccurrenceId;
    stream_key: string;
    scheduled_at: number;
    status: OccurrenceStatus;
    definition_id: string | null;
    submitted_at: number;
    submitted_by: string;
    idempotency_key: string | null;
    ended_at: number | null;
    schema_version: number;
    gate: Json;
    terms: Json;
    stream: Json;
  };
  jobs: {
    id: JobId;
    occurrence_id: OccurrenceId;
    position: number;
    status: JobStatus;
    held: number;
    attempt_count: number;
    /** Whether the status speaks of the last attempt. */
    attempted: number;
    marks: Json;
    terms: Json;
    /** The few fields of the definition that lists show. */
    summary: Json;
    name_key: string;
  };
  /** Apart from `jobs`, because a change of status would otherwise rewrite the script. */
  job_definitions: { id: JobId; dependencies: Json; body: Json };
  attempts: {
    id: AttemptId;
    job_id: JobId;
    number: number;
    agent: string;
    host: string;
    status: JobStatus;
    return_code: number | null;
    signal: string | null;
    reason: EndReason | null;
    message: string | null;
    pid: number | null;
    dispatched_at: number;
    started_at: number | null;
    ended_at: number | null;
    log_bytes: number | null;
    files: Json | null;
    usage: Json | null;
    properties: Json | null;
  };
  /** `size` bytes are safely stored: in `content`, or else in the log's file, until retention has `deleted` them. */
  logs: {
    attempt_id: AttemptId;
    size: number;
    complete: number;
    stored_at: number;
    deleted: number;
    content: Uint8Array | null;
  };
  schedules: { stream_key: string; body: Json };
  /** Apart from `schedules`, because planning each run would otherwise rewrite the stream. */
  schedule_positions: { stream_key: string; next_at: number | null };
  handovers: { stream_key: string; body: Json };
  followers: { stream_key: string; agent: string };
  /** What operators have set over the definition of a resource or a workstation. */
  settings: { kind: string; name_key: string; body: Json };
  /** For fault-tolerant agents: a command on an occurrence or its `jobs`, a change to a stream, or else a setting. */
  orders: {
    id: string;
    agent: string;
    actor: string;
    description: string;
    given_at: number;
    occurrence_id: OccurrenceId | null;
    jobs: Json | null;
    stream_key: string | null;
    status: 'pending' | 'done' | 'too-late' | 'refused';
    message: string | null;
    remedy: string | null;
    answered_at: number | null;
  };
  events: {
    seq: number;
    at: number;
    occurrence_id: OccurrenceId | null;
    job_id: JobId | null;
    actor: string | null;
    body: Json;
  };
  /** `settings` has the receiver's secrets as they are, since they must be used. */
  alert_receivers: { id: string; settings: Json; progress: Json };
  /** The alerts that are not delivered yet. One that its receiver has refused waits until `due_at`. */
  alert_queue: {
    receiver_id: string;
    position: number;
    kind: string;
    raised_at: number;
    due_at: number;
    refusals: number;
    body: Json;
  };
}

/** The store, or a transaction on it. */
export type Store = Kysely<Tables>;

// Both SQLite and PostgreSQL limit the values in one statement. Equal sizes also let SQLite reuse its statements.
const ROWS_A_STATEMENT = 200;

export function* inBatches<Row>(rows: readonly Row[]): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += ROWS_A_STATEMENT) yield rows.slice(start, start + ROWS_A_STATEMENT);
}
