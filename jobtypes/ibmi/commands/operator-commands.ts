import { appendFileSync, existsSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Frame } from '../cl/frame.ts';
import { asInteger } from '../cl/values.ts';
import { escape, freeText, type Message, type MessageType } from '../messages/message.ts';
import { linesOf } from '../system/files.ts';
import { inquire, replyListFile, systemReplyList } from '../system/inquiries.ts';
import { qualified } from '../system/job-table.ts';
import { liveJobs } from '../system/presence.ts';
import { store } from '../system/stored.ts';
import { OUTPUT, type Family } from './command.ts';
import { composed } from './message-commands.ts';

const MAX_QUEUE_BYTES = 1024 * 1024;

/** The emulation has one operator, who gets the messages for every queue and user. */
export const OPERATOR_COMMANDS: Family = {
  SNDMSG: {
    takes: 'MSG! TOMSGQ~ TOUSR~ MSGTYPE=*INFO ; CCSID~',
    run: (args, frame) => tellOperator(freeText(args.text('MSG'), '*INFO'), frame),
  },
  SNDUSRMSG: {
    takes: 'MSG ; MSGID MSGF MSGDTA VALUES DFT MSGTYPE=*INQ|*INFO TOMSGQ~ TOUSR~ MSGRPY TRNTBL CCSID~',
    async run(args, frame) {
      const sent = composed(args, args.text('MSGTYPE') as MessageType, frame);
      const values = args.list('VALUES').filter((value) => value !== '*NONE');
      if (sent.type === '*INFO') tellOperator(sent, frame);
      else {
        const question = { values: values.length > 0 ? values : undefined, otherwise: args.stated('DFT', '*MSGDFT') };
        args.give({
          MSGRPY: await inquire(frame.job, sent, { ...question, keepsCase: args.text('TRNTBL') === '*NONE' }),
        });
      }
    },
  },
  DSPMSG: {
    takes: `MSGQ~ ${OUTPUT}`,
    async run(_args, frame) {
      const open = (await liveJobs(frame.job.table)).flatMap((job) =>
        job.inquiry ? `Awaits a reply, key ${job.inquiry.key}, from ${qualified(job)}: ${job.inquiry.text}` : [],
      );
      const path = queueFile(frame);
      frame.job.spool.print('QPDSPMSG', [
        'Messages for the operator',
        ...(existsSync(path) ? linesOf(path) : []),
        ...open,
      ]);
    },
  },
  SNDRPY: {
    takes: 'MSGKEY! MSGQ~ RPY ; RMV~',
    run(args, { job: { table } }) {
      const key = args.text('MSGKEY');
      const asker = table.read(key.slice(0, 6));
      if (asker?.inquiry?.key !== key) throw escape('CPF2410', key);
      table.ask(asker.number, `reply-${key}`, args.text('RPY', '*DFT'));
    },
  },
  ADDRPYLE: {
    takes: 'SEQNBR! MSGID! ; CMPDTA RPY DUMP~',
    run(args, { job: { table } }) {
      const [list, number, [data, start = '1']] = [
        systemReplyList(table),
        args.number('SEQNBR', 1, 9999),
        args.list('CMPDTA'),
      ];
      if (number in list) throw escape('CPF2555', String(number));
      const entry = {
        id: args.text('MSGID'),
        reply: args.text('RPY', '*DFT'),
        ...(data !== '*NONE' && { data, start: asInteger(start) }),
      };
      store(replyListFile(table), { ...list, [number]: entry });
    },
  },
  RMVRPYLE: {
    takes: 'SEQNBR!',
    run(args, { job: { table } }) {
      const number = String(args.number('SEQNBR', 1, 9999));
      const { [number]: removed, ...rest } = systemReplyList(table);
      if (removed === undefined) throw escape('CPF2556', number);
      store(replyListFile(table), rest);
    },
  },
};

export function tellOperator(sent: Message, frame: Frame): void {
  const path = queueFile(frame);
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_QUEUE_BYTES) renameSync(path, `${path}.old`);
  appendFileSync(path, `${new Date().toISOString()}  ${frame.job.name}  ${sent.text.replaceAll('\0', ' ')}\n`);
  frame.job.log(sent);
}

function queueFile({ job }: Frame): string {
  return join(job.table.work, 'QSYSOPR');
}
