import type { TailoringContext } from './context.ts';
import { Fault } from './fault.ts';
import type { Line } from './lines.ts';
import { Scope } from './scope.ts';
import type { Signs } from './substitute.ts';
import type { Failure } from './tailor.ts';

/** What a SCRPTLIB member's VARSUB statement says. */
export interface Varsub {
  readonly line: number;
  readonly tables: readonly string[];
  readonly prefix?: string;
  readonly backPrefix?: string;
  /** VARFAIL(NO). */
  readonly leavesUndefined?: boolean;
}

/** Substitutes variables in the values of keywords. There are no directives. */
export function tailorValues(
  values: readonly Line[],
  varsub: Varsub,
  context: TailoringContext,
): { kind: 'tailored'; texts: string[] } | Failure {
  const scope = new Scope(context, { signs: signsOf(varsub), leavesUndefined: varsub.leavesUndefined ?? false });
  let { line } = varsub;
  try {
    scope.search(varsub.tables);
    const texts = values.map(({ text, number }) => {
      line = number;
      return scope.resolve(text);
    });
    return { kind: 'tailored', texts };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return { kind: 'failed', code: 'OJCV', line, message: error.message };
  }
}

export function signsOf({ prefix = '&', backPrefix = '%' }: Varsub): Signs {
  return { simple: prefix, compound: backPrefix === prefix ? undefined : backPrefix, stacks: true };
}
