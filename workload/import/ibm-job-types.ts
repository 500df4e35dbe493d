import { quote } from '../names.ts';

// From IBM's words for a typed job to the settings of a job type. The caller checks that required fields are there.

export type Settings = Record<string, unknown>;

/** Takes what there is to say about a field. The caller knows where that is written. */
export interface Notes<Fields> {
  error(field: keyof Fields, message: string): void;
  warn(field: keyof Fields, message: string): void;
}

export interface Login {
  readonly user?: string;
  readonly hasPassword?: boolean;
}

export interface TransferFields extends Login {
  /** FTP, FTPS, FTPES or SSH. */
  readonly protocol?: string;
  /** A host, `host:port`, or a URL with no path. */
  readonly server?: string;
  /** UPLOAD or DOWNLOAD. */
  readonly direction?: string;
  readonly local?: string;
  readonly remote?: string;
  /** BINARY, TEXT or ASCII. */
  readonly mode?: string;
  readonly localCodePage?: string;
  readonly remoteCodePage?: string;
  readonly append?: boolean;
  readonly deleteSource?: boolean;
  readonly timeoutSeconds?: string;
}

export interface DatabaseFields extends Login {
  /** DB2, ORACLE, MSSQL, POSTGRESQL, MYSQL or SQLITE. */
  readonly dbms?: string;
  readonly server?: string;
  readonly port?: string;
  readonly database?: string;
  readonly statements: readonly string[];
}

export interface JavaFields {
  readonly className?: string;
  /** Jars, or folders of jars. */
  readonly jarPath?: string;
  readonly parameters?: Readonly<Record<string, string>>;
}

const PROTOCOLS = { FTP: 'ftp', FTPS: 'ftps', FTPES: 'ftpes', SSH: 'sftp', SFTP: 'sftp' };
const DIRECTIONS = { UPLOAD: 'upload', DOWNLOAD: 'download' };
const MODES = { BINARY: 'binary', TEXT: 'text', ASCII: 'text' };
const ENGINES = {
  DB2: 'odbc',
  ORACLE: 'odbc',
  MSSQL: 'odbc',
  POSTGRESQL: 'postgresql',
  MYSQL: 'mysql',
  SQLITE: 'sqlite',
};
const SERVER = /^(?:([a-z]+):\/\/)?(?:\[([\da-f:.]+)\]|([^\s:/@]+))(?::(\d+))?\/?$/i;

/** For `type: filetransfer`. */
export function transferSettings(fields: TransferFields, notes: Notes<TransferFields>): Settings {
  const [, scheme, address, name, port] = SERVER.exec(fields.server ?? '') ?? [];
  const host = address ?? name;
  if (fields.server !== undefined && host === undefined)
    notes.error('server', `the server ${quote(fields.server)} must be a host or host:port`);
  const written = fields.protocol ?? scheme ?? 'AUTO';
  const isOpen = written.toUpperCase() === 'AUTO';
  if (isOpen) notes.warn('protocol', 'no protocol is named, so SFTP is used; name one if the server speaks another');
  const impliesText = fields.mode === undefined && (fields.localCodePage ?? fields.remoteCodePage) !== undefined;
  if (impliesText) notes.warn('mode', 'a code page is named and no transfer mode, so the file is converted as text');
  const seconds = wholeNumber(fields.timeoutSeconds, 'timeoutSeconds', 'the timeout', [0, 999_999], notes);
  return withoutUnset({
    protocol: isOpen ? 'sftp' : chosen(written, PROTOCOLS, 'protocol', 'protocol', notes),
    host,
    port: wholeNumber(port, 'server', 'the port', [1, 65_535], notes),
    ...loginSettings(fields, notes),
    direction: chosen(fields.direction, DIRECTIONS, 'direction', 'transfer type', notes),
    local: fields.local,
    remote: fields.remote,
    mode: impliesText ? 'text' : chosen(fields.mode, MODES, 'mode', 'transfer mode', notes),
    localEncoding: fields.localCodePage,
    remoteEncoding: fields.remoteCodePage,
    append: fields.append ? true : undefined,
    deleteSource: fields.deleteSource ? true : undefined,
    idleTimeout: seconds ? `${seconds}s` : undefined,
  });
}

