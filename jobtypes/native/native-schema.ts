import { Type, type Static } from '@sinclair/typebox';
import { filledText, text } from '../../workload/definitions/field-schemas.ts';
import {
  MAX_ARGUMENT_LENGTH,
  MAX_WORKLOAD_BYTES,
  type JobTypeSchema,
} from '../../workload/definitions/workload-schema.ts';

const NativeSettings = Type.Object(
  {
    script: Type.Optional(filledText(MAX_WORKLOAD_BYTES, 'Run by /bin/sh, or by the interpreter on its #! line')),
    program: Type.Optional(
      Type.String({
        maxLength: 4096,
        pattern: '^[^-\\u0000][^\\u0000]*$',
        title: 'a path or a name on PATH, not starting with "-"',
        description: 'Run with no shell',
      }),
    ),
    args: Type.Optional(Type.Array(text(MAX_ARGUMENT_LENGTH), { maxItems: 4096 })),
  },
  { additionalProperties: false },
);
export type NativeSettings = Static<typeof NativeSettings>;

export const nativeSchema: JobTypeSchema = {
  name: 'native',
  settings: NativeSettings,
  check: ({ script, program }) =>
    (script === undefined) === (program === undefined)
      ? 'a native job takes exactly one of "script" and "program"'
      : undefined,
};
