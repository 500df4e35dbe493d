import type { TSchema } from '@sinclair/typebox';
import { Ajv, type ErrorObject } from 'ajv';
import { likelyName, nearestName, quote } from '../names.ts';
import { errorAt, MAX_FINDINGS, type Finding, type Path } from './finding.ts';

// Our schemas come from typed builders; checking them against the meta-schema would only slow every start.
const ajv = new Ajv({ allErrors: true, verbose: true, allowUnionTypes: true, validateSchema: false, meta: false });

const TYPE_WORDS: Record<string, string> = {
  object: 'a mapping of keys to values',
  array: 'a list, such as [A, B]',
  integer: 'a whole number',
  boolean: 'true or false',
  string: 'text',
};

/** Checks a value against a schema, and words what is wrong for the person who wrote it. */
export function schemaFindings(schema: TSchema, value: unknown, base: Path = [], whole = 'a workload'): Finding[] {
  const validate = ajv.compile(schema);
  if (validate(value)) return [];
  return (validate.errors ?? [])
    .filter(({ keyword }) => keyword !== 'propertyNames')
    .slice(0, MAX_FINDINGS)
    .map((error) => explain(error, [...base, ...pathOf(error)], whole));
}

function explain(error: ErrorObject, path: Path, whole: string): Finding {
  const params = error.params as Partial<Record<'additionalProperty' | 'missingProperty' | 'limit' | 'type', string>>;
  const schema = error.parentSchema as { title?: string; properties?: object; minimum?: number; maximum?: number };
  const { additionalProperty: key = '', limit = '' } = params;
  const subject = path.length > 0 ? subjectOf(path) : whole;
  if (error.propertyName !== undefined) {
    return errorAt([...path, error.propertyName], `${quote(error.propertyName)} must be ${schema.title ?? 'shorter'}`);
  }
  switch (error.keyword) {
    case 'additionalProperties': {
      const valid = Object.keys(schema.properties ?? {});
      const others = likelyName(key, valid) ? '' : ` (this version takes ${valid.join(', ')})`;
      return errorAt(
        [...path, key],
        `unknown key ${quote(key)}; the nearest valid key is ${quote(nearestName(key, valid))}${others}`,
      );
    }
    case 'required':
      return errorAt(path, `${subject} needs the key ${quote(params.missingProperty)}`);
    case 'minLength':
    case 'minItems':
      return errorAt(path, `${subject} must not be empty`);
    case 'maxLength':
      return errorAt(path, `${subject} is longer than the limit of ${limit} characters`);
    case 'maxItems':
    case 'maxProperties':
      return errorAt(path, `${subject} has more than the limit of ${limit} entries`);
    case 'minimum':
    case 'maximum':
      return errorAt(
        path,
        `${subject} must be from ${schema.minimum ?? ''} to ${schema.maximum ?? ''}, not ${found(error)}`,
      );
    default: {
      const plain = TYPE_WORDS[params.type ?? ''];
      const expected = error.keyword === 'type' ? (plain ?? schema.title) : schema.title;
      return errorAt(path, `${subject} must be ${expected ?? 'something else'}, not ${found(error)}`);
    }
  }
}

function found({ data }: ErrorObject): string {
  if (data === null) return 'empty';
  if (typeof data === 'object') return Array.isArray(data) ? 'a list' : 'a mapping';
  return quote(data);
}

function subjectOf(path: Path): string {
  const last = path.at(-1);
  return typeof last === 'number' ? `entry ${last + 1} of ${quote(path.at(-2))}` : quote(last);
}

function pathOf({ instancePath }: ErrorObject): Path {
  return instancePath
    .split('/')
    .slice(1)
    .map((step) => (/^\d+$/.test(step) ? Number(step) : step.replaceAll('~1', '/').replaceAll('~0', '~')));
}
