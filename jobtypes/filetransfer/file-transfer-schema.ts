import { Type, type Static } from '@sinclair/typebox';
import { findCodePage } from '../../workload/code-page.ts';
import { closed, filledText, name, oneOf } from '../../workload/definitions/field-schemas.ts';
import type { JobTypeSchema } from '../../workload/definitions/workload-schema.ts';
import { quote } from '../../workload/names.ts';
import { adviseSshLogin, checkLogin, Login } from '../ssh/login-schema.ts';

const path = (description: string) =>
  Type.String({ pattern: '^[^\\u0000\\r\\n]{1,4096}$', title: 'a path on one line', description });

const FileTransferSettings = Type.Object(
  {
    protocol: Type.Optional(
      oneOf(['sftp', 'ftp', 'ftps', 'ftpes'], 'ftps is implicit TLS, and ftpes explicit. Default: sftp'),
    ),
    ...Login.properties,
    ca: Type.Optional(filledText(4096, 'A PEM file on the agent, with the certificates to trust for ftps and ftpes')),
    direction: oneOf(['upload', 'download']),
    local: path('A file or folder on the agent. As the source, its last part may have * and ?'),
    remote: path('A file or folder on the server. As the source, its last part may have * and ?'),
    mode: Type.Optional(oneOf(['binary', 'text'], 'text converts line ends and code page. Default: binary')),
    localEncoding: Type.Optional(name('The code page of the local file, such as ISO8859-1')),
    remoteEncoding: Type.Optional(name('The code page of the remote file, such as IBM-1047')),
    localLineEnd: Type.Optional(oneOf(['lf', 'crlf'], "What a download writes. Default: this system's")),
    remoteLineEnd: Type.Optional(oneOf(['lf', 'crlf', 'server'], "What an upload writes. server is FTP's ASCII type")),
    append: Type.Optional(Type.Boolean({ description: 'Adds to the target, where it would be replaced' })),
    deleteSource: Type.Optional(Type.Boolean({ description: 'Deletes each source once its copy is complete' })),
    atomic: Type.Optional(Type.Boolean({ description: 'Writes to a temporary name, and renames. Default: true' })),
  },
  closed,
);
export type FileTransferSettings = Static<typeof FileTransferSettings>;

const SSH_KEYS = ['keySecret', 'hostKey', 'knownHosts'] as const;
const TEXT_KEYS = ['localEncoding', 'remoteEncoding', 'localLineEnd', 'remoteLineEnd'] as const;

export const fileTransferSchema: JobTypeSchema = {
  name: 'filetransfer',
  settings: FileTransferSettings,
  check(given) {
    const settings = given as FileTransferSettings;
    return checkLogin(settings) ?? checkProtocol(settings) ?? checkPaths(settings) ?? checkText(settings);
  },
  advise(given) {
    const settings = given as FileTransferSettings;
    const unused = settings.mode === 'binary' ? TEXT_KEYS.find((key) => key in settings) : undefined;
    if (unused) return `"${unused}" has no effect with mode: binary`;
    return (settings.protocol ?? 'sftp') === 'sftp' ? adviseSshLogin(settings) : undefined;
  },
};

function checkProtocol(settings: FileTransferSettings): string | undefined {
  const { protocol = 'sftp', ca, remoteLineEnd } = settings;
  if (ca !== undefined && protocol !== 'ftps' && protocol !== 'ftpes') return '"ca" is only for ftps and ftpes';
  if (protocol === 'sftp')
    return remoteLineEnd === 'server' ? 'an SFTP server converts no line ends; use lf or crlf' : undefined;
  const misplaced = SSH_KEYS.find((key) => key in settings);
  return misplaced && `"${misplaced}" is only for sftp`;
}

function checkPaths(settings: FileTransferSettings): string | undefined {
  const [source, target] =
    settings.direction === 'upload' ? (['local', 'remote'] as const) : (['remote', 'local'] as const);
  if (/[*?]/.test(settings[target])) return `"${target}" is the target, and takes no wildcards; name a folder`;
  return /[*?].*\//.test(settings[source]) ? `"${source}" may have wildcards only in its last part` : undefined;
}

function checkText(settings: FileTransferSettings): string | undefined {
  const { mode, localEncoding, remoteEncoding } = settings;
  if (mode === 'binary') return undefined;
  const textual = TEXT_KEYS.find((key) => key in settings);
  if (textual && mode === undefined) return `"${textual}" needs mode: text`;
  const unknown = [localEncoding, remoteEncoding].find((page) => page !== undefined && !findCodePage(page));
  return unknown && `unknown encoding ${quote(unknown)}; use a name such as UTF-8, ISO8859-1, IBM-037 or IBM-1047`;
}

/** FTP's ASCII type: lines travel with CR LF, and the server keeps them in its own form. */
export function serverConverts({
  protocol = 'sftp',
  mode,
  remoteEncoding,
  remoteLineEnd,
}: FileTransferSettings): boolean {
  if (protocol === 'sftp' || mode !== 'text') return false;
  return remoteLineEnd === 'server' || (remoteLineEnd ?? remoteEncoding) === undefined;
}
