import type { AgentReport } from '../../controller-link/link/frames.ts';
import type { Clock } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import type { SqliteFile, SqlValue } from '../../host/sqlite-file.ts';
import type { AttemptId } from '../../workload/ids.ts';
import type { Assignment } from '../../workload/plan/assignment.ts';
import type { EndReport, Report } from '../../workload/plan/attempt-reports.ts';
import type { StopReason } from '../../workload/plan/outcome.ts';
import { TriggerJournal } from '../files/trigger-journal.ts';
import type { StdlistPlace } from '../logs/stdlist.ts';
import { PlanJournal } from '../plan/plan-journal.ts';
import type { SealedSecret } from '../secrets/secret-store.ts';
import { GroupCommit } from './group-commit.ts';
import type { JournalFile } from './journal-file.ts';
import { JournalHistory } from './journal-history.ts';

/** Committed before a job is started. An attempt that has one may have run. */
export interface Launch {
  /** Where tailoring gave another type than the definition has. */
  readonly type?: string;
  readonly handle: unknown;
  readonly log: StdlistPlace;
  readonly at: number;
  /** Seconds since the host booted, so that a timeout outlasts a restart of the agent and any step of the clock. */
  readonly uptime?: number;
  /** As they were at the start: the output must be masked with these, whatever the store holds later. */
  readonly secrets: readonly SealedSecret[];
}

export interface OpenAttempt {
  readonly number: number;
  readonly assignment: Assignment;
  readonly launch?: Launch;
  readonly stop?: StopReason;
}

export interface EndedAttempt {
  readonly result: EndReport;
  readonly log?: StdlistPlace;
}

/** How far each direction of the link has come. */
export interface LinkPosition {
  /** Names this journal, so that a controller notices when it has been replaced. */
  readonly id: string;
  /** The last command committed. */
  readonly received: number;
  /** The last report committed, and the last that the controller has confirmed. */
  readonly sent: number;
  readonly acknowledged: number;
}

interface EndedRow {
  result: string;
  log_path: string | null;
  log_start: number;
}

/** The agent's durable memory. A method that returns a promise has committed when it resolves. */
export class Journal {
  /** Called after a commit that added reports to the outbox. */
  onReports?: () => void;
  onCommit?: () => void;
  onEnded?: (result: EndReport) => void;
  /** Offered each report first. Returns true for one that it has taken, and that is not for the controller as it is. */
  divertReport?: (report: Report) => boolean;
  /** Commands have been obeyed, and `position` does not show that yet. */
  hasUncommittedCommands = false;
  readonly history: JournalHistory;
  readonly plan: PlanJournal;
  readonly triggers: TriggerJournal;
  readonly #file: SqliteFile;
  readonly #commits: GroupCommit;
  #lastNumber: number;
  #acknowledged = 0;
  #posted = false;
  #onAcknowledged?: () => void;

