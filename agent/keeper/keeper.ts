// Run by the agent on Windows, once for each job: starts the job, records its end, and goes on if the agent does not.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setPriority } from 'node:os';
import { resolve } from 'node:path';
import { json } from 'node:stream/consumers';
import { writeDurably } from '../../host/durable-file.ts';
import type { Ending } from '../../workload/plan/outcome.ts';
import { messageOf } from '../../workload/problem.ts';
import { keeperFiles, type KeeperOrder, type KeeperResult } from './keeper-files.ts';
import { killTree } from './kill-tree.ts';
import { windowsCommand } from './windows-command.ts';

const order = (await json(process.stdin)) as KeeperOrder;
const files = keeperFiles(order);
const state: { job?: ChildProcess; cancelled?: boolean } = {};

// Any word from an agent means "stop".
const server = createServer((agent) => agent.on('error', () => undefined).on('data', stop));
await once(server.listen(order.pipe), 'listening');
writeFileSync(files.claim, '', { flag: 'wx', flush: true });
const ending = await run().catch((error: unknown): Ending => ({ kind: 'not-started', message: messageOf(error) }));
writeDurably(
  files.result,
  JSON.stringify({ ending, at: Date.now(), cancelled: state.cancelled } satisfies KeeperResult),
);
process.exit(0);

async function run(): Promise<Ending> {
  const { cwd, env, stdin, nice } = order;
  if (!existsSync(cwd)) throw new Error(`The working folder ${cwd} does not exist`);
  if (stdin !== undefined && !existsSync(resolve(cwd, stdin)))
    throw new Error(`The stdin file ${stdin} does not exist`);
  const { program, args, verbatim } = windowsCommand(order);
  const output = openSync(files.spool, 'a');
  const job = spawn(program, args, {
    ...{ cwd, env, windowsHide: true, windowsVerbatimArguments: verbatim },
    stdio: [stdin === undefined ? 'ignore' : openSync(resolve(cwd, stdin), 'r'), output, output],
  });
  state.job = job;
  await once(job, 'spawn');
  const ended = once(job, 'exit') as Promise<[number | null]>;
  try {
    writeFileSync(files.pid, String(job.pid));
    if (nice !== undefined) setPriority(job.pid ?? 0, nice);
  } catch {
    // The job has started, and its result matters more than either.
  }
  const [code] = await ended;
  // Windows gives 32 bits without a sign, and cmd shows them with one.
  return state.cancelled ? { kind: 'signalled', signal: 'SIGKILL' } : { kind: 'exited', code: (code ?? 1) | 0 };
}

function stop(): void {
  const { pid, exitCode } = state.job ?? {};
  if (pid === undefined || exitCode !== null || state.cancelled) return;
  state.cancelled = true;
  killTree(pid);
}
