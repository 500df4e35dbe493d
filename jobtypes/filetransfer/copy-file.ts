import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { convertText, type Conversion } from './convert-text.ts';
import { TransferFailure } from './failures.ts';
import { localSide } from './local-side.ts';
import { isListed, temporaryBeside, type End } from './pair-files.ts';
import { putInPlace } from './put-in-place.ts';
import type { Bytes, FileFacts } from './side.ts';

export interface Copying {
  readonly conversion: Conversion | undefined;
  readonly append: boolean;
  readonly atomic: boolean;
  /** Rejects when the job is killed. */
  readonly killed: Promise<never>;
  /** Holds a temporary file for as long as it may exist. */
  readonly temporaries: Set<End>;
}

export interface Copied {
  readonly bytes: number;
  /** The source as it was copied. */
  readonly facts: FileFacts | undefined;
}

export async function copyFile(from: End, to: End, how: Copying): Promise<Copied> {
  const { conversion, append, atomic, killed, temporaries } = how;
  const [facts, old] = [await from.side.stat(from.path), await to.side.stat(to.path)];
  requireFile(from, facts);
  requireFile(to, old);
  const [read, written, kept] = [{ bytes: 0 }, { bytes: 0 }, { bytes: 0 }];
  const original = counted(from.side.read(from.path), read);
  const bytes = counted(conversion ? convertText(original, conversion, from.path) : original, written);

  const draft = atomic ? temporaryBeside(to, 'part') : to;
  if (!atomic) {
    kept.bytes = append ? (old?.size ?? 0) : 0;
    await Promise.race([killed, to.side.write(to.path, await started(bytes), { append })]);
  } else {
    const write = (all: Bytes): Promise<void> => {
      temporaries.add(draft);
      return Promise.race([killed, to.side.write(draft.path, all, { mode: old?.mode })]);
    };
    if (append && (old ?? (await isListed(to))))
      await withContent(to, killed, (content) => write(joined(counted(content, kept), bytes)));
    else await write(await started(bytes));
    if (append) requireSize(to, old, kept.bytes);
  }

  await requireUnchanged(from, facts);
  requireSize(from, facts, read.bytes);
  requireSize(draft, await to.side.stat(draft.path), kept.bytes + written.bytes);
  if (atomic) {
    if (append) await requireUnchanged(to, old);
    await putInPlace(draft, to);
    temporaries.delete(draft);
  }
  return { bytes: written.bytes, facts };
}

export async function requireUnchanged({ side, path }: End, before: FileFacts | undefined): Promise<void> {
  const now = await side.stat(path);
  if (now?.size !== before?.size || now?.modified !== before?.modified)
    throw new TransferFailure('changed', `${path} changed during the transfer. Wait until its writer has finished.`);
}

function requireFile({ side, path }: End, facts: FileFacts | undefined): void {
  if (facts && facts.kind !== 'file')
    throw new TransferFailure(side.fault, `${path} is not a plain file. Name a file, or a folder's files with *.`);
}

/** In FTP, a data connection that is cut can look like the end of the file to both sides. */
function requireSize({ side, path }: End, facts: FileFacts | undefined, bytes: number): void {
  if (facts?.size !== undefined && facts.size !== bytes && !side.converts)
    throw new TransferFailure(
      'broken',
      `The copy is incomplete: ${path} has ${facts.size} bytes, and ${bytes} travelled.`,
    );
}

/** A remote file goes through a local one, because FTP cannot read and write at once. */
async function withContent(end: End, killed: Promise<never>, use: (content: Bytes) => Promise<void>): Promise<void> {
  if (end.side === localSide) return use(localSide.read(end.path));
  const folder = await mkdtemp(join(tmpdir(), 'outrider-append-'));
  try {
    await Promise.race([killed, localSide.write(join(folder, 'old'), end.side.read(end.path), {})]);
    await use(localSide.read(join(folder, 'old')));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Reads the first chunk, so that a source that cannot be read fails before the target is touched. */
async function started(bytes: Bytes): Promise<Bytes> {
  const rest = bytes[Symbol.asyncIterator]();
  const first = await rest.next();
  return joined(first.done ? [] : [first.value], { [Symbol.asyncIterator]: () => rest });
}

async function* joined(first: Bytes | Buffer[], second: Bytes): Bytes {
  yield* first;
  yield* second;
}

async function* counted(chunks: Bytes, count: { bytes: number }): Bytes {
  for await (const chunk of chunks) {
    count.bytes += chunk.length;
    yield chunk;
  }
}
