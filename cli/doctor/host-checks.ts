import { lstatSync, readdirSync, rmSync, statfsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { writeDurably } from '../../host/durable-file.ts';
import { findBubblewrap } from '../../jobtypes/sandbox/find-bubblewrap.ts';
import { errorCode, messageOf } from '../../workload/problem.ts';
import { formatSize } from '../../workload/size.ts';
import { failure, verdict, type Verdict } from './verdict.ts';

const FREE_BYTES = { warning: 1024 ** 3, failed: 16 * 1024 ** 2 };
const MAKE_ROOM = 'Free some space, or lower --keep-logs and --keep-logs-size.';
const OUR_FILES =
  /^(identity|options|profile)\.json|^(journal|controller)\.db(-wal)?$|^(secrets(\.key)?|tls|logs|stdlist|slots|agent)$/;

export function checkPermissions(folder: string): Verdict {
  try {
    const { uid, mode } = statSync(folder);
    if (uid !== process.geteuid?.()) {
      return verdict(
        'permissions',
        'failed',
        `${folder} belongs to uid ${uid}`,
        'Run Outrider as that user, or give it the folder with chown -R.',
      );
    }
    const exposed = readdirSync(folder).filter(
      (name) => OUR_FILES.test(name) && (lstatSync(join(folder, name)).mode & 0o077) !== 0,
    );
    const remedy = `Run: chmod -R go= ${folder}`;
    if ((mode & 0o022) !== 0) return verdict('permissions', 'failed', `Other users can write in ${folder}`, remedy);
    if (exposed.length === 0) return verdict('permissions', 'ok', `${folder} is private`);
    // A folder that others cannot enter still hides what is in it.
    return verdict(
      'permissions',
      (mode & 0o011) === 0 ? 'warning' : 'failed',
      `Open to other users in ${folder}: ${exposed.join(', ')}`,
      remedy,
    );
  } catch (error) {
    return failure('permissions', error, 'Run this as the user who owns the data folder.');
  }
}

export function checkDisk(folder: string): Verdict {
  const probe = join(folder, 'doctor.probe');
  try {
    writeDurably(probe, Buffer.alloc(4096));
    rmSync(probe);
    const { bavail, bsize } = statfsSync(folder);
    const [free, message] = [bavail * bsize, `${formatSize(bavail * bsize)} free for ${folder}`];
    if (free >= FREE_BYTES.warning) return verdict('disk', 'ok', message);
    return verdict('disk', free >= FREE_BYTES.failed ? 'warning' : 'failed', message, MAKE_ROOM);
  } catch (error) {
    const full = ['ENOSPC', 'EDQUOT'].includes(errorCode(error) ?? '');
    return verdict(
      'disk',
      'failed',
      `Cannot write in ${folder}: ${messageOf(error)}`,
      full ? MAKE_ROOM : 'Check the disk, and who owns the folder.',
    );
  }
}

/** Never a failure: jobs that ask for no sandbox run without one. */
export async function checkSandbox(): Promise<Verdict> {
  if (process.platform !== 'linux') return verdict('sandbox', 'skipped', 'bubblewrap is for Linux');
  const enforcer = await findBubblewrap(process.env.PATH ?? '');
  const shortfall = enforcer.kind === 'none' ? enforcer : enforcer.noNetwork;
  if (shortfall) return verdict('sandbox', 'warning', shortfall.cause, shortfall.remedy);
  return verdict('sandbox', 'ok', 'bubblewrap works on this host');
}
