import type { PlatformPath } from 'node:path';

export type Bytes = AsyncIterable<Buffer>;

/** What a server does not tell is left out. */
export interface FileFacts {
  readonly kind: 'file' | 'folder' | 'other';
  readonly size?: number;
  readonly modified?: number | string;
  readonly mode?: number;
}

export interface WriteOptions {
  readonly append?: boolean;
  /** The permission bits of a new file. */
  readonly mode?: number;
}

/** One end of a transfer. Its methods throw a TransferFailure, and pass on those of the bytes that they are given. */
export interface Side {
  readonly fault: 'localFile' | 'remoteFile';
  readonly paths: PlatformPath;
  /** The bytes that travel are not those that it stores, so their numbers differ. */
  readonly converts?: boolean;
  /** Follows links. Undefined if there is no such file, or an FTP server will not say. */
  stat(path: string): Promise<FileFacts | undefined>;
  list(folder: string): Promise<string[]>;
  read(path: string): Bytes;
  /** Returns when the bytes are as safe as this side can make them. */
  write(path: string, bytes: Bytes, options: WriteOptions): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
}

export interface RemoteSide extends Side {
  close(): void;
}
