import { createReadStream, createWriteStream, existsSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import { systemClock } from '../../host/clock.ts';
import { silentLog } from '../../host/daemon-log.ts';
import { openDataFolder, PRIVATE_FILE, privateSubfolder } from '../../host/data-folder.ts';
import { asideName, requireKnownVersion } from '../../host/database-file.ts';
import { syncFolder } from '../../host/durable-file.ts';
import { takeInstanceLock } from '../../host/instance-lock.ts';
import { errorCode, messageOf, Problem } from '../../workload/problem.ts';
import { MEMBERSHIP_FILE } from '../cluster/membership-file.ts';
import { Engine } from '../engine/engine.ts';
import { State } from '../engine/state.ts';
import { openStore, STORE_FILE } from '../store/open-store.ts';
import { holdAfterRollback } from './after-rollback.ts';
import { BACKUP_FORMAT, isBackedUp, MANIFEST_FILE, RESTORING_FOLDER, type Manifest } from './backup-format.ts';

export interface Restored {
  readonly createdAt: string;
  readonly heldJobs: number;
  /** Where the folder's earlier contents went. */
  readonly replaced: string | null;
}

const CONTENTS = [
  MEMBERSHIP_FILE,
  `${MEMBERSHIP_FILE}.mark`,
  'logs',
  'tls',
  `${STORE_FILE}-wal`,
  `${STORE_FILE}.mark`,
  STORE_FILE,
];
const MAX_MANIFEST_BYTES = 4096;

/** Puts a backup into the data folder of a stopped controller. The folder is changed only once the backup has proved whole. */
export async function restoreBackup(file: string, data: string, replace: boolean): Promise<Restored> {
  const folder = openDataFolder(data);
  const lock = await takeInstanceLock(folder, 'controller');
  const draft = join(folder, `${RESTORING_FOLDER}.new`);
  try {
    if ([STORE_FILE, MEMBERSHIP_FILE].some((name) => existsSync(join(folder, name))) && !replace) {
      throw new Problem(
        'conflict',
        `${folder} already holds a controller's store.`,
        'Add --replace to set it aside, or restore into another folder with --data.',
      );
    }
    rmSync(draft, { recursive: true, force: true });
    const { createdAt } = await unpack(file, privateSubfolder(draft));
    const heldJobs = await prepareStore(join(draft, STORE_FILE), createdAt);
    return { createdAt, heldJobs, replaced: moveIntoPlace(draft, folder) };
  } finally {
    rmSync(draft, { recursive: true, force: true });
    lock.release();
  }
}

async function unpack(file: string, draft: string): Promise<Manifest> {
  let manifest: Manifest | undefined;
  try {
    const entries = extract();
    const whole = pipeline(createReadStream(file), createGunzip(), entries);
    whole.catch(() => undefined);
    for await (const entry of entries) {
      const { name, type, size = 0 } = entry.header;
      if (manifest === undefined && name === MANIFEST_FILE && size <= MAX_MANIFEST_BYTES) {
        manifest = (await json(entry)) as Manifest;
        requireKnownVersion(file, manifest.format, BACKUP_FORMAT);
      } else if (manifest && type === 'file' && isBackedUp(name)) {
        privateSubfolder(draft, dirname(name));
        await pipeline(entry, createWriteStream(join(draft, name), { mode: PRIVATE_FILE, flush: true }));
      } else throw new Error(`it holds ${JSON.stringify(name)}`);
    }
    await whole;
    if (manifest === undefined || !existsSync(join(draft, STORE_FILE))) throw new Error('it has no store');
    return manifest;
  } catch (error) {
    if (error instanceof Problem) throw error;
    const remedy =
      errorCode(error) === 'ENOSPC' ? 'Make room on the disk.' : 'Give a whole file from "outrider backup".';
    throw new Problem('invalid', `Cannot restore ${file}: ${messageOf(error)}.`, `${remedy} Nothing was changed.`);
  }
}

async function prepareStore(path: string, createdAt: string): Promise<number> {
  const store = openStore(path);
  try {
    const engine = new Engine(store, await State.load(store), () => [], systemClock, silentLog());
    const held = engine.run((turn) => holdAfterRollback(turn, `Restored from the backup of ${createdAt}`));
    return await held.finally(() => engine.close());
  } finally {
    await store.destroy();
  }
}

function moveIntoPlace(draft: string, folder: string): string | null {
  const inProgress = privateSubfolder(folder, RESTORING_FOLDER);
  const present = CONTENTS.filter((name) => existsSync(join(folder, name)));
  const aside = present.length > 0 ? privateSubfolder(asideName(join(folder, 'store'), 'replaced')) : null;
  for (const name of present) renameSync(join(folder, name), join(aside ?? folder, name));
  for (const name of CONTENTS) if (existsSync(join(draft, name))) renameSync(join(draft, name), join(folder, name));
  syncFolder(folder);
  rmSync(inProgress, { recursive: true });
  return aside;
}
