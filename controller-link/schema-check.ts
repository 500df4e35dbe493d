import type { Static, TSchema } from '@sinclair/typebox';
import { Ajv, type ValidateFunction } from 'ajv';
import { Problem } from '../workload/problem.ts';

const ajv = new Ajv({
  allowUnionTypes: true,
  discriminator: true,
  strictTypes: false,
  validateSchema: false,
  meta: false,
  code: { optimize: false },
});

/** Returns a reader for JSON that a peer sent. Keys that the schema does not name are let through, for later versions. */
export function jsonReader<Schema extends TSchema>(schema: Schema, what: string): (text: string) => Static<Schema> {
  let validate: ValidateFunction | undefined;
  return (text) => {
    validate ??= ajv.compile(schema);
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch {
      throw malformed(what, 'it is not JSON');
    }
    if (validate(value)) return value;
    throw malformed(what, ajv.errorsText(validate.errors, { dataVar: '' }).trim().slice(0, 300));
  };
}

export function malformed(what: string, cause: string): Problem {
  return new Problem('invalid', `Malformed ${what}: ${cause}.`, 'The protocol is described in docs/protocol.md.');
}
