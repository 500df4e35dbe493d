import { quote } from '../names.ts';
import { entryNamed } from './any-case.ts';
import { allHold } from './comparison.ts';
import type { TailoringContext } from './context.ts';
import { Fault } from './fault.ts';
import { linesOf, textOf, type Line } from './lines.ts';
import { Scope } from './scope.ts';
import { evaluate } from './set-variable.ts';
import { stepsOf, type Step } from './steps.ts';
import { IN_LINES } from './substitute.ts';

export type { TailoringContext };

export interface Failure<Code = 'OJCV'> {
  kind: 'failed';
  code: Code;
  line: number;
  message: string;
}

export type Tailored = { kind: 'tailored'; text: string } | { kind: 'nop' } | Failure;

/** Gives the text of a member that the context lacks. */
export type Library = (name: string) => string | undefined;

interface Progress {
  readonly scope: Scope;
  readonly library?: Library;
  readonly lines: Line[];
  /** Inside an INCLUDE or EXCLUDE block that is left out. */
  isSkipping: boolean;
  /** Inside a NOSCAN block. */
  isLiteral: boolean;
}

/** Obeys a member's directives, removes them, and substitutes its variables. */
export function tailor(text: string, context: TailoringContext, library?: Library): Tailored {
  const result = tailorLines(linesOf(text), context, library);
  return result.kind === 'tailored' ? { kind: 'tailored', text: textOf(result.lines) } : result;
}

/** Lines keep their numbers. Fetched lines have the number of their FETCH. */
export function tailorLines(
  lines: readonly Line[],
  context: TailoringContext,
  library?: Library,
): { kind: 'tailored'; lines: Line[] } | { kind: 'nop' } | Failure {
  const progress: Progress = { scope: new Scope(context), library, lines: [], isSkipping: false, isLiteral: false };
  return run(stepsOf(lines, context.mode), progress) ?? { kind: 'tailored', lines: progress.lines };
}

function run(steps: readonly Step[], progress: Progress, fetchedAt?: number): { kind: 'nop' } | Failure | undefined {
  // Nothing is resolved after a NOP, but a malformed directive there still fails the job.
  let isNop = false;
  for (const step of steps) {
    try {
      if (step.kind === 'fault') throw new Fault(step.message);
      isNop ||= obey(step, progress, fetchedAt ?? step.line) === 'nop';
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return { kind: 'failed', code: 'OJCV', line: step.line, message: error.message };
    }
  }
  return isNop ? { kind: 'nop' } : undefined;
}

function obey(step: Step, progress: Progress, number: number): 'nop' | undefined {
  const { scope } = progress;
  const inComparison = (text: string): string => scope.resolve(text, { simple: '&' });
  if (step.kind === 'END') progress[step.action === 'NOSCAN' ? 'isLiteral' : 'isSkipping'] = false;
  if (progress.isSkipping) return undefined;
  switch (step.kind) {
    case 'text': {
      const text = step.isScanned && !progress.isLiteral ? scope.resolve(step.text, IN_LINES) : step.text;
      progress.lines.push({ text, number });
      break;
    }
    case 'NOP':
      return 'nop';
    case 'SEARCH':
      scope.search(step.tables);
      break;
    case 'TABLE':
      scope.putFirst(scope.resolve(step.table).trim());
      break;
    case 'SETFORM':
      scope.formats.set(step.name, step.format);
      break;
    case 'SETVAR':
      scope.temporaries.set(step.name, evaluate(step.expression, scope));
      // On z/OS a SETVAR ends the protection of its NOSCAN block, and members rely on that.
      progress.isLiteral = false;
      break;
    case 'BEGIN': {
      const holds = allHold(step.tests, inComparison);
      if (step.action === 'NOSCAN') progress.isLiteral = holds;
      else progress.isSkipping = holds === (step.action === 'EXCLUDE');
      break;
    }
    case 'FETCH':
      return allHold(step.tests, inComparison) ? fetch(scope.resolve(step.member).trim(), progress, number) : undefined;
    default:
  }
  return undefined;
}

function fetch(name: string, progress: Progress, number: number): 'nop' | undefined {
  const text = entryNamed(progress.scope.context.members, name)?.value ?? progress.library?.(name);
  if (text === undefined) throw new Fault(`there is no member ${quote(name)} to fetch; define it under "members"`);
  progress.scope.spend(text.length);
  const lines = text === '' ? [] : linesOf(text.replace(/\r?\n$/, ''));
  const result = run(stepsOf(lines, 'fetched'), progress, number);
  if (result?.kind === 'failed')
    throw new Fault(`in line ${result.line} of the member ${quote(name)}: ${result.message}`);
  return result?.kind;
}
