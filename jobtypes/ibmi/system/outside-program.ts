import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readIfPresent } from '../../../host/durable-file.ts';
import type { Frame } from '../cl/frame.ts';
import { asText } from '../cl/values.ts';
import { freeText } from '../messages/message.ts';
import { systemVariables } from './environment.ts';
import { PhysicalFile } from './files.ts';

export interface OutsideEnd {
  readonly code: number | null;
  readonly signal: string | null;
  /** The `NAME=value` lines that it has written to $IBMI_RESULT. */
  readonly results: ReadonlyMap<string, string>;
}

const MAX_ERROR_LINES = 1000;
// ENDJOB's own default.
const END_PATIENCE_MS = 30_000;

/** Runs a program of the host as part of a job. Its output becomes a spooled file, and its errors go to the job log. */
export async function runOutside([program = '', ...args]: readonly string[], frame: Frame): Promise<OutsideEnd> {
  const { job } = frame;
  const [data, result, errors] = ['lda', 'result', 'errors'].map((name) => join(job.folder, name)) as [
    string,
    string,
    string,
  ];
  writeFileSync(data, asText(job.localData.get()));
  writeFileSync(result, '');
  const report = job.spool.open(frame.overrideOf('QPRINT')?.name ?? 'QPRINT');
  const descriptors = [openSync(report, 'a'), openSync(errors, 'w')];
  try {
    const child = spawn(program, args, {
      cwd: job.table.root,
      env: { ...environmentOf(frame), IBMI_LDA: data, IBMI_RESULT: result },
      stdio: [0, ...descriptors],
      detached: process.platform !== 'win32',
    });
    await once(child, 'spawn');
    const ended = once(child, 'exit') as Promise<[number | null, string | null]>;
    await job
      .until(() => child.exitCode ?? child.signalCode ?? undefined)
      .catch(async (error: unknown) => {
        signalGroup(child, 'SIGTERM');
        await Promise.race([ended, sleep(END_PATIENCE_MS, undefined, { ref: false })]);
        signalGroup(child, 'SIGKILL');
        throw error;
      });
    const [code, signal] = await ended;
    job.localData.set(readIfPresent(data) ?? '');
    const lines = (readIfPresent(result) ?? '').split(/\r?\n/).filter((line) => line.includes('='));
    return {
      code,
      signal,
      results: new Map(lines.map((line) => [line.replace(/=.*/, ''), line.replace(/^[^=]*=/, '')])),
    };
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
    if (statSync(report).size === 0) rmSync(report);
    const said = (readIfPresent(errors) ?? '').split('\n').filter(Boolean);
    for (const line of said.slice(-MAX_ERROR_LINES)) frame.receive(freeText(line, '*DIAG'));
    for (const path of [data, result, errors]) rmSync(path, { force: true });
  }
}

function signalGroup(child: ChildProcess, signal: NodeJS.Signals): void {
  try {
    process.kill(-(child.pid ?? NaN), signal);
  } catch {
    child.kill(signal);
  }
}

function environmentOf(frame: Frame): NodeJS.ProcessEnv {
  const { objects, table, attributes, name } = frame.job;
  const overrides = frame.overriddenNames().flatMap((file) => {
    const { member, ...override } = frame.overrideOf(file) ?? {};
    const found = objects.find({ library: '*LIBL', name: file, ...override }, 'FILE');
    const physical = found && new PhysicalFile(found, member);
    const chosen = physical?.member();
    return physical && chosen ? [[`DD_${file}`, physical.pathOf(chosen)] as const] : [];
  });
  return {
    ...{ ...process.env, ...systemVariables(table), ...attributes.variables, ...Object.fromEntries(overrides) },
    IBMI_ROOT: table.root,
    IBMI_JOB: name,
    IBMI_QTEMP: objects.folderOf('QTEMP'),
    IBMI_LIBL: objects.searched.map((library) => objects.folderOf(library)).join(delimiter),
  };
}
