import { addressOf, secretsOf } from '../ssh/login-schema.ts';
import { workerType } from '../worker/worker-type.ts';
import type { FileTransferSettings } from './file-transfer-schema.ts';

export const fileTransferJob = workerType<FileTransferSettings>({
  script: 'jobtypes/filetransfer/file-transfer-worker.js',
  describe(settings) {
    const { protocol = 'sftp', direction, local, remote } = settings;
    const server = `${remote} on ${addressOf(settings)}`;
    return `${protocol} ${direction} ${direction === 'upload' ? `${local} to ${server}` : `${server} to ${local}`}`;
  },
  secrets: secretsOf,
  reads: ({ knownHosts, ca }) => [knownHosts, ca],
});
