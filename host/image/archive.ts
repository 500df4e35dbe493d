import { createHash } from 'node:crypto';
import { createGzip } from 'node:zlib';
import { pack } from 'tar-stream';
import type { ImageFile } from './image-files.ts';

const ARCHIVE_FOLDER = 'outrider-agent';
export const ARCHIVE_NAME = `${ARCHIVE_FOLDER}.tar.gz`;

export interface Archive {
  readonly bytes: Buffer;
  readonly sha256: string;
}

// With one time for all files, the same files give the same checksum.
const TIME = new Date('2020-01-01T00:00:00Z');

export async function archiveOf(files: readonly ImageFile[]): Promise<Archive> {
  const tar = pack();
  for (const { name, bytes, isProgram } of files)
    tar.entry({ name: `${ARCHIVE_FOLDER}/${name}`, mode: isProgram ? 0o755 : 0o644, mtime: TIME }, bytes);
  tar.finalize();
  const bytes = Buffer.concat((await tar.pipe(createGzip({ level: 9 })).toArray()) as Buffer[]);
  return { bytes, sha256: createHash('sha256').update(bytes).digest('hex') };
}

/** In the form that `sha256sum -c` reads. */
export function checksumLine({ sha256 }: Archive, name = ARCHIVE_NAME): string {
  return `${sha256}  ${name}\n`;
}
