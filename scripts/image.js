// npm run image [-- --with-node | --node PROGRAM] [--out FILE]
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { ARCHIVE_NAME, archiveOf, checksumLine } from '../dist/host/image/archive.js';
import { imageFiles } from '../dist/host/image/image-files.js';

const options = {
  'with-node': { type: 'boolean' },
  node: { type: 'string' },
  out: { type: 'string', default: `build/${ARCHIVE_NAME}` },
};
const { values } = parseArgs({ options });
const archive = await archiveOf(imageFiles(values.node ?? (values['with-node'] ? process.execPath : undefined)));
mkdirSync(dirname(values.out), { recursive: true });
writeFileSync(values.out, archive.bytes);
writeFileSync(`${values.out}.sha256`, checksumLine(archive, basename(values.out)));
console.log(`${values.out}: ${(archive.bytes.length / 1e6).toFixed(1)} MB`);
