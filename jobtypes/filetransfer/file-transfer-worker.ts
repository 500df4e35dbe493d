import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../workload/problem.ts';
import { LoginFailure } from '../ssh/login-failure.ts';
import { addressOf } from '../ssh/login-schema.ts';
import { work, type Work } from '../worker/work.ts';
import { TransferFailure } from './failures.ts';
import type { FileTransferSettings } from './file-transfer-schema.ts';
import { localSide } from './local-side.ts';
import type { End } from './pair-files.ts';
import type { RemoteSide } from './side.ts';
import { transferFiles } from './transfer-files.ts';

// Within the usual grace of a kill.
const CLEAN_UP_MS = 4000;

await work(async (settings: FileTransferSettings, { secret, publish }) => {
  console.log(`Connecting to ${addressOf(settings)} by ${settings.protocol ?? 'sftp'}`);
  const server = await connect(settings, secret);
  const temporaries = new Set<End>();
  try {
    await transferFiles(settings, server, temporaries, publish);
    return 0;
  } catch (error) {
    throw withReturnCode(error);
  } finally {
    server.close();
    for (const temporary of temporaries) {
      const discarded = discard(temporary, () => connect(settings, secret)).catch(() => false);
      if (!(await Promise.race([discarded, sleep(CLEAN_UP_MS, false)])))
        console.log(`The temporary file ${temporary.path} may be left; it can be deleted`);
    }
  }
});
// A server that has gone silent would keep the socket open. The empty write waits for the output before it.
process.stdout.write('', () => process.exit());

async function connect(settings: FileTransferSettings, secret: Work['secret']): Promise<RemoteSide> {
  try {
    return (settings.protocol ?? 'sftp') === 'sftp'
      ? await (await import('./sftp-side.ts')).openSftp(settings, secret)
      : await (await import('./ftp-side.ts')).openFtp(settings, secret);
  } catch (error) {
    throw withReturnCode(error);
  }
}

function withReturnCode(error: unknown): TransferFailure {
  if (error instanceof TransferFailure) return error;
  return new TransferFailure(error instanceof LoginFailure ? error.stage : 'other', messageOf(error));
}

/** Over a new connection, since the first is broken or in the middle of a transfer. */
async function discard({ side, path }: End, reconnect: () => Promise<RemoteSide>): Promise<true> {
  const server = side === localSide ? undefined : await reconnect();
  const reachable = server ?? side;
  try {
    await reachable.remove(path);
  } catch (error) {
    if (await reachable.stat(path)) throw error;
  } finally {
    server?.close();
  }
  return true;
}
