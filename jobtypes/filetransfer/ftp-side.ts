import { once } from 'node:events';
import { posix } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { TLSSocket } from 'node:tls';
import { FTPError, type Client } from 'basic-ftp';
import { messageOf } from '../../workload/problem.ts';
import type { Work } from '../worker/work.ts';
import { connectFtp } from './connect-ftp.ts';
import { attemptsWith, brokenConnection, fileFailure, TransferFailure } from './failures.ts';
import { serverConverts, type FileTransferSettings } from './file-transfer-schema.ts';
import type { Bytes, FileFacts, RemoteSide, WriteOptions } from './side.ts';

const attempt = attemptsWith(explain);

// The server is closing the session, cannot open the data connection, or has lost it.
const CONNECTION_REPLIES = [421, 425, 426];

export async function openFtp(settings: FileTransferSettings, secret: Work['secret']): Promise<RemoteSide> {
  return new FtpSide(await connectFtp(settings, secret), serverConverts(settings));
}

class FtpSide implements RemoteSide {
  readonly fault = 'remoteFile';
  readonly paths = posix;
  #home: string | undefined;

  constructor(
    private readonly client: Client,
    readonly converts: boolean,
  ) {}

  stat(path: string): Promise<FileFacts | undefined> {
    return attempt(`look at ${path}`, async () => {
      // First, because some servers give a size for a folder too.
      if (await unlessRefused(this.#within(path, () => Promise.resolve(true)))) return { kind: 'folder' };
      const size = await unlessRefused(this.client.size(path));
      if (size === undefined) return undefined;
      return { kind: 'file', size, modified: (await unlessRefused(this.client.send(`MDTM ${path}`)))?.message };
    });
  }

  /** From inside, because servers take the argument of LIST for options or a pattern. */
  list(folder: string): Promise<string[]> {
    return attempt(`list ${folder}`, async () =>
      (await this.#within(folder, () => this.client.list())).map(({ name }) => name),
    );
  }

  async *read(path: string): Bytes {
    const passage = new PassThrough();
    const download = this.#inType(() => this.client.downloadTo(passage, path));
    download.catch((error: unknown) => passage.destroy(error as Error));
    try {
      yield* passage;
      // The end of the data says nothing: only the server's reply tells a whole file from a broken one.
      await download;
    } catch (error) {
      throw explain(`read ${path}`, error);
    }
  }

  write(path: string, bytes: Bytes, { append }: WriteOptions): Promise<void> {
    return attempt(`write ${path}`, async () => {
      const source = Readable.from(this.#afterHandshake(bytes), { objectMode: false });
      await this.#inType(() => (append ? this.client.appendFrom(source, path) : this.client.uploadFrom(source, path)));
    });
  }

  async rename(from: string, to: string): Promise<void> {
    await attempt(`rename ${from} to ${to}`, () => this.client.rename(from, to));
  }

  async remove(path: string): Promise<void> {
    await attempt(`delete ${path}`, () => this.client.remove(path));
  }

  close(): void {
    this.client.close();
  }

  async #within<Result>(folder: string, act: () => Promise<Result>): Promise<Result> {
    const home = (this.#home ??= await this.client.pwd());
    await this.client.cd(folder);
    const result = await act();
    // Not to be taken for a refusal of the folder: every relative path would now lead elsewhere.
    await this.client.cd(home).catch((error: unknown) => Promise.reject(explain(`go back to ${home}`, error)));
    return result;
  }

  /** With a resumed TLS session basic-ftp starts at once, and an empty file would close the socket in mid-handshake. */
  async *#afterHandshake(bytes: Bytes): Bytes {
    const socket = this.client.ftp.dataSocket;
    if (socket instanceof TLSSocket && !socket.authorized) await once(socket, 'secureConnect');
    yield* bytes;
  }

  /** The ASCII type is on only for a transfer, because servers refuse SIZE in it. */
  async #inType(transfer: () => Promise<unknown>): Promise<void> {
    if (this.converts) await this.client.send('TYPE A');
    await transfer();
    if (this.converts) await this.client.send('TYPE I');
  }
}

async function unlessRefused<Result>(request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof FTPError && error.code >= 500) return undefined;
    throw error;
  }
}

function explain(action: string, error: unknown): TransferFailure {
  if (error instanceof TransferFailure) return error;
  if (messageOf(error).includes("Can't open data connection")) {
    const remedy = "Open the server's passive ports in the firewall, and in permissions.net if the job has it.";
    return new TransferFailure('broken', `Cannot ${action}: there is no data connection. ${remedy}`);
  }
  const isRefusal = error instanceof FTPError && !CONNECTION_REPLIES.includes(error.code);
  return isRefusal ? fileFailure('remoteFile', action, error.message) : brokenConnection(action, messageOf(error));
}
