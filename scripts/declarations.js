// Writes the declarations that a user of the client reaches, and no others. Emitting them for every file would slow each build.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';

// Importing it would scan its 9 MB for the names of its exports.
const ts = createRequire(import.meta.url)('typescript');

export function writeDeclarations() {
  const files = new Set(['client/index.ts']);
  for (const fileName of files) {
    const { outputText, diagnostics } = ts.transpileDeclaration(readFileSync(fileName, 'utf8'), { fileName });
    const [fault] = diagnostics;
    if (fault) throw new Error(`${fileName}: ${ts.flattenDiagnosticMessageText(fault.messageText, '\n')}`);
    for (const { fileName: source } of ts.preProcessFile(outputText).importedFiles) {
      if (source.startsWith('.')) files.add(posix.join(posix.dirname(fileName), source));
      else throw new Error(`${fileName} shows a type of ${source} to users, who may lack it. Keep it private.`);
    }
    writeFileSync(`dist/${fileName.replace(/ts$/, 'd.ts')}`, outputText.replace(/\.ts(['"];)/g, '.js$1'));
  }
}
