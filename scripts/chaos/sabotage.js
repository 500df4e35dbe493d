import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../../test/support/command.js';

/** Each switches off one protection against a second run, to show that the checks would notice. */
export const SABOTAGES = {
  // A restarted agent starts again what it had launched, instead of adopting it.
  journal: ['agent/attempts/attempt-runner.js', 'attempt.launch === undefined', 'true'],
  // A submission that is repeated after a lost answer is taken for a new one.
  keys: ['controller/work/submission.js', 'earlier.length > 0', 'false'],
};

/** Calls `use` with the command of a scratch copy of the build that has been tampered with. */
export async function withSabotagedCopy(name, use) {
  const [file, original, replacement] = SABOTAGES[name];
  const copy = mkdtempSync(join(tmpdir(), 'outrider-sabotaged-'));
  try {
    for (const part of ['dist', 'package.json']) cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    const source = readFileSync(join(copy, 'dist', file), 'utf8');
    if (!source.includes(original)) throw new Error(`${file} no longer holds "${original}": update SABOTAGES`);
    writeFileSync(join(copy, 'dist', file), source.replace(original, replacement));
    return await use(join(copy, 'dist/cli/outrider.js'));
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}
