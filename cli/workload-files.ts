import { createReadStream } from 'node:fs';
import { JOB_TYPES } from '../jobtypes/catalog.ts';
import type { Elsewhere } from '../workload/definitions/check-together.ts';
import { MAX_WORKLOAD_BYTES, type Workload } from '../workload/definitions/workload-schema.ts';
import { formatDiagnostic, readWorkload } from '../workload/files/read-workload.ts';
import { errorCode, messageOf, Problem } from '../workload/problem.ts';
import { remark } from './terminal/print.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
};

/** Reads and checks files as one workload, and prints any warnings. `-` is standard input. */
export async function loadWorkload(
  paths: readonly string[],
  encoding: string | undefined,
  elsewhere?: Elsewhere,
): Promise<Workload> {
  const files = [];
  for (const name of new Set(paths)) files.push({ name, bytes: await readLimited(name), encoding });
  const { workload, diagnostics } = readWorkload(files, JOB_TYPES, elsewhere);
  if (workload === undefined) {
    throw new Problem(
      'invalid',
      diagnostics.map(formatDiagnostic).join('\n'),
      'Correct the file and try again. Nothing was stored or run.',
    );
  }
  for (const warning of diagnostics) remark(formatDiagnostic(warning));
  return workload;
}

/** For the commands that run a file rather than store it. */
export async function loadStreams(path: string, encoding: string | undefined, elsewhere: Elsewhere): Promise<Workload> {
  const workload = await loadWorkload([path], encoding, elsewhere);
  if (workload.streams.length > 0) return workload;
  throw new Problem('invalid', `${path} has no streams to run.`, 'Its definitions take effect through: outrider apply');
}

// Read as a stream, because a pipe or a device has no size to check first.
export async function readLimited(path: string, what = 'a workload file'): Promise<Buffer> {
  const chunks = [];
  let size = 0;
  try {
    for await (const chunk of (path === '-' ? process.stdin : createReadStream(path)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_WORKLOAD_BYTES) break;
    }
  } catch (error) {
    throw new Problem(
      'not-found',
      `Cannot read ${path}: ${CAUSES[errorCode(error) ?? ''] ?? messageOf(error)}.`,
      `Give the path of ${what}.`,
    );
  }
  if (size <= MAX_WORKLOAD_BYTES) return Buffer.concat(chunks);
  throw new Problem(
    'too-large',
    `${path} is larger than the limit of ${MAX_WORKLOAD_BYTES / 1024 ** 2} MiB.`,
    'Split it into several files.',
  );
}
