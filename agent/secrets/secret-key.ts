import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { linkSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { readIfPresent, syncFolder, writeDurably } from '../../host/durable-file.ts';
import { errorCode, Problem } from '../../workload/problem.ts';

const CIPHER = 'aes-256-gcm';
const FORMAT = 'v1';

/** The key of one agent's secret store. */
export class SecretKey {
  private constructor(private readonly key: Buffer) {}

  static read(path: string): SecretKey {
    const text = readIfPresent(path)?.trim();
    if (text !== undefined && /^[0-9a-f]{64}$/i.test(text)) return new SecretKey(Buffer.from(text, 'hex'));
    const remedy = 'Restore it, or delete it and every secret, and set them again.';
    throw new Problem('invalid', `The secret key ${path} is ${text === undefined ? 'missing' : 'damaged'}.`, remedy);
  }

  static create(path: string): SecretKey {
    const draft = `${path}.${process.pid}`;
    writeDurably(draft, `${randomBytes(32).toString('hex')}\n`);
    try {
      // Unlike a rename, this fails if another command has just made a key and sealed something with it.
      linkSync(draft, path);
      syncFolder(dirname(path));
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    } finally {
      rmSync(draft);
    }
    return SecretKey.read(path);
  }

  /** The label is authenticated too, so that one secret's file cannot stand in for another's. */
  seal(label: string, value: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv(CIPHER, this.key, nonce).setAAD(Buffer.from(label));
    const sealed = Buffer.concat([cipher.update(value, 'utf8'), cipher.final()]);
    return [FORMAT, ...[nonce, sealed, cipher.getAuthTag()].map((part) => part.toString('base64'))].join('.');
  }

  /** Undefined if the text is damaged, or was sealed under another key or label. */
  open(label: string, text: string): string | undefined {
    const [format, ...parts] = text.trim().split('.');
    const [nonce, sealed, tag] = parts.map((part) => Buffer.from(part, 'base64'));
    if (format !== FORMAT || !nonce || !sealed || !tag) return undefined;
    try {
      const decipher = createDecipheriv(CIPHER, this.key, nonce, { authTagLength: 16 })
        .setAAD(Buffer.from(label))
        .setAuthTag(tag);
      return Buffer.concat([decipher.update(sealed), decipher.final()]).toString();
    } catch {
      return undefined;
    }
  }
}
