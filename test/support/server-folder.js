import { spawnSync } from 'node:child_process';
import { chownSync, copyFileSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A temporary folder for a server's data, with copies of `files`. As root, it and the server belong to `user`. */
export function serverFolder(user, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), `outrider-${user}-`));
  const id = (flag) => Number(spawnSync('id', [flag, user], { encoding: 'utf8' }).stdout);
  const owner = process.getuid() === 0 ? { uid: id('-u'), gid: id('-g') } : undefined;
  for (const [name, source] of Object.entries(files)) copyFileSync(source, join(folder, name));
  if (owner) for (const name of ['', ...Object.keys(files)]) chownSync(join(folder, name), owner.uid, owner.gid);
  return { folder, options: { cwd: folder, ...owner } };
}
