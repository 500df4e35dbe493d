import { Type, type Static, type TSchema, type TString, type TUnsafe } from '@sinclair/typebox';
import { DURATION_PATTERN, DURATION_RULE } from '../duration.ts';
import { WORKSTATION_PATTERN, WORKSTATION_RULE } from '../names.ts';
import { SIZE_PATTERN, SIZE_RULE } from '../size.ts';

// A schema's `title` completes the sentence "... must be" in error messages.

const NO_NUL = '^[^\\u0000]*$';

/** Text that can be passed to the operating system, which ends a string at a NUL. */
export function text(maxLength: number, description?: string): TString {
  return Type.String({ maxLength, pattern: NO_NUL, title: 'text with no NUL character', description });
}

export function filledText(maxLength: number, description: string): TString {
  return { ...text(maxLength, description), minLength: 1 };
}

export function name(description?: string): TString {
  return Type.String({
    maxLength: 200,
    pattern:
      '^[^\\s\\u0000-\\u001f\\u007f-\\u009f]([^\\u0000-\\u001f\\u007f-\\u009f]*[^\\s\\u0000-\\u001f\\u007f-\\u009f])?$',
    title: 'a name: not empty, with no control characters, and no blank at either end',
    description,
  });
}

export function workstation(description?: string): TString {
  return Type.String({ pattern: WORKSTATION_PATTERN, title: WORKSTATION_RULE, description });
}

export function duration(description: string): TString {
  return Type.String({ pattern: DURATION_PATTERN, title: DURATION_RULE, description });
}

export function size(description: string): TString {
  return Type.String({ pattern: SIZE_PATTERN, title: SIZE_RULE, description });
}

export function date(description: string): TString {
  return Type.String({ pattern: '^[0-9]{4}-[0-9]{2}-[0-9]{2}$', title: 'a date written YYYY-MM-DD', description });
}

export function oneOf<const Value extends string>(values: readonly Value[], description?: string): TUnsafe<Value> {
  return Type.Unsafe<Value>({ type: 'string', enum: values, title: `one of ${values.join(', ')}`, description });
}

export function textMap(keys: TString, values: TString, description: string): TUnsafe<Record<string, string>> {
  return Type.Unsafe({
    type: 'object',
    propertyNames: keys,
    additionalProperties: values,
    maxProperties: 1000,
    description,
  });
}

/** A list of types, which validators check faster and explain better than a union. */
export function nullable<Schema extends TSchema>(schema: Schema): TUnsafe<Static<Schema> | null> {
  const { type, enum: values, ...rest } = JSON.parse(JSON.stringify(schema)) as { type: string; enum?: unknown[] };
  return Type.Unsafe({ ...rest, type: [type, 'null'], ...(values && { enum: [...values, null] }) });
}
