import { Ajv, type SchemaObject, type ValidateFunction } from 'ajv';
import type { FastifySchemaCompiler } from 'fastify';

const ajv = new Ajv({
  // A query string has only text, and one value may stand for a list.
  coerceTypes: 'array',
  useDefaults: true,
  allowUnionTypes: true,
  verbose: true,
  addUsedSchema: false,
  validateSchema: false,
  meta: false,
  code: { optimize: false },
});

/** Compiles a route's schema at its first request. Fastify would compile them all at every start, and at every change of leader. */
export const lazyValidator: FastifySchemaCompiler<SchemaObject> = ({ schema }) => {
  let validate: ValidateFunction | undefined;
  return (value: unknown) => (validate ??= ajv.compile(schema))(value) || { error: validate.errors ?? [] };
};
