import { watch, type FSWatcher } from 'node:fs';

/** Told the name that has changed, where the system gives it. */
export type HintListener = (name: string | null) => void;

const watched = new Map<string, { watcher?: FSWatcher; listeners: Set<HintListener> }>();

/**
 * Passes on the system's notifications for one folder, and returns the step that stops that. They are only hints: NFS
 * gives none for other hosts' writes, and a system may have no means or no room left, which is no error.
 * `identity` tells the folder from an earlier one of the same name, whose watcher is dead.
 */
export function listenTo(folder: string, identity: string, listener: HintListener): () => void {
  const key = `${identity} ${folder}`;
  const entry = watched.get(key) ?? { listeners: new Set() };
  watched.set(key, entry);
  entry.listeners.add(listener);
  try {
    entry.watcher ??= watch(folder, { persistent: false }, (_event, name) =>
      entry.listeners.forEach((one) => one(name)),
    ).on('error', () => undefined);
  } catch {
    // The scans go on.
  }
  return () => {
    entry.listeners.delete(listener);
    if (entry.listeners.size > 0) return;
    entry.watcher?.close();
    watched.delete(key);
  };
}
