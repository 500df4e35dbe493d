import { quote } from '../../names.ts';
import {
  databaseSettings,
  javaSettings,
  loginSettings,
  transferSettings,
  withoutUnset,
  type Login,
  type Notes,
} from '../ibm-job-types.ts';
import type { Migration } from '../migration.ts';
import type { JsdlType } from './jsdl.ts';
import type { XmlElement } from './parse-xml.ts';

// The job types that work on another system. A password in the XML is never taken over: it becomes a secret's name.

export const remoteCommandKeys: JsdlType = (application, migration) => {
  const protocol = application.value('protocol') ?? 'SSH';
  if (!/^(AUTO|SSH)$/i.test(protocol))
    migration.error(application.offset, `the protocol ${quote(protocol)} is not supported; use SSH`);
  const port = Number(application.value('port') ?? 0);
  const settings = {
    host: application.value('serverName'),
    port: port === 0 ? undefined : port,
    ...loginSettings(loginIn(application.find('credentials')), notesAt(application, migration)),
    command: application.value('command'),
    stdoutFile: application.value('standardOutput'),
    stderrFile: application.value('standardError'),
  };
  return { type: 'remotecommand', with: withoutUnset(settings) };
};

export const transferKeys: JsdlType = (application, migration) => {
  const info = application.find('uploadInfo', 'downloadInfo');
  if (info === undefined) migration.error(application.offset, 'a file transfer needs uploadInfo or downloadInfo');
  const from = info ?? application;
  const [user, mode] = [from.find('localCredentials')?.value('userName'), from.find('transferMode')];
  const fields = {
    ...loginIn(from.find('remoteCredentials')),
    protocol: from.value('protocol'),
    server: from.value('server'),
    direction: from.is('uploadInfo') ? 'UPLOAD' : 'DOWNLOAD',
    local: from.value('localfile'),
    remote: from.value('remotefile'),
    mode: mode?.children.find((child) => child.is('ascii', 'binary', 'text'))?.name ?? from.value('transferMode'),
    localCodePage: from.value('localCodepage'),
    remoteCodePage: from.value('remoteCodepage'),
    append: isSet(from, 'appendText', 'append'),
    deleteSource: isSet(from, 'deleteAfterDownload', 'deleteAfterUpload'),
    timeoutSeconds: from.value('timeout'),
  };
  return { type: 'filetransfer', with: transferSettings(fields, notesAt(from, migration)), ...(user && { user }) };
};

export const databaseKeys: JsdlType = (application, migration) => {
  for (const other of application.all('storedProcedure', 'mssqlJob', 'dbJob'))
    migration.error(other.offset, `${other.name} is not supported; write it as an SQL statement`);
  const fields = {
    ...loginIn(application.find('credentials')),
    dbms: application.value('dbms'),
    server: application.value('server'),
    port: application.value('port'),
    // The element around them all is called database too.
    database: (application.find('sqlActionInfo') ?? application.children[0])?.value('database'),
    statements: application.all('dbStatement').map(({ text }) => text.trim()),
  };
  return { type: 'database', with: databaseSettings(fields, notesAt(application, migration)) };
};

export const javaKeys: JsdlType = (application, migration) => {
  const fields = {
    className: application.value('className'),
    jarPath: application.value('jarPath'),
    parameters: pairsIn(application.all('parameter')),
  };
  return { type: 'java', with: javaSettings(fields, notesAt(application, migration)) };
};

export const restKeys: JsdlType = (application, migration) => {
  const type = application.value('contentType');
  const headers = { ...(type && { 'Content-Type': type }), ...pairsIn(application.all('HeadersValue')) };
  const query = pairsIn(application.all('QueryParametersValue'));
  for (const check of ['JSONPropertiesQuery', 'ResultQuery'].filter((name) => application.value(name)))
    migration.error(
      application.offset,
      `${check} is not supported; export the job without it, and give it "expect" or "publish"`,
    );
  const settings = {
    url: application.value('URI'),
    method: application.value('method')?.toUpperCase(),
    headers: Object.keys(headers).length > 0 ? headers : undefined,
    query: Object.keys(query).length > 0 ? query : undefined,
    body: application.value('InputTextBody'),
    bodyFile: application.value('InputFileName'),
    outputFile: application.value('outputFileName'),
    ...loginSettings(loginIn(application.find('credentials')), notesAt(application, migration)),
  };
  return { type: 'http', with: withoutUnset(settings) };
};

function loginIn(credentials: XmlElement | undefined): Login {
  return { user: credentials?.value('userName'), hasPassword: credentials?.value('password') !== undefined };
}

function pairsIn(elements: readonly XmlElement[]): Record<string, string> {
  return Object.fromEntries(elements.map((element) => [element.attribute('key', 'name') ?? '', element.text]));
}

/** An empty element is a ticked box. */
function isSet(parent: XmlElement, ...names: string[]): boolean {
  return /^(true|yes|)$/i.test(parent.find(...names)?.text.trim() ?? 'no');
}

function notesAt<Fields>({ offset }: XmlElement, migration: Migration): Notes<Fields> {
  return {
    error: (_field, message) => migration.error(offset, message),
    warn: (_field, message) => migration.warn(offset, message),
  };
}
