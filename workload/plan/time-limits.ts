import { DAY_SECONDS } from '../calendar/days.ts';
import { instantOf, localTime, secondsOf } from '../calendar/zoned-time.ts';
import type { JobDefinition } from '../definitions/workload-schema.ts';
import { parseMoment } from '../moment.ts';
import type { Job, Occurrence, Times } from './records.ts';

type Moments = Pick<JobDefinition, 'earliestStart' | 'latestStart' | 'deadline'>;

/** The day that an occurrence belongs to. It turns the wall-clock times of definitions into instants. */
export class ProductionDay {
  readonly #day: number;
  readonly #firstSecond: number;

  constructor(
    private readonly scheduledAt: number,
    private readonly zone: string,
    startOfDay = '00:00',
  ) {
    const { day, second } = localTime(scheduledAt, zone);
    this.#firstSecond = secondsOf(startOfDay);
    this.#day = second < this.#firstSecond ? day - 1 : day;
  }

  bounds(): { dayStart: number; dayEnd: number } {
    const [dayStart = 0, dayEnd = 0] = [0, 1].map((days) => instantOf(this.#day + days, this.#firstSecond, this.zone));
    return { dayStart, dayEnd };
  }

  timesOf({ earliestStart, latestStart, deadline }: Moments): Times {
    return {
      ...(earliestStart !== undefined && { earliest: this.#instant(earliestStart) }),
      ...(latestStart !== undefined && { latest: this.#instant(latestStart) }),
      ...(deadline !== undefined && { deadline: this.#instant(deadline) }),
    };
  }

  #instant(text: string): number {
    const moment = parseMoment(text);
    if (moment.kind === 'after') return this.scheduledAt + moment.ms;
    const { time, days, zone = this.zone } = moment;
    const second = secondsOf(time);
    return instantOf(this.#day + days, second + (second < this.#firstSecond ? DAY_SECONDS : 0), zone);
  }
}

export interface StartLimit {
  readonly at: number;
  readonly action: NonNullable<JobDefinition['onLatestStart']>;
  readonly note: string;
}

export function earliestStartOf({ terms, marks }: Job): number | undefined {
  return marks.notBefore ?? (marks.released ? undefined : terms.earliest);
}

/** The limits on a job's first start, earliest first. A rerun has none: it would hide the failure that it answers. */
export function startLimitsOf(job: Job, occurrence: Occurrence): StartLimit[] {
  return job.attemptCount > 0 || job.marks.insisted ? [] : allStartLimits(job, occurrence);
}

export function allStartLimits({ definition, terms }: Job, { stream, terms: outer, gate }: Occurrence): StartLimit[] {
  const limits: StartLimit[] = [];
  const add = (at: number | undefined, limit: string, action: StartLimit['action'] = 'suppress'): void => {
    if (at !== undefined) limits.push({ at, action, note: `Not started by ${limit}` });
  };
  add(terms.latest, 'its latest start', definition.onLatestStart);
  if (definition.onDeadline === 'kill') add(terms.deadline, 'its deadline');
  if (stream.latestStartOf !== 'stream' || gate.phase !== 'open')
    add(outer.latest, "its stream's latest start", stream.onLatestStart);
  if (stream.carryForward === false) add(outer.dayEnd, 'the end of its day');
  return limits.sort((a, b) => a.at - b.at);
}
