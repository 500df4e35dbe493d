import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { messageOf } from '../../../workload/problem.ts';
import { compile } from '../cl/compile.ts';
import { asEscape } from '../cl/execute.ts';
import { Frame } from '../cl/frame.ts';
import { interpret } from '../cl/interpret.ts';
import { parseSource } from '../cl/parse.ts';
import type { Program } from '../cl/program.ts';
import { asText, trimmed, withoutBlanks } from '../cl/values.ts';
import type { Variable } from '../cl/variable.ts';
import { escape, Escape, message } from '../messages/message.ts';
import { textOfFile } from './files.ts';
import type { Found } from './objects.ts';
import { runOutside } from './outside-program.ts';
import { readStored } from './stored.ts';
import { SUPPLIED_PROGRAMS } from './supplied-programs.ts';

const MAX_DEPTH = 200;
const compiled = new Map<string, Program>();

/** A program is CL source, an executable of the host, or one that the emulation supplies. */
export async function callProgram(found: Found, parameters: readonly Variable[], caller: Frame): Promise<void> {
  if (caller.depth > MAX_DEPTH) throw escape('CPF0822', String(MAX_DEPTH));
  const start = firstBytes(found.path);
  if (start.startsWith('{')) {
    const supplied = SUPPLIED_PROGRAMS[(readStored(found.path) as { builtIn?: string }).builtIn ?? ''];
    if (supplied === undefined) throw escape('CPF9811', found.name, found.library);
    await supplied(parameters, caller);
  } else if (/^(#!|.ELF|MZ|\xcf\xfa\xed\xfe|\xca\xfe\xba\xbe)/s.test(start))
    await callStandIn(found, parameters, caller);
  else await callSource(textOfFile(found.path), found.name, parameters, caller);
}

export async function callSource(
  source: string,
  name: string,
  parameters: readonly Variable[],
  caller: Frame,
): Promise<void> {
  const frame = new Frame(caller.job, name, caller);
  let program = compiled.get(source);
  try {
    program ??= compile(parseSource(source));
  } catch (error) {
    throw asEscape(error, frame);
  }
  compiled.set(source, program);
  await interpret(program, frame, parameters);
}

/** Stands in for RPG, COBOL or C. */
async function callStandIn({ path, name }: Found, parameters: readonly Variable[], caller: Frame): Promise<void> {
  const { job } = caller;
  if ((statSync(path).mode & 0o111) === 0 && process.platform !== 'win32')
    throw escape('CPF9802', `run ${name}: it has no execute bit`);
  const args = parameters
    .map((one) => one.get())
    .map((value) => (typeof value === 'string' ? withoutBlanks(value).replaceAll('\0', ' ') : asText(trimmed(value))));
  const { code, signal, results } = await runOutside([path, ...args], caller).catch((error: unknown) => {
    throw error instanceof Error && 'syscall' in error ? escape('CEE9901', name, messageOf(error)) : error;
  });
  for (const [index, parameter] of parameters.entries()) {
    const value = results.get(`PARM${index + 1}`);
    if (value !== undefined) parameter.set(value);
  }
  const [userCode, complaint] = [results.get('USERRC'), results.get('ESCAPE')];
  if (userCode !== undefined) job.attributes.variables.USERRC = userCode;
  job.codes.program = Number(/^\d{1,4}$/.exec(results.get('RETCODE') ?? '')?.[0] ?? 0);
  if (complaint !== undefined) throw escape('CPF9898', complaint);
  // Only the agent reads return codes, and only in normal mode. Anywhere else a failure would go unnoticed.
  if (code === 0 || (code !== null && caller.isProcessor && job.record.queue === undefined)) job.codes.user = code;
  else
    throw new Escape(message('CEE9901', '*ESCAPE', name, signal ?? `exit code ${code ?? ''}`), {
      userCode: code ?? undefined,
    });
}

function firstBytes(path: string): string {
  const [descriptor, bytes] = [openSync(path, 'r'), Buffer.alloc(4)];
  try {
    return bytes.toString('latin1', 0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}
