import { createReadStream } from 'node:fs';
import { JOB_TYPES } from '../jobtypes/catalog.ts';
import type { Elsewhere } from '../workload/definitions/check-together.ts';
import { MAX_WORKLOAD_BYTES, type Workload } from '../workload/definitions/workload-schema.ts';
import { formatDiagnostic, summarise } from '../workload/files/diagnostics.ts';
import { readWorkload, type Reading } from '../workload/files/read-workload.ts';
import type { DateOrder } from '../workload/import/migration.ts';
import { READERS } from '../workload/import/readers.ts';
import { Renames } from '../workload/import/renames.ts';
import { quote } from '../workload/names.ts';
import { errorCode, messageOf, Problem } from '../workload/problem.ts';
import { faultInNoError } from '../workload/return-code-rules.ts';
import { siblingsOf } from './sibling-files.ts';
import { remark } from './terminal/print.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
};

export interface FileOptions {
  readonly encoding?: string;
  readonly map?: Record<string, string>;
  readonly mapInFull?: boolean;
  readonly report?: boolean;
  readonly dateFormat?: DateOrder;
  readonly startOfDay?: string;
  readonly highrc?: number;
  readonly noerror?: string[];
}

/** Reads and checks files as one workload, and prints any remarks. `-` is standard input. */
export async function loadWorkload(
  paths: readonly string[],
  options: FileOptions,
  elsewhere?: Elsewhere,
): Promise<Workload> {
  return (await load(paths, options, elsewhere)).workload;
}

async function load(
  paths: readonly string[],
  options: FileOptions,
  elsewhere?: Elsewhere,
): Promise<Required<Omit<Reading, 'diagnostics'>>> {
  const { encoding, map, dateFormat: dateOrder, startOfDay, highrc: highestReturnCode, noerror: noError } = options;
  const fault = noError?.map(faultInNoError).find(Boolean);
  if (fault) throw new Problem('invalid', `--noerror: ${fault}.`, 'Correct the entry.');
  const files = [];
  for (const name of new Set(paths))
    files.push({ name, bytes: await readLimited(name), encoding, sibling: siblingsOf(name, encoding) });
  const renames = map && new Renames(map, options.mapInFull);
  const site = { dateOrder, startOfDay, highestReturnCode, noError, renames };
  const {
    workload,
    diagnostics,
    filesWithStreams = [],
  } = readWorkload(files, JOB_TYPES, elsewhere, { readers: READERS, ...site });
  const lines = options.report ? diagnostics.map(formatDiagnostic) : summarise(diagnostics);
  if (workload === undefined)
    throw new Problem('invalid', lines.join('\n'), 'Correct the file and try again. Nothing was stored or run.');
  // After a slip here, a rehearsal would run where the real work does.
  const [unused] = renames?.unused ?? [];
  if (unused !== undefined)
    throw new Problem(
      'invalid',
      `--map: no workstation or user is called ${quote(unused)}.`,
      'Correct the name. Nothing was stored or run.',
    );
  for (const line of lines) remark(line);
  return { workload, filesWithStreams };
}

/** For the commands that run a file rather than store it. */
export async function loadStreams(
  path: string,
  options: FileOptions & { with?: string[] },
  elsewhere: Elsewhere,
): Promise<Workload> {
  const { workload, filesWithStreams } = await load([path, ...(options.with ?? [])], options, elsewhere);
  const other = filesWithStreams.find((file) => file !== path);
  if (other !== undefined)
    throw new Problem(
      'invalid',
      `${other} has streams, which would run too.`,
      'Give --with only the definitions that streams use.',
    );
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
