import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { whole } from '../cl/values.ts';
import { escape } from '../messages/message.ts';
import { readDate, writeDate } from '../system/dates.ts';
import { described } from '../system/descriptions.ts';
import { qualified, type JobRecord, type JobTable } from '../system/job-table.ts';
import { liveJobs } from '../system/presence.ts';
import { enqueue, launch } from '../system/submit.ts';
import { OUTPUT, type Command, type Family } from './command.ts';
import { SBMJOB } from './sbmjob-parameters.ts';

const DAY_MS = 86_400_000;

const listing: Command = {
  takes: OUTPUT,
  async run(_args, { job: { table, spool } }) {
    const live = new Set((await liveJobs(table)).map(({ number }) => number));
    const submitted = table.all().filter(({ queue }) => queue);
    const rows = submitted.map((job) => [
      qualified(job),
      job.end || live.has(job.number) ? stateOf(job, table) : 'LOST',
      String(job.end?.endCode ?? ''),
    ]);
    spool.printTable('QPDSPSBJ', 'Submitted jobs', [['Job', 'Status', 'End code'], ...rows]);
  },
};

export const JOB_COMMANDS: Family = {
  SBMJOB: { takes: SBMJOB, run: async (args, frame) => launch(await enqueue(args, frame), frame) },
  DLYJOB: {
    takes: 'DLY RSMTIME',
    run(args, { job }) {
      if (args.has('DLY') === args.has('RSMTIME')) throw args.fault('DLY', 'or else RSMTIME must be given');
      if (args.has('DLY')) return job.delay(args.number('DLY', 0, 999_999) * 1000);
      const [, hour, minute, second = 0] =
        /^([01]\d|2[0-3]):?([0-5]\d)(?::?([0-5]\d))?$/.exec(args.text('RSMTIME')) ?? [];
      if (hour === undefined) throw args.fault('RSMTIME', 'must be a time such as 183000');
      return job.delay(
        (new Date().setHours(Number(hour), Number(minute), Number(second), 0) - Date.now() + DAY_MS) % DAY_MS,
      );
    },
  },
  RTVJOBA: {
    takes:
      'JOB USER NBR ; CURUSER TYPE SUBTYPE DATE CYMDDATE DATFMT DATSEP SWS CURLIB USRLIBL SYSLIBL OUTQ OUTQLIB INQMSGRPY LOGLVL LOGSEV LOGTYPE LOGCLPGM RTNCDE ENDSTS CCSID',
    run(args, { job: { record, attributes, codes } }) {
      const { libraries, log, date, outputQueue = 'QGPL/QPRINT' } = attributes;
      const names = (list: string[]): string => list.map((name) => name.padEnd(11)).join('');
      const [queue = '', queueLibrary = '*LIBL'] = outputQueue.split('/').reverse();
      args.give({
        ...{
          JOB: record.name,
          USER: record.user,
          CURUSER: record.currentUser ?? record.user,
          NBR: record.number,
          TYPE: '0',
          SUBTYPE: '*',
          ENDSTS: '0',
        },
        ...{
          DATE: writeDate(date, '*JOB'),
          CYMDDATE: writeDate(date, '*CYMD'),
          DATFMT: '*MDY',
          DATSEP: '/',
          SWS: attributes.switches,
        },
        ...{ CURLIB: libraries.current ?? '*NONE', USRLIBL: names(libraries.user), SYSLIBL: names(libraries.system) },
        ...{
          OUTQ: queue,
          OUTQLIB: queueLibrary,
          INQMSGRPY: attributes.inquiryReply ?? '*DFT',
          RTNCDE: whole(codes.program),
          CCSID: whole(37),
        },
        ...{
          LOGLVL: String(log[0]),
          LOGSEV: whole(log[1]),
          LOGTYPE: log[2],
          LOGCLPGM: attributes.logsCommands ? '*YES' : '*NO',
        },
      });
    },
  },
  CHGJOB: {
    takes:
      'JOB=* ; SWS DATE LOG LOGCLPGM=*SAME|*YES|*NO INQMSGRPY=*SAME|*RQD|*DFT|*SYSRPYL OUTQ RUNPTY~ TIMESLICE~ OUTPTY~ PRTDEV~ PRTTXT~ STSMSG~ BRKMSG~ JOBMSGQFL~ LOGOUTPUT~ CCSID~',
    run(args, { job: { attributes } }) {
      const [{ switches, log }, date] = [attributes, args.stated('DATE', '*SAME')];
      Object.assign(
        attributes,
        described(args, { switches, log }),
        date === undefined ? {} : { date: readDate(date, '*JOB') },
      );
    },
  },
  HLDJOB: {
    takes: 'JOB! SPLFILE~',
    run: async (args, frame) => frame.job.table.ask(await liveJobIn(args, frame), 'held'),
  },
  RLSJOB: { takes: 'JOB!', run: async (args, frame) => frame.job.table.withdraw(await liveJobIn(args, frame), 'held') },
  ENDJOB: {
    takes: 'JOB! OPTION~ DELAY~ SPLFILE=*NO ; LOGLMT~',
    async run(args, frame) {
      const { job } = frame;
      job.table.ask(await liveJobIn(args, frame), 'end', job.record.user);
      // It may have ended itself.
      await job.delay(0);
    },
  },
  WRKACTJOB: {
    takes: `${OUTPUT} ; RESET~ SBS~`,
    async run(_args, { job: { table, spool } }) {
      const active = await liveJobs(table, ({ status }) => status === 'ACTIVE');
      const rows = active.map((job) => [job.name, job.user, job.number, stateOf(job, table), job.command.slice(0, 60)]);
      spool.printTable('QPDSPAJB', 'Active jobs', [['Job', 'User', 'Number', 'Status', 'Function'], ...rows]);
    },
  },
  WRKSBMJOB: { ...listing, takes: `SBMFROM~ ${OUTPUT}` },
};

export function stateOf({ number, status, inquiry }: JobRecord, table: JobTable): string {
  return status !== 'OUTQ' && table.asked(number, 'held') !== undefined ? 'HLD' : inquiry ? 'MSGW' : status;
}

/** The jobs that `*`, NAME, USER/NAME or NUMBER/USER/NAME can mean. */
export function jobsNamed(written: string, { job }: Frame): JobRecord[] {
  const jobs =
    written === '*' ? [job.record] : job.table.all().filter((other) => `/${qualified(other)}`.endsWith(`/${written}`));
  if (jobs.length === 0) throw escape('CPF1321', written);
  return jobs;
}

async function liveJobIn(args: Arguments, frame: Frame): Promise<string> {
  const named = new Set(jobsNamed(args.text('JOB'), frame).map(({ number }) => number));
  const [job, second] = await liveJobs(frame.job.table, ({ number }) => named.has(number));
  if (job === undefined || second) throw escape(second ? 'CPF1332' : 'CPF1362', args.text('JOB'));
  return job.number;
}
