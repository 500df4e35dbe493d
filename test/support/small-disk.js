import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { Command } from './command.js';

/** A small file system over one of a site's folders, seen only by commands that are started under `wrapper`. */
export async function smallDisk(site, name, size = '8m') {
  mkdirSync(site.path(name));
  const script = 'mount -t tmpfs -o "size=$1,mode=700" tmpfs "$2" && echo mounted && exec sleep 600';
  const holder = new Command(['unshare', '--mount', 'sh', '-c', script, 'sh', size, site.path(name)]);
  site.onClose(() => holder.stop('SIGKILL'));
  await holder.until(() => holder.stdout);
  const filler = `/proc/${holder.pid}/root${site.path(name, 'filler')}`;
  return {
    path: (...names) => `/proc/${holder.pid}/root${site.path(name, ...names)}`,
    wrapper: ['nsenter', `--mount=/proc/${holder.pid}/ns/mnt`],
    fill() {
      try {
        for (;;) appendFileSync(filler, Buffer.alloc(1024 * 1024));
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
    },
    free: () => rmSync(filler),
  };
}
