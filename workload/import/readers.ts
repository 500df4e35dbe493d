import { composerReader } from './composer/composer-reader.ts';
import { crontabReader } from './crontab/crontab-reader.ts';
import type { Reader } from './migration.ts';
import { applicationReader } from './xml/application-reader.ts';
import { jsdlReader } from './xml/jsdl.ts';
import { mappingReader } from './xml/mapping-file.ts';
import { memberReader } from './zos/member-reader.ts';
import { scriptLibraryReader } from './zos/script-library-reader.ts';

/** In the order in which they are asked. A file that none of them recognises is YAML or JSON. */
export const READERS: readonly Reader[] = [
  ...[applicationReader, jsdlReader, composerReader],
  ...[scriptLibraryReader, memberReader, crontabReader, mappingReader],
];
