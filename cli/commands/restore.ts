import { restoreBackup } from '../../controller/backup/restore.ts';
import { defaultControllerFolder } from '../default-folders.ts';
import { print, printJson } from '../terminal/print.ts';
import { plural } from '../terminal/text.ts';

interface RestoreOptions {
  readonly data?: string;
  readonly replace?: boolean;
  readonly json?: boolean;
}

export async function restore(
  { data = defaultControllerFolder(), replace = false, json }: RestoreOptions,
  file: string,
): Promise<void> {
  const restored = await restoreBackup(file, data, replace);
  if (json) {
    printJson(restored);
    return;
  }
  print(
    `Restored the backup of ${restored.createdAt} into ${data}. Start the controller; agents will relink by themselves.`,
  );
  if (restored.replaced !== null) print(`What was there is now in ${restored.replaced}.`);
  if (restored.heldJobs === 0) return;
  print(
    `Holding ${plural(restored.heldJobs, 'job')} that had not started then, and may have run since.`,
    'See them with "outrider jobs --status HOLD", and release or cancel each job or occurrence.',
  );
}
