import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import { Problem } from '../workload/problem.ts';
import { remark } from './terminal/print.ts';

// Room for a private key, and well within what one environment variable can hold.
const MAX_SECRET_BYTES = 16 * 1024;

/** Asks a terminal without showing what is typed; reads anything else to its end. */
export async function readSecretValue(
  name: string,
  ifEmpty = `Pipe it in, as in: outrider secret set ${name} < FILE`,
): Promise<string> {
  const value = process.stdin.isTTY ? await ask(`Value of ${name}: `) : decode(await readInput());
  if (value.trim() === '') throw refusal('is empty', ifEmpty);
  if (value.includes('\0')) throw refusal('holds a NUL byte, which a variable cannot', 'Store it in base64.');
  if (value !== value.trim()) remark('outrider: the value starts or ends with a blank or a line break, which is kept.');
  return value;
}

async function ask(prompt: string): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: nowhere, terminal: true });
  process.stderr.write(prompt);
  try {
    return await new Promise((resolve) => terminal.once('line', resolve).once('close', () => resolve('')));
  } finally {
    terminal.close();
    process.stderr.write('\n');
  }
}

async function readInput(): Promise<Buffer> {
  let input = Buffer.alloc(0);
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    input = Buffer.concat([input, chunk]);
    if (input.length > MAX_SECRET_BYTES)
      throw refusal(`is over the limit of ${MAX_SECRET_BYTES} bytes`, 'Keep it in a file, and store its key.');
  }
  return input;
}

/** Drops a byte-order mark and one final line ending, which editors and `echo` add. A code page is never guessed. */
function decode(bytes: Buffer): string {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r?\n$|\r$/, '');
  } catch {
    throw refusal('is not UTF-8 text', 'Convert it with iconv, or store it in base64.');
  }
}

function refusal(cause: string, remedy: string): Problem {
  return new Problem('invalid', `The value ${cause}.`, remedy);
}
