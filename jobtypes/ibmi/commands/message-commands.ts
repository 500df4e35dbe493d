import { copyFileSync } from 'node:fs';
import type { Arguments } from '../cl/arguments.ts';
import type { Frame } from '../cl/frame.ts';
import { asInteger, asText, whole } from '../cl/values.ts';
import {
  escape,
  Escape,
  filledIn,
  freeText,
  MESSAGES,
  type Message,
  type MessageId,
  type MessageType,
} from '../messages/message.ts';
import { readStored, store } from '../system/stored.ts';
import { createObject, deleter, existing, newPlace, OUTPUT, type Family } from './command.ts';
import { tellOperator } from './operator-commands.ts';

interface Description {
  readonly text: string;
  readonly severity: number;
  /** The length of each value in the message's data. */
  readonly fields: readonly number[];
}
type MessageFile = Record<string, Description | undefined>;

const TYPE_CODES: Partial<Record<MessageType, string>> = {
  '*COMP': '01',
  '*DIAG': '02',
  '*INFO': '04',
  '*INQ': '05',
  '*RQS': '08',
  '*NOTIFY': '14',
  '*ESCAPE': '15',
};

/** One that was left on its queue is old, and is not received again. */
const received = new WeakSet<Message>();

export const MESSAGE_COMMANDS: Family = {
  SNDPGMMSG: {
    takes: 'MSG MSGID MSGF MSGDTA ; TOPGMQ TOMSGQ TOUSR MSGTYPE=*INFO|*COMP|*DIAG|*ESCAPE|*NOTIFY|*STATUS|*RQS CCSID~',
    run(args, frame) {
      const sent = composed(args, args.text('MSGTYPE') as MessageType, frame);
      const isException = ['*ESCAPE', '*NOTIFY', '*STATUS'].includes(sent.type);
      if (isException && sent.id === '') throw args.fault('MSGID', `is needed for MSGTYPE(${sent.type})`);
      const isForOperator = args.has('TOUSR') || args.stated('TOMSGQ', '*TOPGMQ') !== undefined;
      if (isException && isForOperator)
        throw args.fault('MSGTYPE', `cannot be ${sent.type} for a message queue or a user`);
      const to = queueOf(args, 'TOPGMQ', '*PRV', frame);
      if (sent.type === '*ESCAPE' || (isException && to?.monitors(sent)))
        throw new Escape(sent, { passes: to === frame ? undefined : frame });
      if (sent.type === '*STATUS') return;
      if (isForOperator) tellOperator(sent, frame);
      else if (to) to.receive(sent);
      else frame.job.log(sent);
    },
  },
  RCVMSG: {
    takes: `PGMQ MSGQ=*PGMQ MSGTYPE=*ANY|*EXCP|*COMP|*DIAG|*INFO|*FIRST|*LAST -MSGKEY WAIT=0 ; RMV=*YES|*NO|*KEEPEXCP
      MSG MSGLEN MSGID MSGDTA MSGDTALEN MSGF MSGFLIB SNDMSGFLIB SEV RTNTYPE CCSID~`,
    run(args, frame) {
      const { messages = [] } = queueOf(args, 'PGMQ', '*SAME', frame) ?? {};
      const kind = args.text('MSGTYPE');
      const isWanted = (one: Message): boolean =>
        ['*FIRST', '*LAST'].includes(kind) ||
        (!received.has(one) &&
          ['*ANY', one.type === '*ESCAPE' || one.type === '*NOTIFY' ? '*EXCP' : one.type].includes(kind));
      const index =
        kind === '*EXCP' || kind === '*LAST' ? messages.findLastIndex(isWanted) : messages.findIndex(isWanted);
      const {
        id = '',
        text = '',
        data = '',
        severity = 0,
        type,
        file = { name: 'QCPFMSG', library: 'QSYS' },
      } = messages[index] ?? {};
      for (const one of messages.slice(index, index + 1)) received.add(one);
      if (index >= 0 && args.text('RMV') !== '*NO') messages.splice(index, 1);
      const [name, library] = id === '' ? ['', ''] : [file.name, file.library];
      args.give({
        ...{
          MSG: text,
          MSGLEN: whole(text.length),
          MSGID: id,
          MSGDTA: data,
          MSGDTALEN: whole(data.length),
          SEV: whole(severity),
        },
        ...{ MSGF: name, MSGFLIB: library, SNDMSGFLIB: library, RTNTYPE: (type && TYPE_CODES[type]) ?? '' },
      });
    },
  },
  RMVMSG: {
    takes: 'PGMQ MSGQ=*PGMQ ; CLEAR!=*ALL',
    run: (args, frame) => queueOf(args, 'PGMQ', '*SAME', frame)?.messages.splice(0),
  },
  CRTMSGF: {
    takes: 'MSGF! ; TEXT~ AUT~ SIZE~ CCSID~',
    run: (args, frame) => createObject(newPlace(args, 'MSGF', 'MSGF', frame), {}),
  },
  DLTMSGF: deleter('MSGF', 'MSGF'),
  ADDMSGD: {
    takes: 'MSGID! MSGF! MSG! ; SECLVL~ SEV FMT',
    run(args, frame) {
      const [{ path }, id, format] = [existing(args, 'MSGF', 'MSGF', frame), args.text('MSGID'), args.list('FMT')];
      const file = readStored(path) as MessageFile;
      if (!/^[A-Z][A-Z0-9]{2}[0-9A-F]{4}$/.test(id)) throw args.fault('MSGID', 'must be such as USR0001');
      if (file[id]) throw escape('CPF2412', id);
      const odd = format.find((one, index) => index % 2 === 0 && one !== '*CHAR' && one !== '*NONE');
      if (odd) throw args.unsupported('FMT', odd);
      const fields = format.filter((_, index) => index % 2 === 1).map(asInteger);
      store(path, { ...file, [id]: { text: args.text('MSG'), severity: args.number('SEV', 0, 99), fields } });
    },
  },
  DSPJOBLOG: {
    takes: `JOB=* ${OUTPUT}`,
    run: (_args, { job }) => copyFileSync(job.logFile, job.spool.open('QPJOBLOG')),
  },
};

