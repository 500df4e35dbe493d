import { formatDuration } from '../../workload/duration.ts';
import { outputDecoder, type OutputDecoder } from '../../workload/output-decoder.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { isFailure, isFinal, isOnAgent, type JobStatus } from '../../workload/plan/status.ts';
import { jobTable } from './job-table.ts';
import { print, remark } from './print.ts';
import { displayWidth, padTo, paint, plural, printable, statusColour } from './text.ts';

export interface JobChange {
  readonly job: string;
  readonly status: JobStatus;
  readonly agent?: string | null;
  readonly message?: string | null;
  readonly durationMs?: number;
}

const REDRAW_MS = 250;
const MAX_LABEL_WIDTH = 40;
// A job that never prints a line feed is still shown, in pieces.
const MAX_LINE_LENGTH = 64 * 1024;
const MAX_SUMMARY_ROWS = 25;

/** Shows work as it runs: a line for each job that ends, jobs' output under their names, and a running count. */
export class Progress {
  readonly #jobs = new Map<
    string,
    { label: string; status: JobStatus; encoding?: string; decoder?: OutputDecoder; partial: string }
  >();
  readonly #startedAt = performance.now();
  readonly #live = process.stderr.isTTY && process.env.TERM !== 'dumb';
  readonly #timer = setInterval(() => this.#drawCount(), REDRAW_MS).unref();

  /** When `quiet`, nothing goes to standard output. */
  constructor(
    jobs: readonly Pick<JobView, 'id' | 'name' | 'stream' | 'status' | 'encoding'>[],
    private readonly quiet: boolean,
  ) {
    const severalStreams = jobs.some(({ stream }) => stream !== jobs[0]?.stream);
    const labelOf = ({ name, stream }: (typeof jobs)[number]): string =>
      printable(severalStreams ? `${stream}.${name}` : name);
    const width = Math.min(
      MAX_LABEL_WIDTH,
      jobs.reduce((widest, job) => Math.max(widest, displayWidth(labelOf(job))), 0),
    );
    for (const job of jobs)
      this.#jobs.set(job.id, {
        label: padTo(labelOf(job), width),
        status: job.status,
        encoding: job.encoding,
        partial: '',
      });
  }

  change({ job: id, status, agent, message, durationMs }: JobChange): void {
    const job = this.#jobs.get(id);
    if (job === undefined || (job.status === status && isFinal(status))) return;
    job.status = status;
    if (!isFinal(status)) return;
    const rest = job.partial + (job.decoder?.end() ?? '');
    if (rest !== '') this.#say(`${paint(`${job.label} |`, 'dim')} ${rest}`);
    job.partial = '';
    const details = `${durationMs === undefined ? '' : ` in ${formatDuration(durationMs)}`}${agent ? ` on ${agent}` : ''}${message ? `: ${message}` : ''}`;
    this.#say(`${job.label} ${paint(status, statusColour(status))}${printable(details)}`);
  }

  output(id: string, bytes: Buffer): void {
    const job = this.#jobs.get(id);
    if (job === undefined) return;
    const lines = (job.partial + (job.decoder ??= outputDecoder(job.encoding)).write(bytes)).split('\n');
    job.partial = (lines.at(-1)?.length ?? 0) > MAX_LINE_LENGTH ? '' : (lines.pop() ?? '');
    if (lines.length > 0) this.#say(lines.map((line) => `${paint(`${job.label} |`, 'dim')} ${line}`).join('\n'));
  }

  readonly remark = (text: string): void => {
    this.#clearCount();
    remark(text);
  };

  /** Ends with a table of the jobs that need attention, and a count. */
  finish(jobs: readonly JobView[]): void {
    this.stop();
    const unwell = jobs.filter(({ status }) => status !== 'SUCC');
    const worstFirst = [...unwell].sort((a, b) => Number(isFailure(b.status)) - Number(isFailure(a.status)));
    if (unwell.length > 0) this.#say(['', ...jobTable(worstFirst.slice(0, MAX_SUMMARY_ROWS))].join('\n'));
    const counts = new Map<string, number>();
    for (const { status } of jobs) counts.set(status, (counts.get(status) ?? 0) + 1);
    const tally = [...counts].map(([status, count]) => paint(`${count} ${status}`, statusColour(status)));
    this.#say(`${plural(jobs.length, 'job')} in ${this.#elapsed()}${tally.length > 0 ? ': ' : ''}${tally.join(', ')}`);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#clearCount();
  }

  #say(text: string): void {
    if (this.quiet) return;
    this.#clearCount();
    print(text);
  }

  #drawCount(): void {
    if (!this.#live) return;
    const statuses = [...this.#jobs.values()].map(({ status }) => status);
    const [ended, running, failed] = [isFinal, isOnAgent, isFailure].map((test) => statuses.filter(test).length);
    const line = `${ended ?? 0} of ${statuses.length} ended, ${running ?? 0} running${failed ? `, ${failed} failed` : ''} (${this.#elapsed()})`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  #clearCount(): void {
    if (this.#live) process.stderr.write('\r\x1b[K');
  }

  #elapsed(): string {
    return formatDuration(performance.now() - this.#startedAt);
  }
}
