import { messageOf } from '../../workload/problem.ts';
import type { Work } from '../worker/work.ts';
import { conversionOf } from './convert-text.ts';
import { copyFile, requireUnchanged, type Copied } from './copy-file.ts';
import { TransferFailure } from './failures.ts';
import type { FileTransferSettings } from './file-transfer-schema.ts';
import { localSide } from './local-side.ts';
import { pairFiles, type End } from './pair-files.ts';
import type { Side } from './side.ts';

/** Copies one file after another, and stops at the first failure. */
export async function transferFiles(
  settings: FileTransferSettings,
  server: Side,
  temporaries: Set<End>,
  publish: Work['publish'],
): Promise<void> {
  const { direction, append = false, atomic = true, deleteSource } = settings;
  const [local, remote] = [
    { side: localSide, path: settings.local },
    { side: server, path: settings.remote },
  ];
  const pairs = await (direction === 'upload' ? pairFiles(local, remote, append) : pairFiles(remote, local, append));
  const { killed, signal } = catchKill();
  const how = { conversion: conversionOf(settings), append, atomic, killed, temporaries };
  let [files, bytes] = [0, 0];
  try {
    for (const [from, to] of pairs) {
      signal.throwIfAborted();
      const copied = await copyFile(from, to, how);
      [files, bytes] = [files + 1, bytes + copied.bytes];
      console.log(`${append ? 'Appended' : 'Copied'} ${from.path} to ${to.path}: ${copied.bytes} bytes`);
      if (deleteSource) await deleteCopied(from, copied);
    }
  } finally {
    console.log(`Transferred ${files} of ${pairs.length} ${pairs.length === 1 ? 'file' : 'files'}, ${bytes} bytes`);
    publish('files', String(files));
    publish('bytes', String(bytes));
  }
}

/** A kill stops the flow of bytes, but does not come between a rename and the deletion of the source. */
function catchKill(): { killed: Promise<never>; signal: AbortSignal } {
  const controller = new AbortController();
  const killed = new Promise<never>((_resolve, reject) => {
    process.on('SIGTERM', () => {
      const failure = new TransferFailure('killed', 'The transfer was stopped.');
      controller.abort(failure);
      reject(failure);
    });
  });
  killed.catch(() => undefined);
  return { killed, signal: controller.signal };
}

async function deleteCopied(source: End, { facts }: Copied): Promise<void> {
  try {
    await requireUnchanged(source, facts);
    await source.side.remove(source.path);
    console.log(`Deleted ${source.path}`);
  } catch (error) {
    const warning = 'Its copy is complete, so a rerun would send it a second time.';
    throw new TransferFailure('notDeleted', `${messageOf(error)} ${warning}`);
  }
}