/** The message that MSG, or MSGID with MSGF and MSGDTA, describe. */
export function composed(args: Arguments, type: MessageType, { job }: Frame): Message {
  if (args.has('MSG') === args.has('MSGID')) throw args.fault('MSG', 'or else MSGID must be given');
  if (args.has('MSG')) return freeText(args.text('MSG'), type);
  const [id, wanted, data] = [
    args.text('MSGID'),
    args.object('MSGF', '*LIBL', 'QCPFMSG'),
    asText(args.value('MSGDTA') ?? ''),
  ];
  const found = job.objects.find(wanted, 'MSGF');
  if (found === undefined) throw escape('CPF2407', wanted.name, wanted.library);
  const description =
    (readStored(found.path) as MessageFile)[id] ?? (found.name === 'QCPFMSG' ? supplied(id) : undefined);
  if (description === undefined) throw escape('CPF2419', id, found.name);
  let at = 0;
  const values = description.fields.map((length) => data.slice(at, (at += length)));
  const text = filledIn(description.text, values).replace(/: \.$/, '.');
  return { id, type, severity: description.severity, text, data, file: { library: found.library, name: found.name } };
}

/** A real QCPFMSG has tens of thousands of messages. One that is not known here is sent with its data as its text. */
function supplied(id: string): Description | undefined {
  const [severity, text] = id in MESSAGES ? MESSAGES[id as MessageId] : [40, '&1'];
  const count = new Set(text.match(/&\d/g)).size;
  const fields = Array.from({ length: count }, (_, index) => (index === count - 1 ? Infinity : 10));
  return /^[A-Z]{3}[0-9A-F]{4}$/.test(id) ? { severity, text, fields } : undefined;
}

/** Undefined for the job's external queue. */
function queueOf(args: Arguments, keyword: string, otherwise: string, frame: Frame): Frame | undefined {
  const [relation = otherwise, program = '*'] = args.list(keyword);
  if (!['*PRV', '*SAME', '*EXT'].includes(relation) || program !== '*')
    throw args.unsupported(keyword, args.list(keyword).join(' '));
  return relation === '*EXT' ? undefined : relation === '*SAME' ? frame : (frame.caller ?? frame);
}
