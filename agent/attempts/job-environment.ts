import { delimiter } from 'node:path';
import { INSTALL_FOLDER, JOB_PATH_FOLDER } from '../../host/installation.ts';
import { SYSTEM_PATH } from '../../jobtypes/sandbox/grants.ts';
import { jobOf, occurrenceOf } from '../../workload/ids.ts';
import type { Assignment } from '../../workload/plan/assignment.ts';
import { wallClock } from '../../workload/wall-clock.ts';

// The only variables that pass from the agent to its jobs: locale, zone, library paths and two of IBM's.
const INHERITED = ['LANG', 'LC_ALL', 'TZ', 'LD_LIBRARY_PATH', 'LIBPATH', 'SHLIB_PATH', 'UNISON_DIR', 'TWS_TISDIR'];
const SECONDS_A_DAY = 86_400;

/** The part of the environment that is the same for every job of an agent. */
export function agentEnvironment(agent: string, own: NodeJS.ProcessEnv, home = INSTALL_FOLDER): Record<string, string> {
  const inherited = INHERITED.flatMap((name) => (own[name] === undefined ? [] : [[name, own[name]] as const]));
  return {
    PATH: [process.platform === 'win32' ? (own.PATH ?? '') : SYSTEM_PATH, JOB_PATH_FOLDER].join(delimiter),
    OUTRIDER_NODE: process.execPath,
    UNISON_CPU: agent,
    UNISON_HOST: agent,
    UNISONHOME: home,
    UNISON_DIR: home,
    UNISON_EXEC_PATH: '',
    TWS_TISDIR: home,
    TWS_PROMOTED_JOB: 'No',
    MAESTRO_OUTPUT_STYLE: 'LONG',
    ...Object.fromEntries(inherited),
  };
}

/** The variables that describe one attempt, followed by the job's own. */
export function attemptEnvironment(
  assignment: Assignment,
  agent: string,
  jobNumber: number,
  logFile: string,
): Record<string, string> {
  const { attempt, job, timezone, files } = assignment;
  const { year, month, day, hour, minute } = wallClock(assignment.scheduledAt, timezone);
  const epoch = Date.UTC(Number(year), Number(month) - 1, Number(day)) / 1000;
  return {
    UNISON_JOB: `${agent}#${occurrenceOf(attempt)}.${job.name}`,
    UNISON_JOBNUM: String(jobNumber),
    UNISON_SCHED: assignment.stream,
    UNISON_SCHED_ID: occurrenceOf(attempt),
    UNISON_SCHED_IA: `${year}${month}${day}${hour}${minute}`,
    UNISON_SCHED_DATE: `${year.slice(2)}${month}${day}`,
    UNISON_SCHED_EPOCH: String(epoch),
    TIVOLI_JOB_DATE: `${year}${month}${day}`,
    UNISON_MASTER: assignment.master,
    // IBM counts its daily plans. Outrider's plan is continuous, so it counts days.
    UNISON_RUN: String(epoch / SECONDS_A_DAY),
    UNISON_SYM: String(assignment.position),
    UNISON_STDLIST: logFile,
    OUTRIDER_JOB_ID: jobOf(attempt),
    OUTRIDER_ATTEMPT_ID: attempt,
    ...(files && { OUTRIDER_FILE: files[0], OUTRIDER_FILE_COUNT: String(files.length) }),
    ...job.env,
  };
}
