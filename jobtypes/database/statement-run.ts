import { messageOf } from '../../workload/problem.ts';
import { say } from '../worker/output.ts';
import { WorkFailure, type Work } from '../worker/work.ts';
import { Rejection, type Connection } from './connection.ts';
import type { DatabaseSettings, Statement } from './database-schema.ts';
import type { Results } from './results.ts';
import { RETURN_CODE, UNKNOWN } from './return-codes.ts';
import { firstImplicitCommit, statementsOf } from './sql-text.ts';

// A server ignores a cancel that overtakes its statement.
const CANCEL_AGAIN_MS = 500;

/** Runs a job's statements once each, and knows at every point what is committed. */
export class StatementRun {
  mayHaveCommitted = false;
  #started = 0;
  /** How many of the first statements are outside any open transaction. */
  #settled = 0;
  #changed = 0;
  #isKilled = false;
  #isCancellable = false;

  constructor(
    private readonly connection: Connection,
    private readonly settings: DatabaseSettings,
    private readonly results: Results,
    private readonly job: Work,
  ) {}

  async perform(saveRows: () => void): Promise<void> {
    const { transaction } = this.settings;
    if (transaction) await this.connection.begin().catch((error: unknown) => this.#fail('BEGIN failed', error));
    for (const statement of statementsOf(this.settings)) await this.#execute(statement);
    if (!transaction && this.connection.inTransaction())
      this.#fail('The statements left a transaction open', 'add a COMMIT, or use "transaction"');
    this.#save(saveRows);
    if (transaction) await this.#commit();
    this.job.publish('rows', String(this.results.rows));
    this.job.publish('changed', String(this.#changed));
  }

  /** A commit is left to finish, so that its outcome is known. */
  kill(): void {
    this.#isKilled = true;
    const cancel = (): void => {
      if (this.#isCancellable) this.connection.cancel?.().catch(() => undefined);
    };
    cancel();
    setInterval(cancel, CANCEL_AGAIN_MS).unref();
  }

  async #execute(statement: Required<Statement>): Promise<void> {
    const { connection, results, settings } = this;
    this.#stopIfKilled();
    const [number, { rows, sets }] = [(this.#started += 1), results];
    let changed;
    try {
      this.#isCancellable = true;
      changed = await connection.run(statement, results);
    } catch (error) {
      const isKnown = error instanceof Rejection || (settings.transaction && !this.#mayHaveCommittedItself());
      try {
        results.flush();
      } catch {
        // The statement's own error says more.
      }
      if (isKnown) this.#fail(`Statement ${number} ${this.#isKilled ? 'was cancelled' : 'failed'}`, error);
      const earlier = this.#settled > 0 ? ` ${this.#committed()}` : '';
      this.#giveUp(`Statement ${number} broke off: ${sentence(error)}${earlier}`);
    } finally {
      this.#isCancellable = false;
    }
    if (!settings.transaction && !connection.inTransaction()) [this.#settled, this.mayHaveCommitted] = [number, true];
    this.#save(() => results.flush());
    const count = results.sets > sets ? results.rows - rows : changed;
    this.#changed += changed;
    say(`Statement ${number}: ${count} row${count === 1 ? '' : 's'}${results.sets > sets ? '' : ' changed'}`);
    this.job.publish(`rows_${number}`, String(count));
  }

  async #commit(): Promise<void> {
    this.#stopIfKilled();
    // If this is the log's last line, the process died before it knew.
    say('Committing.');
    try {
      await this.connection.commit();
    } catch (error) {
      if (error instanceof Rejection) this.#fail('The commit was refused', error);
      this.#giveUp(`The commit broke off: ${sentence(error)}`);
    }
    this.mayHaveCommitted = true;
    say('Committed.');
  }

  #save(write: () => void): void {
    try {
      write();
    } catch (error) {
      this.#fail('The rows could not be saved', error, this.#settled > 0 ? RETURN_CODE.notSaved : RETURN_CODE.failed);
    }
  }

  #stopIfKilled(): void {
    if (this.#isKilled) this.#fail('Stopped', 'the job was killed');
  }

  #fail(what: string, cause: unknown, code: number = RETURN_CODE.failed): never {
    this.mayHaveCommitted ||= this.#mayHaveCommittedItself();
    const message = `${what}: ${sentence(cause)} ${this.#committed()}`;
    throw new WorkFailure(this.#isKilled ? RETURN_CODE.killed : code, message);
  }

  #giveUp(message: string): never {
    this.mayHaveCommitted = true;
    throw new WorkFailure(RETURN_CODE.unknown, `${message} ${UNKNOWN}`);
  }

  #committed(): string {
    if (this.#mayHaveCommittedItself())
      return `MySQL commits at statement ${firstImplicitCommit(this.settings) + 1}, so not all is rolled back.`;
    if (this.settings.transaction) return 'The transaction is rolled back.';
    if (this.#settled === 0) return 'No statement is committed.';
    return this.#settled === 1 ? 'Statement 1 stays committed.' : `Statements 1 to ${this.#settled} stay committed.`;
  }

  #mayHaveCommittedItself(): boolean {
    const index = firstImplicitCommit(this.settings);
    return index >= 0 && index < this.#started;
  }
}

function sentence(error: unknown): string {
  return messageOf(error).replace(/\.?$/, '.');
}
