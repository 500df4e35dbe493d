import { Type, type Static } from '@sinclair/typebox';
import { closed, filledText, text } from '../../workload/definitions/field-schemas.ts';
import {
  MAX_ARGUMENT_LENGTH,
  MAX_WORKLOAD_BYTES,
  type JobTypeSchema,
} from '../../workload/definitions/workload-schema.ts';

const DenoSettings = Type.Object(
  {
    script: Type.Optional(filledText(MAX_WORKLOAD_BYTES, 'TypeScript or JavaScript')),
    file: Type.Optional(filledText(4096, 'A module on the agent')),
    args: Type.Optional(Type.Array(text(MAX_ARGUMENT_LENGTH), { maxItems: 4096 })),
  },
  closed,
);
export type DenoSettings = Static<typeof DenoSettings>;

export const denoSchema: JobTypeSchema = {
  name: 'deno',
  settings: DenoSettings,
  check: ({ script, file }) =>
    (script === undefined) === (file === undefined) ? 'a deno job takes exactly one of "script" and "file"' : undefined,
};
