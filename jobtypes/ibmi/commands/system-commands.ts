import { hostname } from 'node:os';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { whole, type Value } from '../cl/values.ts';
import { escape } from '../messages/message.ts';
import { DATE_FORMATS, readDate, writeDate } from '../system/dates.ts';
import { systemVariables, systemVariablesFile } from '../system/environment.ts';
import { defaultAttributes } from '../system/job-attributes.ts';
import { nameFrom } from '../system/names.ts';
import { exclusively } from '../system/presence.ts';
import { store } from '../system/stored.ts';
import type { Family } from './command.ts';

const FORMATS = DATE_FORMATS.join('|');
const SEPARATORS: Record<string, string | undefined> = { '*JOB': '/', '*SYSVAL': '/', '*NONE': '', '*BLANK': ' ' };
const LEVEL = 'LEVEL=*JOB|*SYS';

export const SYSTEM_COMMANDS: Family = {
  RTVSYSVAL: {
    takes: 'SYSVAL! RTNVAR!',
    run(args) {
      const value = systemValues()[args.name('SYSVAL')];
      if (value === undefined) throw args.unsupported('SYSVAL', args.name('SYSVAL'));
      args.give({ RTNVAR: value });
    },
  },
  RTVNETA: { takes: '; SYSNAME!', run: (args) => args.give({ SYSNAME: nameFrom(hostname()).slice(0, 8) }) },
  CVTDAT: {
    takes: `DATE! TOVAR! FROMFMT=${FORMATS} TOFMT=${FORMATS} TOSEP`,
    run(args) {
      const separator = args.text('TOSEP', '*JOB');
      const date = readDate(
        args.text('DATE').padStart(args.text('FROMFMT').includes('JUL') ? 5 : 6, '0'),
        args.text('FROMFMT'),
      );
      args.giveWhole('TOVAR', writeDate(date, args.text('TOFMT'), SEPARATORS[separator] ?? separator));
    },
  },
  ADDENVVAR: {
    takes: `ENVVAR! VALUE ; ${LEVEL} REPLACE=*NO|*YES CCSID~`,
    run: (args, frame) =>
      setVariable(
        args,
        frame,
        args.text('REPLACE') === '*YES' ? undefined : false,
        args.stated('VALUE', '*NULL') ?? '',
      ),
  },
  CHGENVVAR: {
    takes: `ENVVAR! VALUE! ; ${LEVEL} CCSID~`,
    run: (args, frame) => setVariable(args, frame, true, args.stated('VALUE', '*NULL') ?? ''),
  },
  RMVENVVAR: { takes: `ENVVAR! ; ${LEVEL}`, run: (args, frame) => setVariable(args, frame, true, undefined) },
};

/** `mustExist` is undefined where either will do. With no value, the variable is removed. */
function setVariable(
  args: Arguments,
  { job }: Frame,
  mustExist: boolean | undefined,
  value: string | undefined,
): Promise<void> {
  const [name, isSystem] = [args.text('ENVVAR'), args.text('LEVEL') === '*SYS'];
  if (!/^[^=\s\0]+$/.test(name) || name === '__proto__')
    throw args.fault('ENVVAR', 'must be a name with no blank and no =');
  return exclusively(job.table, job.record.number, () => {
    const variables = isSystem ? systemVariables(job.table) : job.attributes.variables;
    if (mustExist === !Object.hasOwn(variables, name)) throw escape(mustExist ? 'CPFA981' : 'CPFA980', name);
    if (value === undefined) Reflect.deleteProperty(variables, name);
    else variables[name] = value;
    if (isSystem) store(systemVariablesFile(job.table), variables);
  });
}

function systemValues(): Record<string, Value | undefined> {
  const [now, { date, libraries }] = [new Date(), defaultAttributes()];
  const [time, [year = '', month, day]] = [now.toTimeString().slice(0, 8).split(':'), date.split('-')];
  const milliseconds = String(now.getMilliseconds()).padStart(3, '0');
  const names = (list: string[]): string => list.map((name) => name.padEnd(10)).join('');
  return {
    ...{
      QDATE: writeDate(date, '*SYSVAL'),
      QYEAR: year.slice(2),
      QMONTH: month,
      QDAY: day,
      QCENTURY: '1',
      QDATFMT: 'MDY',
      QDATSEP: '/',
    },
    ...{ QTIME: time.join('') + milliseconds, QHOUR: time[0], QMINUTE: time[1], QSECOND: time[2], QTIMSEP: ':' },
    QDATETIME: `${date.replaceAll('-', '')}${time.join('')}${milliseconds}000`,
    QDAYOFWEEK: `*${now.toDateString().slice(0, 3).toUpperCase()}`,
    ...{ QSYSLIBL: names(libraries.system), QUSRLIBL: names(libraries.user), QCCSID: whole(37), QDECFMT: ' ' },
  };
}
