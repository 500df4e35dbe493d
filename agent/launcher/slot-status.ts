import { readFileSync, truncateSync, writeFileSync } from 'node:fs';

/**
 * What a slot's status file says about one of its jobs. The records, one a line, with the job's number in the slot:
 *
 *     R n       the job's process waits for its request     S n      the job is being started
 *     N n       the agent left without sending one          E n rc   the process ended
 *     D n, I n  the folder or the input was unusable        L        output was lost
 *     K n 0|1   the agent signalled the job; 1 if the job handles SIGTERM
 *
 * Before each E come the two lines of the shell's `times`. The second is the processor time of all the slot's jobs so far.
 */
export interface JobRecords {
  /** The last step before the job's own program. Undefined when the file does not go back that far. */
  stage?: 'R' | 'S' | 'N' | 'D' | 'I';
  code?: number;
  signalled?: { handled: boolean };
  cpuMs?: number;
  outputLost: boolean;
  /** What the shell itself printed, such as "Terminated". */
  messages: string[];
}

/** So many keep the file within its first disk block, where a full disk cannot refuse a result. */
export const JOBS_IN_STATUS_FILE = 50;

const TIMES = /^(\d+)m([\d.,]+)s +(\d+)m([\d.,]+)s$/;

export function readJobRecords(statusFile: string, number: number): JobRecords {
  const records: JobRecords = { outputLost: false, messages: [] };
  let [usedMs, usedBeforeMs] = [NaN, number === 1 ? 0 : NaN];
  // The text after the last line feed is a record still being written.
  for (const line of statusFile
    .slice(statusFile.indexOf(`\nR ${number - 1}\n`) + 1)
    .split('\n')
    .slice(0, -1)) {
    const [, kind, job, value] = /^([RSNDIEK]) (\d+)(?: (\d+))?$/.exec(line) ?? [];
    const times = kind === undefined ? TIMES.exec(line) : null;
    if (kind === 'E' && Number(job) === number - 1) usedBeforeMs = usedMs;
    if (kind === 'E' && Number(job) === number && usedMs >= usedBeforeMs)
      records.cpuMs = Math.round(usedMs - usedBeforeMs);
    if (times) usedMs = millisecondsOf(times[1], times[2]) + millisecondsOf(times[3], times[4]);
    else if (line === 'L') records.outputLost ||= records.stage !== undefined;
    else if (kind === undefined) {
      if (records.stage !== undefined && records.code === undefined) records.messages.push(line);
    } else if (Number(job) !== number) continue;
    else if (kind === 'E') records.code = value === undefined ? undefined : Number(value);
    else if (kind === 'K') records.signalled ??= { handled: value === '1' };
    else records.stage = kind as JobRecords['stage'];
  }
  return records;
}

/** Between two jobs: keeps only the last one's records, in the block that the file has. Returns whether it could. */
export function trimStatusFile(path: string): boolean {
  try {
    const all = readFileSync(path);
    const last = all.subarray(all.lastIndexOf('\nR ') + 1);
    writeFileSync(path, last, { flag: 'r+' });
    truncateSync(path, last.length);
    return true;
  } catch {
    return false;
  }
}

export function signalledRecord(number: number, handled: boolean): string {
  return `K ${number} ${Number(handled)}\n`;
}

/** What slot.sh prints after a job's output. */
export function endMarker(secret: string, number: number): Buffer {
  return Buffer.from(`\x1e${secret} ended ${number}\x1e`);
}

function millisecondsOf(minutes = '', seconds = ''): number {
  return (Number(minutes) * 60 + Number(seconds.replace(',', '.'))) * 1000;
}
