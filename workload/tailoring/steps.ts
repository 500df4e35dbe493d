import type { TailoringContext } from './context.ts';
import { DIRECTIVE_NAMES, parseDirective, type Action, type Directive } from './directives.ts';
import { Fault } from './fault.ts';
import type { Line } from './lines.ts';
import { statementsIn, type Statement } from './statements.ts';

/** All that can be known of a member without its variables. A fault takes its place among the other steps. */
export type Step = { readonly line: number } & (
  | Directive
  | { kind: 'text'; text: string; isScanned: boolean }
  | { kind: 'fault'; message: string }
  /** RECOVER, an unknown directive, or one that comes before SCAN. */
  | { kind: 'ignored'; statement: Statement; isConditional: boolean }
);

interface Block {
  readonly action: Action;
  readonly line: number;
}

export function stepsOf(lines: readonly Line[], mode: TailoringContext['mode'] | 'fetched' = 'scan'): Step[] {
  const steps: Step[] = [];
  const blocks: Block[] = [];
  let isScanned = mode === 'yes' || mode === 'fetched';
  for (const item of statementsIn(lines)) {
    const { line } = item;
    if (item.kind === 'text') {
      steps.push({ ...item, isScanned });
      continue;
    }
    isScanned ||= mode === 'scan' && item.name === 'SCAN';
    if (!isScanned || !DIRECTIVE_NAMES.includes(item.name)) {
      const isConditional = blocks.some(({ action }) => action !== 'NOSCAN');
      steps.push({ kind: 'ignored', line, statement: item, isConditional });
      continue;
    }
    let directive: Directive | undefined;
    try {
      directive = parseDirective(item);
      if (directive === undefined) continue;
      checkPlace(directive, blocks.at(-1), mode === 'fetched');
      steps.push({ ...directive, line });
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      steps.push({ kind: 'fault', line, message: error.message });
    }
    track(blocks, item, directive);
  }
  for (const { action, line } of blocks)
    steps.push({ kind: 'fault', line, message: `this BEGIN has no END; add //*%OPC END ACTION=${action}` });
  return steps;
}

function checkPlace(directive: Directive, block: Block | undefined, isFetched: boolean): void {
  if (directive.kind === 'END') {
    if (block === undefined)
      throw new Fault(`this END has no BEGIN; add BEGIN ACTION=${directive.action}, or remove it`);
    if (block.action === directive.action) return;
    throw new Fault(`the ${block.action} block from line ${block.line} is still open; end that first`);
  }
  const name = directive.kind === 'BEGIN' ? directive.action : directive.kind;
  const isStructural = ['FETCH', 'INCLUDE', 'EXCLUDE'].includes(name);
  if (isFetched && isStructural)
    throw new Fault(`a fetched member cannot hold ${name}; move it to the member that fetches`);
  if (block && (isStructural || (block.action === 'NOSCAN' && ['NOSCAN', 'NOP'].includes(name))))
    throw new Fault(`${name} cannot be inside the ${block.action} block from line ${block.line}; end that first`);
}

// A faulty BEGIN still opens its block, so that its END is not a second fault.
function track(blocks: Block[], { name, parameters, line }: Statement, directive: Directive | undefined): void {
  if (name === 'END') blocks.pop();
  if (name !== 'BEGIN' || blocks.length > 2) return;
  const guess = /NOSCAN|EXCLUDE/.exec(parameters.toUpperCase())?.[0] ?? 'INCLUDE';
  blocks.push({ action: directive?.kind === 'BEGIN' ? directive.action : (guess as Action), line });
}
