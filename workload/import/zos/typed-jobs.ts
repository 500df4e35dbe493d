import { databaseSettings, javaSettings, transferSettings, type Login, type Notes } from '../ibm-job-types.ts';
import type { Keywords } from './keywords.ts';
import type { JobKeys } from './report.ts';

/** Where each field that can have a remark is written. */
const KEYWORD_OF: Record<PropertyKey, string | undefined> = {
  ...{ user: 'JOBUSR', hasPassword: 'JOBPWD', server: 'SERVER', port: 'PORT', dbms: 'DBTYPE', className: 'CLASSNAME' },
  ...{ protocol: 'PROTOCOL', direction: 'TRANSFERTYPE', mode: 'TRANSFERMODE', timeoutSeconds: 'TIMEOUT' },
};

export function transferJob(keywords: Keywords): JobKeys {
  const direction = keywords.required('TRANSFERTYPE');
  const isSet = (keyword: string): boolean => keywords.choice(keyword, ['YES', 'NO']) === 'YES';
  const fields = {
    direction,
    server: keywords.required('SERVER'),
    local: keywords.required('LOCALFILE'),
    remote: keywords.required('REMOTEFILE'),
    ...loginIn(keywords),
    user: keywords.required('JOBUSR'),
    protocol: keywords.text('PROTOCOL'),
    mode: keywords.text('TRANSFERMODE'),
    localCodePage: keywords.text('LOCALCODEPAGE'),
    remoteCodePage: keywords.text('REMOTECODEPAGE'),
    append: isSet('APPENDTEXT'),
    deleteSource: isSet(direction?.toUpperCase() === 'UPLOAD' ? 'DELETEAFTERUPLOAD' : 'DELETEAFTERDOWNLOAD'),
    timeoutSeconds: keywords.text('TIMEOUT'),
  };
  return { type: 'filetransfer', with: transferSettings(fields, notesOn(keywords)), user: keywords.text('LOCALUSR') };
}

export function databaseJob(keywords: Keywords): JobKeys {
  const statements = keywords.series('STATEMENT').map(({ value }) => value.trim());
  if (!statements.some(Boolean)) keywords.required('STATEMENT');
  for (const { keyword, value, line } of keywords.series('CMDTYPE')) {
    if (value.trim().toUpperCase() !== 'SQL')
      keywords.report.error(
        line,
        `any ${keyword} but SQL is unsupported; start a job of the server with an SQL statement`,
      );
  }
  const fields = {
    dbms: keywords.required('DBTYPE'),
    server: keywords.required('SERVER'),
    port: keywords.required('PORT'),
    database: keywords.required('DBNAME'),
    ...loginIn(keywords),
    statements: statements.filter(Boolean),
  };
  return { type: 'database', with: databaseSettings(fields, notesOn(keywords)) };
}

export function javaJob(keywords: Keywords): JobKeys {
  const fields = {
    className: keywords.required('CLASSNAME'),
    jarPath: keywords.text('JARPATH'),
    parameters: keywords.pairs('JAVAPARM', /^\S+$/),
  };
  return { type: 'java', with: javaSettings(fields, notesOn(keywords)) };
}

function loginIn(keywords: Keywords): Login {
  const password = keywords.choice('JOBPWD', ['YES', 'NO', 'AGENT']) ?? 'NO';
  return { user: keywords.text('JOBUSR'), hasPassword: password !== 'NO' };
}

function notesOn<Fields>(keywords: Keywords): Notes<Fields> {
  const lineOf = (field: keyof Fields): number => keywords.lineOf(KEYWORD_OF[field] ?? 'JOBTYPE');
  return {
    error: (field, message) => keywords.report.error(lineOf(field), message),
    warn: (field, message) => keywords.report.warn(lineOf(field), message),
  };
}