  constructor(
    private readonly opened: JournalFile,
    clock: Clock,
    log: Log,
  ) {
    this.#file = opened.file;
    this.#commits = new GroupCommit(opened, clock, log, () => this.#afterCommit());
    this.history = new JournalHistory(this.#file, this.#commits);
    this.plan = new PlanJournal(this.#file, this.#commits);
    this.triggers = new TriggerJournal(this.#file, this.#commits);
    this.#lastNumber =
      this.#file.all<{ seq: number }>("select seq from sqlite_sequence where name = 'attempts'")[0]?.seq ?? 0;
  }

  /** Why commits are failing, if they are. */
  get failure(): string | undefined {
    return this.#commits.failure;
  }

  position(): LinkPosition {
    const [position] = this.#file.all<LinkPosition>(
      'select id, received, sent, coalesce((select min(seq) - 1 from outbox), sent) as acknowledged from link',
    );
    if (position === undefined) throw new Error('The journal has no link record');
    return { ...position, acknowledged: Math.max(position.acknowledged, this.#acknowledged) };
  }

  /** Commits together with the writes that the commands caused. */
  commandsReceived(through: number): Promise<void> {
    this.hasUncommittedCommands = true;
    return this.#write('update link set received = ?', through);
  }

  /** The job number comes at once; the record is committed no later than any write that follows. */
  accept(assignment: Assignment): number {
    const number = ++this.#lastNumber;
    const sql = 'insert into attempts (number, id, assignment) values (?, ?, ?)';
    void this.#write(sql, number, assignment.attempt, JSON.stringify(assignment));
    return number;
  }

  /** With no launch, records that the last one provably never began. */
  launching(id: AttemptId, launch?: Launch): Promise<void> {
    return this.#write('update attempts set launch = ? where id = ?', launch ? JSON.stringify(launch) : null, id);
  }

  stopping(id: AttemptId, reason: StopReason): Promise<void> {
    return this.#write('update attempts set stop = ? where id = ?', reason, id);
  }

  /** The record outlives the job's definition, to answer a dispatch that comes again. */
  ended({ result, log }: EndedAttempt): Promise<void> {
    const sql =
      'update attempts set assignment = null, launch = null, result = ?, ended_at = ?, log_path = ?, log_start = ?, log_size = ? where id = ?';
    const logSize = log ? log.start + result.logBytes : 0;
    void this.#write(
      sql,
      JSON.stringify(result),
      result.at,
      log?.path ?? null,
      log?.start ?? null,
      logSize,
      result.attempt,
    );
    this.onEnded?.(result);
    return this.reportEnd(result);
  }

  /** The attempt is kept until the controller has confirmed both this report and its log. */
  reportEnd(result: EndReport): Promise<void> {
    void this.report(result);
    const sql = 'update attempts set result_seq = (select sent from link), log_owed = ? where id = ?';
    return this.#write(sql, Number(result.logBytes > 0), result.attempt);
  }

  report(report: Report): Promise<void> {
    this.reportSoon(report);
    return this.settled();
  }

  /** Most jobs are short, and their start can share a commit with their end. */
  reportSoon(report: Report): void {
    if (!this.divertReport?.(report)) this.postSoon(report);
  }

  postSoon(report: AgentReport): void {
    this.#commits.writeLazily(() => this.#post(report));
  }

  /** Reports as JSON text, in order. */
  outbox(after: number, limit: number): { seq: number; text: string }[] {
    return this.#file.all('select seq, report as text from outbox where seq > ? order by seq limit ?', [after, limit]);
  }

  reportsAcknowledged(through: number): void {
    this.#acknowledged = through;
    this.#onAcknowledged?.();
    this.#commits.writeLazily(() => this.#file.run('delete from outbox where seq <= ?', [through]));
  }

  /** Waits until the controller has every report that is committed by now. For one caller at a time. */
  async reportsArrived(): Promise<void> {
    for (const { sent } = this.position(); this.position().acknowledged < sent;) {
      await new Promise<void>((resolve) => (this.#onAcknowledged = resolve));
    }
  }

  logShipped(id: AttemptId): void {
    this.#commits.writeLazily(() => this.#file.run('update attempts set log_owed = 0 where id = ?', [id]));
  }

  /** Waits until every earlier write, lazy ones included, is committed. */
  settled(): Promise<void> {
    return this.#commits.write(() => undefined);
  }

  openAttempts(): OpenAttempt[] {
    return this.#file
      .all<{ number: number; assignment: string; launch: string | null; stop: StopReason | null }>(
        'select number, assignment, launch, stop from attempts where result is null order by number',
      )
      .map(({ number, assignment, launch, stop }) => ({
        number,
        assignment: JSON.parse(assignment) as Assignment,
        launch: launch === null ? undefined : (JSON.parse(launch) as Launch),
        stop: stop ?? undefined,
      }));
  }

  findEnded(id: AttemptId): EndedAttempt | undefined {
    return this.#ended('id = ? and result is not null', id)[0];
  }

  /** Ended attempts whose logs the collector has not confirmed, oldest first. */
  owingLogs(limit: number): EndedAttempt[] {
    return this.#ended('log_owed = 1 order by number limit ?', limit);
  }

  close(): void {
    this.#commits.close();
    this.#file.close();
    this.opened.mark?.close();
  }

  #post(report: AgentReport): void {
    this.#file.run('update link set sent = sent + 1');
    this.#file.run('insert into outbox select sent, ? from link', [JSON.stringify(report)]);
    this.#posted = true;
  }

  #afterCommit(): void {
    this.hasUncommittedCommands = false;
    this.onCommit?.();
    if (!this.#posted) return;
    this.#posted = false;
    this.onReports?.();
  }

  #ended(where: string, value: SqlValue): EndedAttempt[] {
    return this.#file
      .all<EndedRow>(`select result, log_path, log_start from attempts where ${where}`, [value])
      .map(({ result, log_path: path, log_start: start }) => ({
        result: JSON.parse(result) as EndReport,
        log: path === null ? undefined : { path, start },
      }));
  }

  #write(sql: string, ...values: SqlValue[]): Promise<void> {
    return this.#commits.write(() => this.#file.run(sql, values));
  }
}
