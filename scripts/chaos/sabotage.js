import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../test/support/command.js';
import { CHUNKS } from '../bundle.js';

/** Each switches off one protection against a second run, to show that the checks would notice. */
export const SABOTAGES = {
  // A restarted agent starts again what it had launched, instead of adopting it.
  journal: ['agent/attempts/attempt-runner.ts', 'attempt.launch === void 0', 'true'],
  // A submission that is repeated after a lost answer is taken for a new one.
  keys: ['controller/work/submission.ts', 'earlier.length > 0', 'false'],
};

/** Calls `use` with the command of a scratch copy of the build that has been tampered with. */
export async function withSabotagedCopy(name, use) {
  const [file, original, replacement] = SABOTAGES[name];
  const copy = mkdtempSync(join(tmpdir(), 'outrider-sabotaged-'));
  try {
    for (const part of ['dist', 'package.json']) cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    const chunks = [CHUNKS, 'dist/cli/commands'].flatMap((folder) =>
      readdirSync(join(copy, folder)).map((name) => join(copy, folder, name)),
    );
    const chunk = chunks.find((path) => readFileSync(path, 'utf8').includes(`// ${file}\n`));
    const source = readFileSync(chunk, 'utf8');
    const at = source.indexOf(original, source.indexOf(`// ${file}\n`));
    if (at < 0) throw new Error(`${file} no longer holds "${original}": update SABOTAGES`);
    writeFileSync(chunk, source.slice(0, at) + replacement + source.slice(at + original.length));
    return await use(join(copy, 'dist/cli/outrider.js'));
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
