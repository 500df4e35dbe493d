import type { DatabaseSettings, Statement } from './database-schema.ts';
import { bare, endsTransaction, firstImplicitCommit, sqliteFault, statementsOf } from './sql-text.ts';

type Key = keyof DatabaseSettings;

const SERVER_KEYS: Key[] = ['host', 'port', 'database', 'user', 'passwordSecret', 'tls', 'ca', 'cert', 'key'];
const ENGINE_KEYS: Record<DatabaseSettings['engine'], Key[]> = {
  postgresql: SERVER_KEYS,
  mysql: SERVER_KEYS,
  sqlite: ['database', 'unshared'],
  odbc: ['connectionString', 'user', 'passwordSecret'],
};

export function faultIn(settings: DatabaseSettings): string | undefined {
  const { engine, database, connectionString, tls, ca, cert, key } = settings;
  const stray = Object.values(ENGINE_KEYS)
    .flat()
    .find((name) => settings[name] !== undefined && !ENGINE_KEYS[engine].includes(name));
  if (stray) return `the engine ${engine} takes no "${stray}", only ${ENGINE_KEYS[engine].join(', ')}`;
  if (engine === 'sqlite' && database === undefined) return 'the engine sqlite needs "database", the path of its file';
  if (engine === 'odbc' && connectionString === undefined) return 'the engine odbc needs "connectionString"';
  if (/(^|;)\s*(pwd|password)\s*=/i.test(connectionString ?? ''))
    return '"connectionString" must not hold a password; use "passwordSecret"';
  if ((cert === undefined) !== (key === undefined)) return '"cert" and "key" go together';
  if ((tls === 'off' && (ca ?? cert)) || (tls === 'require' && ca))
    return `"${ca ? 'ca' : 'cert'}" has no effect with tls: ${tls}; use tls: verify`;
  for (const [index, statement] of statementsOf(settings).entries()) {
    const fault = statementFault(statement, settings);
    if (fault !== undefined) return `statement ${index + 1} ${fault}`;
  }
  return undefined;
}

export function adviceOn(settings: DatabaseSettings): string | undefined {
  const commits = firstImplicitCommit(settings);
  if (commits >= 0) return `MySQL commits at statement ${commits + 1}, so the transaction is not all or nothing`;
  const params = statementsOf(settings).flatMap((statement) => statement.params);
  const hasWord = params.some((value) => typeof value === 'string' && /^(true|false)$/i.test(value));
  return hasWord && settings.engine !== 'postgresql'
    ? 'true and false in "params" are sent as text; for a truth value write 1 or 0'
    : undefined;
}

function statementFault(statement: Required<Statement>, { engine, transaction }: DatabaseSettings): string | undefined {
  const { sql, params } = statement;
  if (params.some((value) => typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER))
    return 'has a number in "params" that is too large to keep exactly; write it as text';
  if (transaction && endsTransaction(sql)) return 'would end the job\'s transaction; remove it, or "transaction"';
  if (engine === 'postgresql' && /^copy\b[^]*\b(from\s+stdin|to\s+stdout)\b/i.test(bare(sql)))
    return 'copies to or from the client, which this type cannot do; use SELECT or INSERT';
  return engine === 'sqlite' ? sqliteFault(statement) : undefined;
}
