/** A released entry is never edited. */
export const STORE_MIGRATIONS: readonly string[] = [
  `create table tokens (
     id text primary key, hash text not null unique, role text not null, name text,
     created_at bigint not null, created_by text not null, expires_at bigint, spent_on text);
   create table agents (
     id text primary key, name text not null unique, credential_hash text not null unique,
     enrolled_at bigint not null, revoked_at bigint, seen_at bigint, facts text, journal text,
     received bigint not null, sent bigint not null, acknowledged bigint not null, in_doubt integer not null);
   create table commands (
     agent_id text not null, seq bigint not null, starts text, body text not null, primary key (agent_id, seq));
   create table definitions (
     id text primary key, kind text not null, name text not null, name_key text not null,
     schema_version integer not null, revision integer not null, updated_at bigint not null, updated_by text not null,
     body text not null, unique (kind, name_key));
   create table change_sets (id text primary key, at bigint not null, actor text not null, changes text not null);
   create table occurrences (
     id text primary key, stream_key text not null, scheduled_at bigint not null, status text not null,
     definition_id text, submitted_at bigint not null, submitted_by text not null, idempotency_key text,
     ended_at bigint, schema_version integer not null, gate text not null, terms text not null, stream text not null,
     unique (stream_key, scheduled_at));
   create index occurrences_by_end on occurrences (ended_at) where ended_at is not null;
   create index occurrences_by_status on occurrences (status, id);
   create index occurrences_by_key on occurrences (idempotency_key) where idempotency_key is not null;
   create table jobs (
     id text primary key, occurrence_id text not null, position integer not null, status text not null,
     held integer not null, attempt_count integer not null, attempted integer not null, marks text not null,
     terms text not null, summary text not null, unique (occurrence_id, position));
   create index jobs_by_status on jobs (status, occurrence_id, position);
   create table job_definitions (id text primary key, dependencies text not null, body text not null);
   create table attempts (
     id text primary key, job_id text not null, number integer not null, agent text not null, host text not null,
     status text not null, return_code integer, signal text, reason text, message text, pid integer,
     dispatched_at bigint not null, started_at bigint, ended_at bigint, log_bytes bigint, files text,
     unique (job_id, number));
   create table logs (
     attempt_id text primary key, size bigint not null, complete integer not null, stored_at bigint not null,
     deleted integer not null, content blob);
   create index logs_by_age on logs (deleted, stored_at, size);
   create table schedules (stream_key text primary key, body text not null);
   create table schedule_positions (stream_key text primary key, next_at bigint);
   create table handovers (stream_key text primary key, body text not null);
   create table followers (stream_key text not null, agent text not null, primary key (stream_key, agent));
   create table settings (kind text not null, name_key text not null, body text not null, primary key (kind, name_key));
   create table orders (
     id text primary key, agent text not null, actor text not null, description text not null, given_at bigint not null,
     occurrence_id text, jobs text, stream_key text, status text not null, message text, remedy text, answered_at bigint);
   create index orders_by_status on orders (status, id);
   create table events (seq integer primary key, at bigint not null, occurrence_id text, job_id text, body text not null);
   create index events_by_occurrence on events (occurrence_id, seq)`,
  `alter table attempts add column usage text;
   alter table attempts add column properties text;
   alter table jobs add column name_key text not null default '';
   update jobs set name_key = upper(summary ->> 'name');
   alter table events add column actor text;
   update events set actor = body ->> 'actor' where body like '%"actor":%' and body ->> 'type' not like 'schedule.%'
     and body ->> 'type' not in ('occurrence.planned', 'occurrence.withdrawn');
   create index events_by_people on events (seq) where actor is not null;
   create index occurrences_by_stream on occurrences (stream_key, id);
   create table sessions (hash text primary key, kind text not null, token_id text not null, expires_at bigint not null);
   create table alert_receivers (id text primary key, settings text not null, progress text not null);
   create table alert_queue (
     receiver_id text not null, position bigint not null, kind text not null, raised_at bigint not null,
     due_at bigint not null, refusals integer not null, body text not null, primary key (receiver_id, position))`,
];
