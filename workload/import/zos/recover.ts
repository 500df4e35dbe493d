import type { JobDefinition } from '../../definitions/workload-schema.ts';
import { Fault } from '../../tailoring/fault.ts';
import { inParentheses, parametersOf } from '../../tailoring/parameters.ts';
import type { Step } from '../../tailoring/steps.ts';
import type { Report } from './report.ts';

interface Recover {
  readonly line: number;
  readonly text: string;
  readonly restarts: boolean;
  readonly isManual: boolean;
  /** What limits it to some failures. */
  readonly conditions: readonly string[];
}

const CONDITIONS = ['JOBCODE', 'ERRSTEP', 'STEPCODE', 'TIME'];
const REMEDY = 'remove it, and say what is to happen with "recovery" or a conditional dependency in a workload file';

/** Each failure uses up the first RECOVER statement that matches, so plain ones come to a number of reruns. */
export function recoveryIn(steps: readonly Step[], report: Report): JobDefinition['recovery'] {
  const statements = steps.flatMap((step) =>
    step.kind === 'ignored' && step.statement.name === 'RECOVER'
      ? (parseRecover(step.statement.parameters, step.line, step.isConditional, report) ?? [])
      : [],
  );
  const lastRestart = statements.findLastIndex(({ restarts, isManual }) => restarts && !isManual);
  let [attempts, hasStopped] = [0, false];
  for (const [index, { line, text, restarts, isManual, conditions }] of statements.entries()) {
    if (isManual || hasStopped) report.keep(line, 'RECOVER', text, 'it would apply only after an operator has acted');
    else if (conditions.length === 0 && restarts) attempts += 1;
    else if (conditions.length === 0) hasStopped = true;
    else if (index > lastRestart) report.keep(line, 'RECOVER', text, 'the job stays in error in any case');
    else report.error(line, `RECOVER with ${conditions.join(' and ')} is unsupported; ${REMEDY}`);
  }
  if (attempts === 0) return hasStopped ? 'stop' : undefined;
  return attempts === 1 ? 'rerun' : { action: 'rerun', attempts };
}

function parseRecover(text: string, line: number, isInBlock: boolean, report: Report): Recover | undefined {
  try {
    const written = parametersOf(text);
    const parameters = new Map(
      written.map(([keyword, value]) => [keyword, (inParentheses(value) ?? value).toUpperCase()]),
    );
    if (parameters.size < written.length) throw new Fault('RECOVER has a parameter twice; remove one');
    const restart = parameters.get('RESTART') ?? 'Y';
    if (!/^(?:Y|YES|N|NO)$/.test(restart)) throw new Fault('RESTART must be Y or N');
    parameters.delete('RESTART');
    if (parameters.get('TIME') === '0000-2400') parameters.delete('TIME');
    const isManual = parameters.get('TIME') === '0000-0000';
    const actions = [...parameters.keys()].filter((keyword) => !CONDITIONS.includes(keyword));
    if (actions.length > 0 && !isManual)
      throw new Fault(`RECOVER with ${actions.join(' and ')} is unsupported; ${REMEDY}`);
    const conditions = [...parameters.keys(), ...(isInBlock ? ['a BEGIN block around it'] : [])];
    return { line, text, restarts: restart.startsWith('Y'), isManual, conditions };
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    report.error(line, error.message);
    return undefined;
  }
}
