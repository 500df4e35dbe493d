import { posix } from 'node:path';
import type { FileEntry, SFTPWrapper, Stats } from 'ssh2';
import { messageOf } from '../../workload/problem.ts';
import { connectSsh } from '../ssh/connect-ssh.ts';
import { LoginFailure } from '../ssh/login-failure.ts';
import { addressOf, idleMs, type Login } from '../ssh/login-schema.ts';
import type { Work } from '../worker/work.ts';
import { SftpRequests, statusOf } from './sftp-requests.ts';
import type { Bytes, FileFacts, RemoteSide, WriteOptions } from './side.ts';

// What every server takes in one packet, and enough of them in flight to fill SSH's window of 2 MB.
const BLOCK_BYTES = 30 * 1024;
const MAX_IN_FLIGHT = 64;
const NO_SUCH_FILE = 2;

export async function openSftp(login: Login, secret: Work['secret']): Promise<RemoteSide> {
  const { client, broken } = await connectSsh(login, secret);
  const requests = new SftpRequests(idleMs(login));
  void broken.then((cause) => requests.abandon(cause));
  const close = (): void => {
    requests.abandon('it was closed');
    client.end();
  };
  try {
    const sftp = await requests.ask<SFTPWrapper>('start SFTP', (reply) => client.sftp(reply));
    sftp.on('error', (error: Error) => requests.abandon(error.message));
    sftp.on('end', () => requests.abandon('the server ended the session'));
    return new SftpSide(sftp, requests, close);
  } catch (error) {
    close();
    throw new LoginFailure('unreachable', `${messageOf(error)} Check that ${addressOf(login)} offers SFTP.`);
  }
}

class SftpSide implements RemoteSide {
  readonly fault = 'remoteFile';
  readonly paths = posix;

  constructor(
    private readonly sftp: SFTPWrapper,
    private readonly requests: SftpRequests,
    readonly close: () => void,
  ) {}

  async stat(path: string): Promise<FileFacts | undefined> {
    const facts = await this.requests.ask<Stats | undefined>(`look at ${path}`, (reply) =>
      this.sftp.stat(path, (error, found) => (statusOf(error) === NO_SUCH_FILE ? reply() : reply(error, found))),
    );
    if (!facts) return undefined;
    const { size, mtime: modified, mode } = facts as Partial<Stats>;
    // Some servers give no type.
    const kind = facts.isDirectory() ? 'folder' : facts.isFile() || (mode ?? 0) <= 0o7777 ? 'file' : 'other';
    return { kind, size, modified, mode: mode === undefined ? undefined : mode & 0o777 };
  }

  async list(folder: string): Promise<string[]> {
    const entries = await this.requests.ask<FileEntry[]>(`list ${folder}`, (reply) => this.sftp.readdir(folder, reply));
    return entries.map(({ filename }) => filename);
  }

  async *read(path: string): Bytes {
    const action = `read ${path}`;
    const handle = await this.requests.ask<Buffer>(action, (reply) => this.sftp.open(path, 'r', reply));
    const readAt = (position: number): Promise<Buffer> =>
      this.requests.ask(action, (reply) => {
        const block = Buffer.allocUnsafe(BLOCK_BYTES);
        this.sftp.read(handle, block, 0, BLOCK_BYTES, position, (error, count) =>
          reply(error, block.subarray(0, count)),
        );
      });
    let ahead: Promise<Buffer>[] = [];
    for (let position = 0, window = 1; ;) {
      while (ahead.length < window) ahead.push(readAt(position + ahead.length * BLOCK_BYTES));
      const block = await ahead.shift();
      if (!block?.length) break;
      yield block;
      position += block.length;
      // A short block need not be the last, and those asked for after it would leave a gap.
      if (block.length < BLOCK_BYTES) [ahead, window] = [[], 1];
      else window = Math.min(window * 2, MAX_IN_FLIGHT);
    }
    await this.requests.ask(action, (reply) => this.sftp.close(handle, reply));
  }

  async write(path: string, bytes: Bytes, { append, mode }: WriteOptions): Promise<void> {
    const action = `write ${path}`;
    // Some servers go by the offset even in a file that is open for appending.
    let position = append ? ((await this.stat(path))?.size ?? 0) : 0;
    const handle = await this.requests.ask<Buffer>(action, (reply) =>
      this.sftp.open(path, append ? 'a' : 'w', mode === undefined ? {} : { mode }, reply),
    );
    // Undoes the server's umask, where that is allowed.
    if (mode !== undefined) await this.requests.ask(action, (reply) => this.sftp.fchmod(handle, mode, () => reply()));
    const inFlight: Promise<void>[] = [];
    for await (const chunk of bytes) {
      for (let at = 0; at < chunk.length; at += BLOCK_BYTES) {
        const length = Math.min(BLOCK_BYTES, chunk.length - at);
        inFlight.push(
          this.requests.ask(action, (reply) => this.sftp.write(handle, chunk, at, length, position, reply)),
        );
        position += length;
        if (inFlight.length >= MAX_IN_FLIGHT) await inFlight.shift();
      }
    }
    await Promise.all(inFlight);
    await this.requests.ask(action, (reply) =>
      withExtension(
        () => this.sftp.ext_openssh_fsync(handle, reply),
        () => process.nextTick(reply),
      ),
    );
    await this.requests.ask(action, (reply) => this.sftp.close(handle, reply));
  }

  /** SFTP's own rename does not replace a file. */
  rename(from: string, to: string): Promise<void> {
    return this.requests.ask(`rename ${from} to ${to}`, (reply) =>
      withExtension(
        () => this.sftp.ext_openssh_rename(from, to, reply),
        () => this.sftp.rename(from, to, reply),
      ),
    );
  }

  remove(path: string): Promise<void> {
    return this.requests.ask(`delete ${path}`, (reply) => this.sftp.unlink(path, reply));
  }
}

/** ssh2 throws at once for an extension that the server has not announced. */
function withExtension(use: () => void, otherwise: () => void): void {
  try {
    use();
  } catch {
    otherwise();
  }
}
