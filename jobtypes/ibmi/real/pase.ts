import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Readable } from 'node:stream';

export interface ClResult {
  /** 0, or 255 after an escape message. */
  readonly code: number | null;
  readonly output: string;
  /** Diagnostics, and then the escape, each as `ID: text`. */
  readonly errors: string;
}

export type Row = Record<string, string | number | null | undefined>;

// Marks the rows of a query in db2's table, whose heading and row count are in the system's language.
const MARK = '@@';
const ENVIRONMENT = { QIBM_USE_DESCRIPTOR_STDIO: 'Y', LC_ALL: 'EN_US.UTF-8' };

/** A real IBM i, as PASE shows it. No shell ever sees a command or a query. */
export class Pase {
  constructor(private readonly tools: string) {}

  /** With `onOutput`, the output goes there and is not kept. */
  cl(command: string, flags: readonly string[] = [], options?: RunOptions): Promise<ClResult> {
    return run([join(this.tools, 'system'), ...flags, command], '', options);
  }

  /** `columns` maps names to SQL expressions. Throws if the query fails, which db2's exit status does not tell. */
  async rows(columns: Record<string, string>, from: string, order = 'N'): Promise<Row[]> {
    const object = Object.entries(columns).map(([name, expression]) => `'${name}' VALUE ${expression}`);
    const rows = `SELECT ${order === 'N' ? '1' : order} AS N, '${MARK}' CONCAT JSON_OBJECT(${object.join(', ')} RETURNING VARCHAR(4000) CCSID 1208) AS R FROM ${from}`;
    // A last row of our own tells an empty result from a failure.
    const query = `SELECT R FROM (${rows} UNION ALL SELECT 2147483647, '${MARK}null' FROM SYSIBM.SYSDUMMY1) T ORDER BY N;\n`;
    const { output, errors } = await run([join(this.tools, 'qsh'), '-c', 'db2 -S -t'], query);
    const found = output
      .split('\n')
      .flatMap((line) => (line.startsWith(MARK) ? [JSON.parse(line.slice(MARK.length)) as Row | null] : []));
    if (found.pop() !== null)
      throw new Error(`A query failed: ${(errors + output).replace(/\s+/g, ' ').trim().slice(0, 300)}`);
    return found.filter((row) => row !== null);
  }
}

export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

interface RunOptions {
  readonly onOutput?: (bytes: Buffer) => void;
  readonly stop?: AbortSignal;
}

async function run(
  [program = '', ...args]: string[],
  input: string,
  { onOutput, stop }: RunOptions = {},
): Promise<ClResult> {
  // qsh fails unless all three of its standard streams are open.
  const child = spawn(program, args, { env: { ...process.env, ...ENVIRONMENT } });
  const text = async (stream: Readable): Promise<string> =>
    Buffer.concat((await stream.toArray()) as Buffer[]).toString();
  await once(child, 'spawn');
  stop?.addEventListener('abort', () => child.kill());
  child.stdin.on('error', () => undefined).end(input);
  if (onOutput) child.stdout.on('data', onOutput);
  const [output, errors, [code]] = await Promise.all([
    onOutput ? '' : text(child.stdout),
    text(child.stderr),
    once(child, 'close') as Promise<[number | null]>,
  ]);
  return { code, output, errors };
}
