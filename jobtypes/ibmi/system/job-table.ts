import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent } from '../../../host/durable-file.ts';
import type { Inquiry } from '../../../workload/plan/records.ts';
import { errorCode } from '../../../workload/problem.ts';
import type { JobAttributes } from './job-attributes.ts';
import { WORK_FOLDER, type ObjectName } from './names.ts';
import { readStored, store } from './stored.ts';

/** What any job can see of another. Only the process that runs the job writes it. */
export interface JobRecord {
  readonly number: string;
  readonly user: string;
  /** The profile that it acts as, if that is another. */
  readonly currentUser?: string;
  readonly name: string;
  readonly status: 'JOBQ' | 'ACTIVE' | 'OUTQ';
  readonly command: string;
  readonly attributes: JobAttributes;
  readonly submittedAt: number;
  readonly queue?: ObjectName;
  readonly priority?: number;
  /** The numbers of the jobs that it has submitted. */
  readonly children?: readonly string[];
  readonly inquiry?: Inquiry;
  readonly end?: JobEnd;
}

export interface JobEnd {
  /** As in CPF1164: 0 normal, 20 an escape, 30 a fault of the emulation, 40 ended on its queue, 50 ended while active. */
  readonly endCode: number;
  readonly exitStatus: number;
  readonly cause?: string;
}

/** What other jobs ask of one: each is a file in its folder. */
export type Request = 'held' | 'end' | `reply-${string}`;

// A job's spooled files stay until this many later jobs have been numbered.
const KEPT_JOBS = 1000;
const LAST_NUMBER = 999_999;

/** A system's jobs: a folder for each, named by its number. */
export class JobTable {
  readonly work: string;

  constructor(readonly root: string) {
    this.work = join(root, WORK_FOLDER);
  }

  add(job: Omit<JobRecord, 'number'>): JobRecord {
    const hint = join(this.work, 'last-number');
    for (let last = Number(readIfPresent(hint)) || 0; ;) {
      last = (last % LAST_NUMBER) + 1;
      const record = { number: padded(last), ...job };
      try {
        mkdirSync(this.folderOf(record.number));
      } catch (error) {
        if (errorCode(error) === 'EEXIST') continue;
        throw error;
      }
      writeFileSync(hint, String(last));
      this.save(record);
      this.#forget(padded(((last + LAST_NUMBER - KEPT_JOBS - 1) % LAST_NUMBER) + 1));
      return record;
    }
  }

  save(record: JobRecord): void {
    store(join(this.folderOf(record.number), 'job.json'), record);
  }

  read(number: string): JobRecord | undefined {
    return /^\d{6}$/.test(number)
      ? (readStored(join(this.folderOf(number), 'job.json')) as JobRecord | undefined)
      : undefined;
  }

  all(): JobRecord[] {
    return readdirSync(join(this.work, 'jobs'))
      .sort()
      .flatMap((number) => this.read(number) ?? []);
  }

  folderOf(number: string): string {
    return join(this.work, 'jobs', number);
  }

  ask(number: string, request: Request, text = ''): void {
    store(join(this.folderOf(number), request), text);
  }

  asked(number: string, request: Request): string | undefined {
    return readStored(join(this.folderOf(number), request)) as string | undefined;
  }

  withdraw(number: string, request: Request): void {
    rmSync(join(this.folderOf(number), request), { force: true });
  }

  #forget(number: string): void {
    if (!existsSync(join(this.work, 'live', number))) rmSync(this.folderOf(number), { recursive: true, force: true });
  }
}

export function qualified({ number, user, name }: JobRecord): string {
  return `${number}/${user}/${name}`;
}

function padded(number: number): string {
  return String(number).padStart(6, '0');
}
