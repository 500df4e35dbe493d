import { errorCode, messageOf } from '../../../workload/problem.ts';
import { allCommands } from '../commands/all-commands.ts';
import type { Command } from '../commands/command.ts';
import { escape, Escape, message } from '../messages/message.ts';
import { Arguments } from './arguments.ts';
import { CONTROL } from './control.ts';
import { DECLARATIONS } from './declarations.ts';
import type { Frame } from './frame.ts';
import { parseCommand, type Statement } from './parse.ts';
import { bind, signatureOf, Unsupported, type Signature } from './signature.ts';
import { ClError } from './source-lines.ts';

const MAX_PASSES = 1000;

/** Runs one command. Whatever goes wrong with it is thrown as an Escape. */
export async function execute(statement: Statement, frame: Frame): Promise<void> {
  try {
    const { command, signature } = commandFor(statement);
    await command.run(new Arguments(statement, signature, bind(statement, signature), frame), frame);
  } catch (error) {
    throw asEscape(error, frame, statement.name);
  }
}

/** Runs a command that comes as text, as the command processor and QCMDEXC do. */
export async function executeText(text: string, frame: Frame): Promise<void> {
  let statement;
  try {
    statement = parseCommand(text);
  } catch (error) {
    throw asEscape(error, frame);
  }
  await execute(statement, frame);
}

export function commandFor({ name, place }: Statement): { command: Command; signature: Signature } {
  const command = allCommands()[name];
  if (command) return { command, signature: signatureOf(command.takes) };
  if (isOnlyForPrograms(name)) throw new ClError(`${name} can be used only in a program`, place);
  throw new Unsupported(`Command ${name}`, place);
}

export function isOnlyForPrograms(name: string): boolean {
  return name in CONTROL || name in DECLARATIONS || name === 'PGM' || name === 'MONMSG';
}

/** Turns a mistake in CL, or a failure of the host, into the messages that a real system would send. Anything else passes. */
export function asEscape(error: unknown, frame: Frame, command?: string): unknown {
  if (error instanceof Escape || (!(error instanceof ClError) && errorCode(error) === undefined)) return error;
  const cause = `${frame.isProcessor ? '' : `${frame.program}, `}${messageOf(error)}`;
  const { unsupported } = frame.job;
  if (error instanceof ClError) unsupported.set(cause, (unsupported.get(cause) ?? 0) + 1);
  // In a program's own error routine it would be met again for ever.
  if ((unsupported.get(cause) ?? 0) > MAX_PASSES) return new Error(`${cause}, and has been met ${MAX_PASSES} times`);
  const isUnknown = error instanceof Unsupported && error.what.startsWith('Command');
  frame.receive(message(isUnknown ? 'CPD0030' : 'CPD0006', '*DIAG', cause));
  return command === undefined ? escape('CPF0006', cause) : escape('CPF0001', command, cause);
}
