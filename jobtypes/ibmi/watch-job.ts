import { filewatchJob } from '../filewatch/filewatch-job.ts';
import type { Execution, JobContext } from '../job-type.ts';
import type { Launcher } from '../launcher.ts';
import { objectObserver } from './object-observer.ts';
import { readWatchRequest } from './watch-request.ts';

/** Stored with the handle of the watch itself, or in its place if the object was missing. */
export interface WatchHandle {
  readonly filewatch: { readonly root: string; readonly missing?: { readonly path: string; readonly code: number } };
}

/** `FILEWATCH:` on the engine of the filewatch type. */
export async function prepareWatch(
  text: string,
  job: JobContext,
  launcher: Launcher,
  root: string,
): Promise<Execution> {
  const { condition, path, deadline, interval, returnCode } = readWatchRequest(text);
  const settings = { path, condition, returnCode, deadline: `${deadline}s`, interval: `${interval}s` };
  const watch = await filewatchJob.prepare({ ...job, settings }, observing(launcher, root));
  const { baseline } = watch.handle as { baseline?: { files: unknown[] } };
  const endsAtOnce = baseline?.files.length === 0 && condition.startsWith('wm');
  const filewatch = { root, missing: endsAtOnce ? { path, code: returnCode } : undefined };
  return recoverWatch({ ...(watch.handle as object), filewatch }, launcher);
}

export function recoverWatch(handle: WatchHandle, launcher: Launcher): Execution {
  const { root, missing } = handle.filewatch;
  const watch = filewatchJob.recover(handle, observing(launcher, root));
  if (missing === undefined) return watch;
  return {
    ...watch,
    async run(watcher) {
      const note = `${missing.path} does not exist`;
      watcher.started(null);
      await watcher.output(Buffer.from(`${note}\n`));
      return { ending: { kind: 'exited', code: missing.code }, note };
    },
  };
}

function observing(launcher: Launcher, root: string): Launcher {
  return { ...launcher, observer: (user) => objectObserver(launcher.observer(user), root) };
}
