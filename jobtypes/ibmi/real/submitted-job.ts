import { join } from 'node:path';
import { pause } from '../../../host/clock.ts';
import { readIfPresent } from '../../../host/durable-file.ts';
import { messageOf } from '../../../workload/problem.ts';
import { inApostrophes, textOf } from '../cl/items.ts';
import { matches } from '../messages/message.ts';
import { heading, type Order, type Outcome, type Voice } from '../order.ts';
import { AGENT_LOG, statementIn, withAgentDefaults, type Request } from '../request.ts';
import { nameFrom } from '../system/names.ts';
import { JobQueries } from './job-queries.ts';
import type { Pase } from './pase.ts';

const JOB_NAME = /\b\d{6}\/[\w$#@.]{1,10}\/[\w$#@.]{0,9}[\w$#@]/;
// Each look starts a job on the system, so a long job is looked at less often.
const [FIRST_LOOK_MS, SLOWEST_LOOK_MS] = [100, 10_000];
const MAX_FAILED_LOOKS = 100;
const MAX_AUTOMATIC_REPLIES = 100;

/** A batch job of a real system, from its submission to its report. */
export class SubmittedJob {
  readonly #answered = new Set<string>();
  #asking?: string;

  private constructor(
    private readonly name: string,
    private readonly pase: Pase,
    private readonly order: Order,
    private readonly voice: Voice,
  ) {}

  /** The job is submitted held, and released only when its name is on record. Returns the cause if it has not started. */
  static async submit(pase: Pase, order: Order, request: Request, voice: Voice): Promise<SubmittedJob | string> {
    const given = statementIn(request);
    if (given === undefined) return 'There is nothing to submit';
    const waits = order.unmonitored === 'wait' || order.replies !== undefined;
    const defaults = `JOB(${nameFrom(order.name)}) USER(*CURRENT) ${AGENT_LOG} INQMSGRPY(${waits ? '*RQD' : '*DFT'}) HOLD(*YES) MSGQ(*NONE)`;
    const { positional, keywords } = withAgentDefaults(given, defaults);
    const parameters = [
      ...positional.map((one) => (one ? textOf(one.items) : '*N')),
      ...[...keywords].map(([keyword, { items }]) => `${keyword}(${textOf(items)})`),
    ];
    const { code, output, errors } = await pase.cl(`QSYS/SBMJOB ${parameters.join(' ')}`, ['-e']);
    const name = JOB_NAME.exec(/^CPC1221: .*/m.exec(output)?.[0] ?? '')?.[0];
    if (code !== 0 || name === undefined) return `SBMJOB failed: ${(errors + output).replace(/\s+/g, ' ').trim()}`;
    voice.tell({
      type: 'queued',
      job: name,
      queue: textOf(keywords.get('JOBQ')?.items ?? positional[3]?.items ?? []).toUpperCase() || '*JOBD',
    });
    voice.print(`Submitted as job ${name}\n`);
    const job = new SubmittedJob(name, pase, order, voice);
    const released = voice.stop.aborted || (await pase.cl(`QSYS/RLSJOB JOB(${name})`));
    // If the release only seemed to fail, the job is running. Ending it and following it gives the truth either way.
    if (released !== true && released.code !== 0) {
      voice.print(released.errors);
      await job.#end(name);
    }
    return job;
  }

  async follow(isWanted: (name: string) => boolean, withChildren: boolean): Promise<Outcome> {
    const jobs = new Set([this.name]);
    let outcome: Outcome & { type: 'ended' } = { type: 'ended', code: 0 };
    for (const name of jobs) {
      const queries = new JobQueries(this.pase, name);
      let end;
      try {
        await this.#awaitEnd(name, queries);
        end = await this.#patiently(() => queries.end());
        for (const child of withChildren ? await this.#patiently(() => queries.children()) : []) jobs.add(child);
      } catch (error) {
        return { type: 'lost', message: `Job ${name} could not be followed, and may still run: ${messageOf(error)}` };
      }
      await this.#report(name, queries, isWanted).catch((error: unknown) =>
        this.voice.print(`[outrider: the report is incomplete: ${messageOf(error)}]\n`),
      );
      if (end === undefined)
        return { type: 'lost', message: `Job ${name} has gone, and the system has no record of its end` };
      if (!end.isNormal && outcome.code === 0)
        outcome = {
          type: 'ended',
          code: end.severity,
          note: `${name === this.name ? 'Job' : 'Child job'} ${name} ended abnormally: ${end.cause}`,
        };
    }
    return outcome;
  }

  async #awaitEnd(name: string, queries: JobQueries): Promise<void> {
    const { stop, tell } = this.voice;
    let [isActive, isEnded] = [name !== this.name, false];
    for (let delay = FIRST_LOOK_MS; ; delay = Math.min(delay * 1.5, SLOWEST_LOOK_MS)) {
      if (stop.aborted && !isEnded) [isEnded, delay] = [await this.#end(name), FIRST_LOOK_MS];
      const { status, waitsForReply } = await this.#patiently(() => queries.state());
      if (!isActive && status !== '*JOBQ') tell({ type: 'active', at: Date.now() });
      isActive ||= status !== '*JOBQ';
      await this.#relay(waitsForReply ? await this.#patiently(() => queries.inquiry()) : undefined);
      if (status !== '*JOBQ' && status !== '*ACTIVE') return;
      await pause(delay, stop.aborted ? undefined : stop);
    }
  }

  async #relay(inquiry?: { id: string; key: string; text: string }): Promise<void> {
    const { replies = [], repliesFolder } = this.order;
    const open = inquiry && !this.#answered.has(inquiry.key) ? inquiry : undefined;
    const fitting = replies.find(
      ({ id, text = '' }) => open?.text.includes(text) && (id === '*ANY' || matches(id.toUpperCase(), open.id)),
    );
    const listed =
      fitting?.reply === '*RQD' || this.#answered.size >= MAX_AUTOMATIC_REPLIES ? undefined : fitting?.reply;
    const reply = open && (listed ?? (repliesFolder && readIfPresent(join(repliesFolder, open.key))));
    if (open && reply) {
      const sent = await this.pase.cl(
        `QSYS/SNDRPY MSGKEY(X'${open.key}') MSGQ(QSYS/QSYSOPR) RPY(${reply === '*DFT' ? reply : inApostrophes(reply)}) RMV(*NO)`,
      );
      if (sent.code === 0) this.#answered.add(open.key);
    }
    const shown =
      open && !this.#answered.has(open.key) ? { key: open.key, text: `${open.id} ${open.text}`.trim() } : null;
    if (shown?.key !== this.#asking) this.voice.tell({ type: 'inquiry', inquiry: shown });
    this.#asking = shown?.key;
  }

  async #report(job: string, queries: JobQueries, isWanted: (name: string) => boolean): Promise<void> {
    const print = (title: string, lines: readonly string[]): void =>
      this.voice.print(title + lines.map((line) => `${line}\n`).join(''));
    const files = await queries.spooledFiles();
    for (const { name, number } of files.filter((file) => isWanted(file.name)))
      print(heading(job, name, number), await queries.spooledLines(name, number));
    if (!isWanted('QPJOBLOG') || files.some(({ name }) => name === 'QPJOBLOG')) return;
    const pending = await queries.logLines().catch(() => []);
    if (pending.length > 0) print(`----- Job log of job ${job} -----\n`, pending);
  }

  async #end(name: string): Promise<boolean> {
    return (await this.pase.cl(`QSYS/ENDJOB JOB(${name}) OPTION(*IMMED)`)).code === 0;
  }

  async #patiently<Result>(look: () => Promise<Result>): Promise<Result> {
    for (let failures = 1; ; failures += 1) {
      try {
        return await look();
      } catch (error) {
        if (failures >= MAX_FAILED_LOOKS) throw error;
        await pause(Math.min(failures * FIRST_LOOK_MS, SLOWEST_LOOK_MS));
      }
    }
  }
}
