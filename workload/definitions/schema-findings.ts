import type { TSchema } from '@sinclair/typebox';
import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { likelyName, nearestName, quote } from '../names.ts';
import { errorAt, MAX_FINDINGS, type Finding, type Path } from './finding.ts';

// Our schemas come from typed builders; checking them against the meta-schema would only slow every start.
// So would optimising their code.
const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  allowUnionTypes: true,
  validateSchema: false,
  meta: false,
  code: { optimize: false },
});

const TYPE_WORDS: Record<string, string> = {
  object: 'a mapping of keys to values',
  array: 'a list, such as [A, B]',
  integer: 'a whole number',
  boolean: 'true or false',
  string: 'text',
};

interface Level {
  readonly validate: ValidateFunction;
  readonly properties?: ReadonlyMap<string, TSchema>;
  readonly items?: TSchema;
}

const levels = new WeakMap<TSchema, Level>();

/** Checks a value against a schema, and words what is wrong for the person who wrote it. */
export function schemaFindings(schema: TSchema, value: unknown, base: Path = [], whole = 'a workload'): Finding[] {
  const findings: Finding[] = [];
  const path = [...base];
  const check = (part: TSchema, item: unknown): void => {
    const { validate, properties, items } = levelOf(part);
    for (const error of validate(item) ? [] : (validate.errors ?? []))
      if (error.keyword !== 'propertyNames') findings.push(explain(error, [...path, ...pathOf(error)], whole));
    if (typeof item !== 'object' || item === null) return;
    const children = Array.isArray(item) ? items && item.entries() : properties && Object.entries(item);
    for (const [step, child] of (children ?? []) as Iterable<[string | number, unknown]>) {
      const inner = typeof step === 'number' ? items : properties?.get(step);
      if (findings.length >= MAX_FINDINGS) return;
      if (inner === undefined || child === undefined) continue;
      path.push(step);
      check(inner, child);
      path.pop();
    }
  };
  check(schema, value);
  return findings.slice(0, MAX_FINDINGS);
}

/** Compiling the whole schema takes a third of a second, and a file uses a small part. So each level is compiled when it is first met. */
function levelOf(schema: TSchema): Level {
  let level = levels.get(schema);
  if (level === undefined) {
    const { properties = {}, items } = schema as { properties?: Record<string, unknown>; items?: unknown };
    const later = new Map(
      Object.entries(properties).filter((entry): entry is [string, TSchema] => isMapping(entry[1])),
    );
    const own = {
      ...schema,
      ...(later.size > 0 && {
        properties: { ...properties, ...Object.fromEntries([...later.keys()].map((key) => [key, true])) },
      }),
      ...(isMapping(items) && { items: true }),
    };
    level = { validate: ajv.compile(own), properties: later, items: isMapping(items) ? items : undefined };
    levels.set(schema, level);
  }
  return level;
}

/** Throws if anything in a schema from elsewhere is wrong. */
export function compileWhole(schema: TSchema): void {
  ajv.compile(schema);
}

// A schema may also be true or false, and `items` a list.
function isMapping(schema: unknown): schema is TSchema {
  return typeof schema === 'object' && schema !== null && !Array.isArray(schema);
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
