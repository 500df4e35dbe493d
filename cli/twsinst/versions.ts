import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { imageFiles, RUNTIME_NAMES, type ImageFile } from '../../host/image/image-files.ts';
import { INSTALL_FOLDER, VERSION } from '../../host/installation.ts';
import { Failure, RC } from './failure.ts';
import type { Instance, Version } from './instance.ts';
import type { Owner } from './owner.ts';

/** Copies the version that this installer is part of beside any others, and proves that it loads. */
export function addVersion(instance: Instance, owner: Owner, workFolder?: string): Version {
  // Node comes along if it came with the image, or if it lies where the user cannot run it.
  const needsNode = dirname(process.execPath) === INSTALL_FOLDER || owner.run([process.execPath, '-v']).status !== 0;
  const files = imageFiles(needsNode ? process.execPath : undefined);
  const digest = files.reduce(
    (hash, { name, bytes }) => hash.update(`${name}\0${bytes.length}\0`).update(bytes),
    createHash('sha256'),
  );
  const id = `${VERSION}-${digest.digest('hex').slice(0, 8)}`;
  const folder = join(instance.versions, id);
  const nodeIn = (place: string): string => {
    const runtime = files.find(({ name }) => RUNTIME_NAMES.includes(name));
    return runtime ? join(place, runtime.name) : process.execPath;
  };
  if (!existsSync(folder)) {
    if (workFolder !== undefined)
      owner.act(() => rmSync(unpacked(files, workFolder, owner, nodeIn), { recursive: true }));
    const draft = unpacked(files, instance.versions, owner, nodeIn);
    owner.act(() => renameSync(draft, folder));
  }
  return { id, node: nodeIn(folder) };
}

/** Also removes what an interrupted copy has left. */
export function removeVersionsBut(instance: Instance, kept: readonly (Version | undefined)[]): void {
  for (const name of existsSync(instance.versions) ? readdirSync(instance.versions) : [])
    if (!kept.some((version) => version?.id === name))
      rmSync(join(instance.versions, name), { recursive: true, force: true });
}

function unpacked(
  files: readonly ImageFile[],
  parent: string,
  owner: Owner,
  nodeIn: (place: string) => string,
): string {
  const draft = owner.act(() => {
    mkdirSync(parent, { recursive: true });
    const made = mkdtempSync(join(parent, 'draft-'));
    for (const { name, bytes, isProgram } of files) {
      mkdirSync(dirname(join(made, name)), { recursive: true });
      writeFileSync(join(made, name), bytes, { mode: isProgram ? 0o755 : 0o644 });
    }
    return made;
  });
  const trial = owner.run([nodeIn(draft), '-e', 'require(process.argv[1])', join(draft, 'dist/cli/commands/agent.js')]);
  if (trial.status === 0) return draft;
  owner.act(() => rmSync(draft, { recursive: true }));
  const cause =
    /^\w*Error.*/m.exec(trial.stderr)?.[0] ?? trial.error?.message ?? `code ${trial.status ?? trial.signal ?? ''}`;
  throw new Failure(
    RC.failed,
    `The new version does not load in ${basename(parent)}: ${cause}`,
    'Nothing was changed. Fetch the image again.',
  );
}
