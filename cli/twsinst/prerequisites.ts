import { once } from 'node:events';
import { existsSync, statfsSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname } from 'node:path';
import { findBubblewrap } from '../../jobtypes/sandbox/find-bubblewrap.ts';
import { formatSize } from '../../workload/size.ts';
import { Failure, RC } from './failure.ts';
import type { Instance } from './instance.ts';
import type { Session } from './session.ts';

// The agent twice over, with Node; and room for logs.
const [FATAL_BYTES, AMPLE_BYTES] = [256 * 1024 ** 2, 1024 ** 3];

/** A fatal finding always stops the installer. Another stops it only with -stoponcheckprereq. */
export async function checkPrerequisites(session: Session, { folder }: Instance, portIsOwn: boolean): Promise<void> {
  const { skipcheckprereq, stoponcheckprereq, jmport = '0' } = session.flags;
  if (skipcheckprereq) return;
  const report = (cause: string, remedy: string, isFatal = stoponcheckprereq): void => {
    if (isFatal) throw new Failure(RC.prerequisites, cause, remedy);
    session.say(`Warning: ${cause} ${remedy}`);
  };
  let existing = folder;
  while (!existsSync(existing) && dirname(existing) !== existing) existing = dirname(existing);
  const { bavail, bsize } = statfsSync(existing);
  if (bavail * bsize < AMPLE_BYTES)
    report(
      `Only ${formatSize(bavail * bsize)} is free for ${folder}.`,
      'Free some space.',
      bavail * bsize < FATAL_BYTES || stoponcheckprereq,
    );
  if (jmport !== '0' && !portIsOwn && !(await isFree(Number(jmport))))
    report(`Port ${jmport} is in use.`, 'Choose another -jmport.', true);
  const enforcer = process.platform === 'linux' ? await findBubblewrap(process.env.PATH ?? '') : undefined;
  if (enforcer?.kind === 'none') report(`Jobs with permissions will be refused: ${enforcer.cause}.`, enforcer.remedy);
}

async function isFree(port: number): Promise<boolean> {
  const server = createServer().listen(port, '127.0.0.1');
  return once(server, 'listening').then(
    () => once(server.close(), 'close').then(Boolean),
    () => false,
  );
}
