import { join } from 'node:path';
import { freeText, matches, message, type Message } from '../messages/message.ts';
import type { ReplyEntry } from './job-attributes.ts';
import type { JobTable } from './job-table.ts';
import type { Job } from './job.ts';
import { readStored } from './stored.ts';

export interface Question {
  /** Undefined takes any reply. */
  readonly values?: readonly string[];
  readonly otherwise?: string;
  readonly keepsCase?: boolean;
  readonly isFunctionCheck?: boolean;
}

/** By sequence number. */
export type ReplyList = Record<string, ReplyEntry>;

// A list that answers "retry" to a lasting fault would never end.
const MAX_AUTOMATIC_REPLIES = 100;

export function replyListFile({ work }: JobTable): string {
  return join(work, 'reply-list.json');
}

export function systemReplyList(table: JobTable): ReplyList {
  return (readStored(replyListFile(table)) as ReplyList | undefined) ?? { 10: { id: 'CPA0700', reply: 'D' } };
}

/** Gets a valid reply from a reply list, the default or the operator. */
export async function inquire(job: Job, asked: Message, question: Question): Promise<string> {
  const { values, otherwise = '*N', keepsCase, isFunctionCheck } = question;
  const { inquiryReply = isFunctionCheck ? '*DFT' : '*RQD', replies = [] } = job.attributes;
  const lists = [...replies, ...(inquiryReply === '*SYSRPYL' ? Object.values(systemReplyList(job.table)) : [])];
  let listed = job.inquiries < MAX_AUTOMATIC_REPLIES ? lists.find((entry) => fits(entry, asked))?.reply : undefined;
  job.log(asked);
  for (let text = asked.text; ; listed = undefined) {
    job.inquiries += 1;
    const given = listed ?? (inquiryReply === '*DFT' ? '*DFT' : '*RQD');
    const written = given === '*RQD' ? await askOperator(job, asked.id ? `${asked.id} ${text}` : text) : given;
    const reply = written === undefined || written === '*DFT' ? otherwise : keepsCase ? written : written.toUpperCase();
    job.log(freeText(reply, '*RPY'));
    if (values === undefined || values.includes(reply) || reply === otherwise) return reply;
    text = `${message('CPF2422', '*DIAG', reply, values.join(' ')).text} ${asked.text}`;
  }
}

async function askOperator(job: Job, text: string): Promise<string | undefined> {
  if (job.askDirectly) return job.askDirectly(text);
  const { number } = job.record;
  const key = `${number}-${job.inquiries}`;
  job.update({ inquiry: { key, text } });
  try {
    return await job.until(() => job.table.asked(number, `reply-${key}`));
  } finally {
    job.update({ inquiry: undefined });
  }
}

function fits({ id, text = '', data = '', start = 1 }: ReplyEntry, asked: Message): boolean {
  return (
    (id === '*ANY' || matches(id.toUpperCase(), asked.id)) &&
    asked.text.includes(text) &&
    asked.data.startsWith(data, start - 1)
  );
}
