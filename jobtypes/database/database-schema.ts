import { Type, type Static } from '@sinclair/typebox';
import { closed, filledText, oneOf, text } from '../../workload/definitions/field-schemas.ts';
import { MAX_WORKLOAD_BYTES, type JobTypeSchema } from '../../workload/definitions/workload-schema.ts';
import { filePath, secretName, TLS_FILES } from '../worker/service-schemas.ts';
import { adviceOn, faultIn } from './check-settings.ts';

export type Parameter = string | number | boolean | null;
export interface Statement {
  readonly sql: string;
  readonly params?: readonly Parameter[];
}

const sql = filledText(MAX_WORKLOAD_BYTES, 'One SQL statement');
const parameter = {
  ...text(MAX_WORKLOAD_BYTES),
  type: ['string', 'number', 'boolean', 'null'],
  title: 'a single value with no NUL character',
};

const DatabaseSettings = Type.Object(
  {
    engine: oneOf(['postgresql', 'mysql', 'sqlite', 'odbc'], 'mysql is for MariaDB too'),
    host: Type.Optional(filledText(4096, 'A name, an address or the path of a socket. Default: localhost')),
    port: Type.Optional(Type.Integer({ minimum: 1, maximum: 65_535, description: 'Default: 5432 or 3306' })),
    database: Type.Optional(filledText(4096, 'Its name; for sqlite, its file')),
    user: Type.Optional(filledText(256, "The login. Default: the name of the job's user")),
    passwordSecret: Type.Optional(secretName("That user's password")),
    connectionString: Type.Optional(filledText(4096, 'For odbc, without the password')),
    unshared: Type.Optional(Type.Boolean({ description: 'For sqlite: nothing else uses the file while the job runs' })),
    tls: Type.Optional(oneOf(['verify', 'require', 'off'], 'Default: verify, but off for a server on this host')),
    ...TLS_FILES,
    statements: Type.Array(
      Type.Unsafe<string | Statement>({
        ...sql,
        type: ['string', 'object'],
        title: 'SQL with no NUL character, or a mapping of "sql" and "params"',
        required: ['sql'],
        properties: { sql, params: { type: 'array', items: parameter, maxItems: 30_000 } },
        ...closed,
      }),
      { minItems: 1, maxItems: 10_000 },
    ),
    transaction: Type.Optional(Type.Boolean({ description: 'All statements or none. Default: each commits alone' })),
    outputFile: Type.Optional(filePath('Where the rows go. Default: the log')),
    format: Type.Optional(oneOf(['csv', 'jsonl'], 'Default: csv')),
    escapeFormulas: Type.Optional(Type.Boolean({ description: 'False leaves CSV cells that look like formulas' })),
  },
  closed,
);
export type DatabaseSettings = Static<typeof DatabaseSettings>;

export const databaseSchema: JobTypeSchema = {
  name: 'database',
  settings: DatabaseSettings,
  check: (settings) => faultIn(settings as DatabaseSettings),
  advise: (settings) => adviceOn(settings as DatabaseSettings),
};