/** For `type: database`. */
export function databaseSettings(fields: DatabaseFields, notes: Notes<DatabaseFields>): Settings {
  const engine = chosen(fields.dbms, ENGINES, 'dbms', 'database type', notes);
  const port = wholeNumber(fields.port, 'port', 'the port', [1, 65_535], notes);
  const place =
    engine === 'odbc'
      ? { connectionString: connectionString(fields, port, notes) }
      : { host: fields.server, port, database: fields.database };
  return withoutUnset({ engine, ...place, ...loginSettings(fields, notes), statements: [...fields.statements] });
}

/** For `type: java`. */
export function javaSettings({ className, jarPath, parameters = {} }: JavaFields, notes: Notes<JavaFields>): Settings {
  notes.warn(
    'className',
    "the class needs a main method, as IBM's job interface is not called; its parameters arrive as system properties",
  );
  // The colon of a drive letter separates nothing.
  const entries = jarPath?.split(/;|(?<!(?:^|;)[A-Za-z]):/).filter(Boolean);
  return withoutUnset({
    class: className,
    classpath: entries?.map((entry) =>
      /(?:\.jar|\.zip|\*)$/i.test(entry) ? entry : `${entry.replace(/[/\\]$/, '')}/*`,
    ),
    properties: Object.keys(parameters).length > 0 ? { ...parameters } : undefined,
  });
}

export function passwordSecretFor(user: string): string {
  return `password.${user.replace(/[^A-Za-z0-9_.-]/gu, '_')}`;
}

export function loginSettings({ user, hasPassword }: Login, notes: Notes<Login>): Settings {
  if (!hasPassword) return withoutUnset({ user });
  if (user === undefined) {
    notes.error('hasPassword', 'there is a password but no user; name the user');
    return {};
  }
  const passwordSecret = passwordSecretFor(user);
  notes.warn(
    'user',
    `the password of ${quote(user)} is a secret on the agent; set it with: outrider secret set ${passwordSecret} --data AGENT_DIR`,
  );
  return { user, passwordSecret };
}

export function withoutUnset<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, item]) => item !== undefined)) as Value;
}

function connectionString(fields: DatabaseFields, port: number | undefined, notes: Notes<DatabaseFields>): string {
  const { dbms = '', server = 'localhost', database = '' } = fields;
  const attributes = odbcAttributes(dbms.toUpperCase(), server, port, database);
  notes.warn(
    'dbms',
    `${dbms.toUpperCase()} is reached through ODBC; the agent needs a driver by the name ${quote(attributes.DRIVER)}`,
  );
  const braced = (value: string): string => (/[\s;{}=]/.test(value) ? `{${value.replaceAll('}', '}}')}}` : value);
  return Object.entries(attributes)
    .map(([key, value]) => `${key}=${braced(value)}`)
    .join(';');
}

function odbcAttributes(
  dbms: string,
  host: string,
  port: number | undefined,
  database: string,
): Record<string, string> {
  if (dbms === 'ORACLE') return { DRIVER: 'Oracle ODBC Driver', DBQ: `${host}:${port ?? 1521}/${database}` };
  if (dbms === 'MSSQL')
    return { DRIVER: 'ODBC Driver 18 for SQL Server', SERVER: port ? `${host},${port}` : host, DATABASE: database };
  return {
    DRIVER: 'IBM DB2 ODBC DRIVER',
    HOSTNAME: host,
    PORT: `${port ?? 50_000}`,
    DATABASE: database,
    PROTOCOL: 'TCPIP',
  };
}

function chosen<Fields>(
  word: string | undefined,
  choices: Record<string, string>,
  field: keyof Fields,
  label: string,
  notes: Notes<Fields>,
): string | undefined {
  if (word === undefined) return undefined;
  if (Object.hasOwn(choices, word.toUpperCase())) return choices[word.toUpperCase()];
  notes.error(field, `the ${label} ${quote(word)} is unsupported; use one of ${Object.keys(choices).join(', ')}`);
  return undefined;
}

function wholeNumber<Fields>(
  text: string | undefined,
  field: keyof Fields,
  label: string,
  [least, most]: [number, number],
  notes: Notes<Fields>,
): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  notes.error(field, `${label} must be a whole number from ${least} to ${most}, not ${quote(text)}`);
  return undefined;
}
