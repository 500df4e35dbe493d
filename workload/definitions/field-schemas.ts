import { Type, type Static, type TSchema, type TString, type TUnsafe } from '@sinclair/typebox';
import { DURATION_PATTERN, DURATION_RULE } from '../duration.ts';
import { ATTEMPT_ID_PATTERN, type AttemptId, type JobId, type OccurrenceId } from '../ids.ts';
import { WORKSTATION_PATTERN, WORKSTATION_RULE } from '../names.ts';
import { SIZE_PATTERN, SIZE_RULE } from '../size.ts';

// A schema's `title` completes the sentence "... must be" in error messages.

export const closed = { additionalProperties: false };

const TIME_OF_DAY = '(?:[01]?[0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9])?';
const NO_NUL = '^[^\\u0000]*$';

export const occurrenceId = Type.Unsafe<OccurrenceId>({ type: 'string', maxLength: 100 });
export const jobId = Type.Unsafe<JobId>({ type: 'string', maxLength: 100 });
export const attemptId = Type.Unsafe<AttemptId>({ type: 'string', pattern: ATTEMPT_ID_PATTERN });
/** Milliseconds since the epoch, up to the end of the year 9999. */
export const instant = Type.Integer({ minimum: 0, maximum: 253_402_300_799_999 });
export const int32 = Type.Integer({ minimum: -(2 ** 31), maximum: 2 ** 31 - 1 });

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

export function userName(description: string): TString {
  return Type.String({ pattern: '^[^-\\s:\\u0000][^:\\u0000-\\u001f]{0,255}$', title: 'a user name', description });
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

export function timeOfDay(description: string): TString {
  return Type.String({ pattern: `^${TIME_OF_DAY}$`, title: 'a time written HH:MM or HH:MM:SS', description });
}

/** A time on an occurrence's day or a later one, or a while after its scheduled time. */
export function moment(description: string): TString {
  return Type.String({
    pattern: `^(?:${TIME_OF_DAY}(?: ?\\+[0-9]{1,2} ?[dD])?(?: [A-Za-z][A-Za-z0-9_/+-]{1,60})?|\\+${DURATION_PATTERN.slice(1, -1)})$`,
    title: 'a time such as 22:00, "04:00 +1d" or "09:00 Asia/Tokyo", or a while after the scheduled time such as +90m',
    description,
  });
}

export function oneOf<const Value extends string>(values: readonly Value[], description?: string): TUnsafe<Value> {
  return Type.Unsafe<Value>({ type: 'string', enum: values, title: `one of ${values.join(', ')}`, description });
}

export function textMap(keys: TString, values: TString, description: string): TUnsafe<Record<string, string>> {
  return Type.Unsafe({
    type: 'object',
    propertyNames: keys,
    // @fastify/swagger fails on a key here whose value is undefined, as an unset description is.
    additionalProperties: JSON.parse(JSON.stringify(values)) as object,
    maxProperties: 1000,
    description,
  });
}

/** A list of types, which validators check faster and explain better than a union. */
export function nullable<Schema extends TSchema>(schema: Schema): TUnsafe<Static<Schema> | null> {
  const { type, enum: values, ...rest } = JSON.parse(JSON.stringify(schema)) as { type: string; enum?: unknown[] };
  return Type.Unsafe({ ...rest, type: [type, 'null'], ...(values && { enum: [...values, null] }) });
}
