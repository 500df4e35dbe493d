#!/usr/bin/env node
import { Problem } from '../workload/problem.ts';
import { filewatch } from './filewatch/filewatch.ts';
import { printable } from './terminal/text.ts';

// Whoever reads the paths may go away. The exit code still counts.
process.stdout.on('error', () => undefined);

try {
  const code = await filewatch(process.argv.slice(2));
  // A scan may still hang on a dead mount.
  process.stdout.write('', () => process.exit(code));
} catch (error) {
  if (!(error instanceof Problem)) throw error;
  process.stderr.write(`filewatch: ${printable(error.message)}\n${printable(error.remedy)}\n`);
  process.exitCode = 2;
}
