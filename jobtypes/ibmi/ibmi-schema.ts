import { Type, type Static } from '@sinclair/typebox';
import { closed, filledText, oneOf, text } from '../../workload/definitions/field-schemas.ts';
import type { JobTypeSchema } from '../../workload/definitions/workload-schema.ts';
import { messageOf } from '../../workload/problem.ts';
import { MAX_SOURCE_BYTES, parseSource } from './cl/parse.ts';
import { MAX_COMMAND_LENGTH } from './cl/source-lines.ts';
import { readRequest, statementIn } from './request.ts';

const Reply = Type.Object(
  {
    id: Type.String({ pattern: '^([A-Za-z][A-Za-z0-9]{6}|\\*ANY)$', title: 'a message id such as CPA0701, or *ANY' }),
    text: Type.Optional(text(1000, "What the message's text must hold")),
    reply: filledText(132, 'The reply, *DFT for the default, or *RQD to ask the operator'),
  },
  closed,
);

const IbmiSettings = Type.Object(
  {
    command: Type.Optional(filledText(MAX_COMMAND_LENGTH, 'A CL command, SUBMIT: or FILEWATCH:')),
    source: Type.Optional(filledText(MAX_SOURCE_BYTES, 'A CL program, for the emulation')),
    profile: Type.Optional(
      Type.String({
        pattern: '^[A-Za-z$#@][\\w$#@.]{0,9}$',
        title: 'the name of a user profile',
        description: "For the emulation. Default: the job's user",
      }),
    ),
    unmonitored: Type.Optional(
      oneOf(['abend', 'wait'], 'What an escape message with no MONMSG leads to. Default: abend'),
    ),
    replies: Type.Optional(Type.Array(Reply, { maxItems: 100, description: 'Automatic replies to inquiries' })),
  },
  closed,
);
export type IbmiSettings = Static<typeof IbmiSettings>;

export const ibmiSchema: JobTypeSchema = {
  name: 'ibmi',
  settings: IbmiSettings,
  check: ({ command, source }) =>
    (command === undefined) === (source === undefined)
      ? 'an ibmi job takes exactly one of "command" and "source"'
      : undefined,
  // Only a warning: IBM's scheduler stores such a definition too, and the job fails when it is due.
  advise({ command, source = '' }: IbmiSettings) {
    try {
      if (command === undefined) parseSource(source);
      else statementIn(readRequest(command));
      return undefined;
    } catch (error) {
      return `this job will fail: ${messageOf(error)}`;
    }
  },
};
