import { escape, Escape, matches, message, type Message } from '../messages/message.ts';
import { inquire } from '../system/inquiries.ts';
import { declare } from './declarations.ts';
import { asEscape, execute } from './execute.ts';
import { expressionOf, type Expression } from './expression.ts';
import type { Frame } from './frame.ts';
import { valueOf } from './functions.ts';
import type { Monitor, Program, Step } from './program.ts';
import { ClError } from './source-lines.ts';
import { asText, asTruth, whole, type Value } from './values.ts';
import { Variable } from './variable.ts';

const MAX_SUBROUTINES = 99;

/** Runs a program in a new frame. Throws the Escape that its caller is to get. */
export async function interpret(program: Program, frame: Frame, passed: readonly Variable[]): Promise<void> {
  const { parameters, declarations, steps } = program;
  if (passed.length !== parameters.length) {
    const counts = [String(passed.length), String(parameters.length)];
    frame.caller?.receive(message('CPD0172', '*DIAG', frame.program, ...counts));
    throw escape('CPF0001', 'CALL', `${frame.program} takes ${parameters.length} parameters, not ${passed.length}`);
  }
  frame.parameterCount = passed.length;
  try {
    declare(frame, declarations, new Map(passed.map((variable, index) => [parameters[index] ?? '', variable])));
  } catch (error) {
    throw asEscape(error, frame);
  }

  const returns: { at: number; result?: Expression }[] = [];
  for (let at = 0, step; (step = steps[at]);) {
    const monitors = step.kind === 'command' ? [...step.monitors, ...program.monitors] : program.monitors;
    frame.monitors = (candidate) => monitorFor(monitors, candidate, frame) !== undefined;
    await frame.job.breathe();
    try {
      if (step.kind === 'command') await command(step, frame);
      at = (step.kind === 'command' ? undefined : flow(step, at, frame, returns)) ?? at + 1;
    } catch (error) {
      const raised = asEscape(error, frame);
      if (!(raised instanceof Escape) || raised.passes === frame) throw raised;
      // A condition that fails counts as false.
      const skip = step.kind === 'unless' ? (step.to.at ?? Infinity) : at + 1;
      const way = await recover(raised, monitors, step, frame);
      if (way !== 'retry') at = way?.to?.at ?? skip;
    }
  }
}

export function dump(frame: Frame): void {
  const lines = [...frame.variables].map(([name, variable]) => {
    const { type, length } = variable.shape;
    return `${name.padEnd(12)}${type.padEnd(6)}${String(length).padStart(6)}  ${readable(variable)}`;
  });
  frame.job.spool.print('QPPGMDMP', [`Dump of program ${frame.program}`, ...lines]);
}

async function command({ statement }: Step & { kind: 'command' }, frame: Frame): Promise<void> {
  if (frame.job.attributes.logsCommands)
    frame.job.log(message('CPF9897', '*CMD', `${frame.program}, line ${statement.place.line}: ${statement.name}`));
  await execute(statement, frame);
}

/** Returns where to go on, if that is not the next step. */
function flow(
  step: Exclude<Step, { kind: 'command' }>,
  at: number,
  frame: Frame,
  returns: { at: number; result?: Expression }[],
): number | undefined {
  const assign = (target: Expression, value: Value): void => {
    const variable = target(frame);
    if (!(variable instanceof Variable)) throw new ClError('a variable is needed here', step.place);
    variable.set(value);
  };
  switch (step.kind) {
    case 'jump':
      return step.to.at;
    case 'unless':
      return asTruth(valueOf(step.condition(frame))) ? undefined : step.to.at;
    case 'assign':
      assign(step.target, valueOf(step.value(frame)));
      return undefined;
    case 'enter':
      if (returns.length >= MAX_SUBROUTINES) throw escape('CPF0822', String(MAX_SUBROUTINES));
      returns.push({ at: at + 1, result: step.result });
      return step.to.at;
    case 'leave': {
      const back = returns.pop();
      if (back?.result) assign(back.result, step.value ? valueOf(step.value(frame)) : whole(0));
      return back?.at ?? Infinity;
    }
    case 'return':
      return Infinity;
  }
}

/** An escape that nothing monitors becomes a function check. If nothing monitors that, someone is asked. */
async function recover(
  raised: Escape,
  monitors: readonly Monitor[],
  { place }: Step,
  frame: Frame,
): Promise<Monitor | 'retry' | undefined> {
  const { sent } = raised;
  frame.receive(sent);
  const monitor = monitorFor(monitors, sent, frame);
  if (monitor) return monitor;
  const where = [sent.id, frame.program, String(place.line)];
  const check = message('CPF9999', '*ESCAPE', ...where);
  frame.job.log(check);
  const second = monitorFor(monitors, check, frame);
  if (second) return second;

  const question = message('CPA0701', '*INQ', ...where, sent.text);
  const reply = await inquire(frame.job, question, {
    values: ['C', 'D', 'I', 'R'],
    otherwise: 'C',
    isFunctionCheck: true,
  });
  if (reply === 'R') return 'retry';
  if (reply === 'I') return undefined;
  if (reply === 'D') dump(frame);
  throw new Escape(check, {
    origin: raised.origin ?? { sent, place: `${frame.program}, line ${place.line}` },
    userCode: raised.userCode,
  });
}

function monitorFor(monitors: readonly Monitor[], { id, data }: Message, frame: Frame): Monitor | undefined {
  const hasData = (wanted: string): boolean => wanted === '*NONE' || data.startsWith(wanted.slice(0, 28));
  return monitors.find(
    (monitor) =>
      monitor.ids.some((pattern) => matches(pattern, id)) &&
      (monitor.data === undefined || hasData(asText(valueOf(expressionOf(monitor.data)(frame))))),
  );
}

function readable(variable: Variable): string {
  try {
    return asText(variable.get()).trimEnd();
  } catch {
    return '(not a number)';
  }
}
