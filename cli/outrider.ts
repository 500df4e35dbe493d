#!/usr/bin/env node
import { CommanderError } from 'commander';
import { errorCode, Problem } from '../workload/problem.ts';
import { buildProgram } from './usage/program.ts';

const BAD_INPUT = 2;
// What a shell reports for a command that SIGPIPE ended.
const READER_GONE = 141;

process.stdout.on('error', (error: Error) => {
  if (errorCode(error) === 'EPIPE') process.exit(READER_GONE);
  process.stderr.write(`outrider: Cannot write the output: ${error.message}\n`);
  process.exit(1);
});

try {
  await buildProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  else if (error instanceof Problem) {
    const { printable } = await import('./terminal/text.ts');
    const lines = `${error.message}\n${error.remedy}`.split('\n').map(printable);
    process.stderr.write(
      `${error.message.includes('\n') || /^\S+:\d+:\d+: /.test(error.message) ? '' : 'outrider: '}${lines.join('\n')}\n`,
    );
    process.exitCode = BAD_INPUT;
  } else if (error instanceof Error && 'syscall' in error) {
    const remedy = errorCode(error) === 'ENOSPC' ? 'The disk is full: free some space, and try again.\n' : '';
    process.stderr.write(`outrider: ${error.message}\n${remedy}`);
    process.exitCode = 1;
  } else throw error;
}
