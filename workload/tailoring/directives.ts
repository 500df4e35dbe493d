import { didYouMean, quote } from '../names.ts';
import { parseComparison, type Test } from './comparison.ts';
import { Fault } from './fault.ts';
import { inParentheses, listIn, parametersOf } from './parameters.ts';
import { parseExpression, type Expression } from './set-variable.ts';
import type { Statement } from './statements.ts';
import { FORMATTED_NAMES } from './supplied-variables.ts';

const ACTIONS = ['INCLUDE', 'EXCLUDE', 'NOSCAN'] as const;
export type Action = (typeof ACTIONS)[number];

export type Directive =
  | { kind: 'SCAN' | 'NOP' }
  | { kind: 'SEARCH'; tables: string[] }
  | { kind: 'TABLE'; table: string }
  | { kind: 'SETFORM'; name: string; format: string }
  | { kind: 'SETVAR'; name: string; expression: Expression }
  | { kind: 'BEGIN'; action: Action; tests: Test[] }
  | { kind: 'END'; action: Action }
  | { kind: 'FETCH'; member: string; tests: Test[] };

export const DIRECTIVE_NAMES = ['SCAN', 'NOP', 'SEARCH', 'TABLE', 'SETFORM', 'SETVAR', 'BEGIN', 'END', 'FETCH'];
export const MAX_TABLES = 16;

/** Undefined for a statement that is not a tailoring directive. */
export function parseDirective(statement: Statement): Directive | undefined {
  switch (statement.name) {
    case 'SCAN':
    case 'NOP':
      return { kind: statement.name };
    case 'SEARCH':
      return search(keywordsOf(statement, 'NAME'));
    case 'TABLE':
      return { kind: 'TABLE', table: single(keywordsOf(statement, 'NAME'), 'NAME') };
    case 'SETFORM':
      return setForm(...assignmentIn(statement, 'OCDATE=(CCYY-MM-DD)'));
    case 'SETVAR':
      return setVariable(...assignmentIn(statement, 'TNEXT=(OYMD+1WD)'));
    case 'BEGIN': {
      const keywords = keywordsOf(statement, 'ACTION', 'PHASE', 'COMP');
      return { kind: 'BEGIN', action: actionIn(keywords), tests: testsIn(keywords) };
    }
    case 'END':
      return { kind: 'END', action: actionIn(keywordsOf(statement, 'ACTION', 'PHASE')) };
    case 'FETCH': {
      const keywords = keywordsOf(statement, 'MEMBER', 'PHASE', 'COMP');
      return { kind: 'FETCH', member: single(keywords, 'MEMBER'), tests: testsIn(keywords) };
    }
    default:
      return undefined;
  }
}

type Keywords = ReadonlyMap<string, string[]>;

function keywordsOf({ name, parameters }: Statement, required: string, ...optional: string[]): Keywords {
  const known = [required, ...optional];
  const keywords = new Map<string, string[]>();
  for (const [keyword, value] of parametersOf(parameters)) {
    if (name === 'FETCH' && keyword === 'EXIT')
      throw new Fault('FETCH EXIT is unsupported, as there are no exits; put the lines in a member, and use MEMBER');
    if (!known.includes(keyword))
      throw new Fault(`${name} has no parameter ${quote(keyword)}; it takes ${known.join(', ')}`);
    if (keyword === 'PHASE') checkPhase(value);
    const values = keywords.get(keyword) ?? [];
    values.push(value);
    keywords.set(keyword, values);
  }
  if (!keywords.has(required)) throw new Fault(`${name} lacks its ${required}; add ${required}=`);
  return keywords;
}

function assignmentIn({ name, parameters }: Statement, example: string): [string, string] {
  const all = parametersOf(parameters);
  for (const [keyword, value] of all) if (keyword === 'PHASE') checkPhase(value);
  const [assignment, ...more] = all.filter(([keyword]) => keyword !== 'PHASE');
  if (assignment === undefined || more.length > 0) throw new Fault(`${name} sets one variable, as in ${example}`);
  return assignment;
}

function checkPhase(value: string): void {
  if (!/^(?:SETUP|SUBMIT)$/i.test(inParentheses(value) ?? value))
    throw new Fault(`PHASE must be SETUP or SUBMIT, not ${quote(value)}`);
}

function single(keywords: Keywords, keyword: string): string {
  const [value, ...more] = keywords.get(keyword)?.flatMap(listIn) ?? [];
  if (!value || more.length > 0) throw new Fault(`${keyword} takes exactly one value here`);
  return value;
}

function actionIn(keywords: Keywords): Action {
  const written = single(keywords, 'ACTION');
  const action = ACTIONS.find((candidate) => candidate === written.toUpperCase());
  if (action === undefined) throw new Fault(`ACTION must be one of ${ACTIONS.join(', ')}, not ${quote(written)}`);
  return action;
}

function testsIn(keywords: Keywords): Test[] {
  return keywords.get('COMP')?.flatMap(parseComparison) ?? [];
}

function search(keywords: Keywords): Directive {
  const tables = keywords.get('NAME')?.flatMap(listIn) ?? [];
  if (tables.some((table) => /^$|[&%?]/.test(table)))
    throw new Fault('SEARCH takes the names of tables, and no variables; for a variable use TABLE');
  if (tables.length > MAX_TABLES) throw new Fault(`SEARCH takes at most ${MAX_TABLES} tables; name fewer`);
  return { kind: 'SEARCH', tables };
}

function setForm(name: string, value: string): Directive {
  if (!FORMATTED_NAMES.includes(name)) {
    const remedy = `${didYouMean(name, FORMATTED_NAMES)}It applies to ${FORMATTED_NAMES.join(', ')}`;
    throw new Fault(`SETFORM does not apply to ${quote(name)}. ${remedy}`);
  }
  const format = inParentheses(value);
  if (!format || format.length > 200 || /[&%?=()]/.test(format))
    throw new Fault('a format goes in parentheses, and has up to 200 characters other than & % ? = ( )');
  return { kind: 'SETFORM', name, format };
}

function setVariable(name: string, value: string): Directive {
  if (!/^T[A-Z0-9]*$/.test(name))
    throw new Fault(`SETVAR cannot set ${quote(name)}; use a name of letters and digits that starts with T`);
  return { kind: 'SETVAR', name, expression: parseExpression(value) };
}
