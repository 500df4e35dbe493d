import { createWriteStream, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { PRIVATE_FILE } from '../../host/data-folder.ts';
import { syncFolder } from '../../host/durable-file.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { formatSize } from '../../workload/size.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { bodyOf } from '../../client/follow-output.ts';
import { print, printJson } from '../terminal/print.ts';

export async function backup(options: ClientOptions, target: string): Promise<void> {
  const api = new ApiClient(options);
  const file = resolve(target);
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === false) {
    throw new Problem('invalid', `${target} is not a file.`, 'Name the backup, as in: outrider backup outrider.tar.gz');
  }
  // An earlier backup under this name is replaced only by a whole new one.
  const draft = `${file}.${process.pid}.partial`;
  try {
    await pipeline(
      bodyOf(api, await api.stream('/backup', {})),
      createWriteStream(draft, { flags: 'wx', mode: PRIVATE_FILE, flush: true }),
    );
    renameSync(draft, file);
    syncFolder(dirname(file));
  } catch (error) {
    rmSync(draft, { force: true });
    if (error instanceof Problem) throw error;
    throw new Problem(
      'invalid',
      `Cannot write ${target}: ${messageOf(error)}.`,
      'Check that its folder exists and has room.',
    );
  }
  const { size } = statSync(file);
  if (options.json) printJson({ file, bytes: size });
  else
    print(`Wrote ${target} (${formatSize(size)}). It holds the controller's private key, if it has one: keep it safe.`);
}
