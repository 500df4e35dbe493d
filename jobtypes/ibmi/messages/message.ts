import { JOB_MESSAGES } from './job-messages.ts';
import { LANGUAGE_MESSAGES } from './language-messages.ts';
import { OBJECT_MESSAGES } from './object-messages.ts';

/** By id: the severity, which becomes an exit status, and the text. The ids are IBM's, and the words Outrider's own. */
export const MESSAGES = { ...LANGUAGE_MESSAGES, ...OBJECT_MESSAGES, ...JOB_MESSAGES };
export type MessageId = keyof typeof MESSAGES;
export type MessageType =
  '*INFO' | '*COMP' | '*DIAG' | '*ESCAPE' | '*NOTIFY' | '*STATUS' | '*INQ' | '*RPY' | '*RQS' | '*CMD';

export interface Message {
  /** Empty for free text. */
  readonly id: string;
  readonly type: MessageType;
  readonly severity: number;
  readonly text: string;
  readonly data: string;
  /** The message file, if it is not the system's. */
  readonly file?: { readonly library: string; readonly name: string };
}

/** An escape message on its way up the call stack. */
export class Escape extends Error {
  /** The frame that sent it to its caller, and so must not monitor it. */
  readonly passes?: unknown;
  /** For a function check: the escape that began it, and where. */
  readonly origin?: { readonly sent: Message; readonly place: string };
  /** The exit code of the program that failed. */
  readonly userCode?: number;

  constructor(
    readonly sent: Message,
    details: Pick<Escape, 'passes' | 'origin' | 'userCode'> = {},
  ) {
    const { sent: first = sent, place } = details.origin ?? {};
    super(`${first.id}: ${first.text}${place ? ` (not monitored in ${place})` : ''}`);
    ({ passes: this.passes, origin: this.origin, userCode: this.userCode } = details);
  }
}

/** In the message's data, each value is padded to the ten characters of a name. */
export function message(id: MessageId, type: MessageType, ...values: string[]): Message {
  const [severity, text] = MESSAGES[id];
  const data = values.map((value) => (values.length > 1 ? value.padEnd(10) : value)).join('');
  return { id, type, severity, text: filledIn(text, values), data };
}

export function escape(id: MessageId, ...values: string[]): Escape {
  return new Escape(message(id, '*ESCAPE', ...values));
}

export function freeText(text: string, type: MessageType): Message {
  return { id: '', type, severity: type === '*INQ' ? 99 : 0, text, data: text };
}

export function filledIn(text: string, values: readonly string[]): string {
  return text.replace(/&(\d+)/g, (_, number: string) => (values[Number(number) - 1] ?? '').trimEnd());
}

/** CPF2100 stands for CPF21xx, and CPF0000 for every CPF message. */
export function matches(pattern: string, id: string): boolean {
  return id !== '' && id.startsWith(pattern.replace(/0000$|00$/, ''));
}
