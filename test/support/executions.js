import { mkdirSync } from 'node:fs';
import { SlotLauncher } from '../../agent/launcher/slot-launcher.ts';

export function launcherIn(site, shell = '/bin/sh') {
  mkdirSync(site.path('slots'), { recursive: true });
  const launcher = new SlotLauncher({
    folder: site.path('slots'),
    shell,
    env: { PATH: '/bin:/usr/bin', LANG: 'C.UTF-8' },
    cwd: site.folder,
  });
  site.onClose(() => launcher.close());
  return launcher;
}

/** Runs an execution, and gathers what it reports. */
export function watch(execution) {
  const chunks = [];
  const watched = { output: () => Buffer.concat(chunks).toString() };
  watched.completion = execution.run({
    started: (pid) => (watched.pid = pid),
    output: async (bytes) => void chunks.push(Buffer.from(bytes)),
  });
  return watched;
}

export async function complete(execution) {
  const watched = watch(execution);
  const completion = await watched.completion;
  execution.release();
  return { ...completion, pid: watched.pid, output: watched.output(), slot: execution.handle.slot };
}
