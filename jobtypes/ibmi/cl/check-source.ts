import { compile, undeclaredIn } from './compile.ts';
import { DECLARATIONS } from './declarations.ts';
import { commandFor, isOnlyForPrograms } from './execute.ts';
import { expressionOf } from './expression.ts';
import { fieldOfFile } from './frame.ts';
import { FUNCTIONS } from './functions.ts';
import type { Item } from './items.ts';
import { parseSource, statementOf, type Statement } from './parse.ts';
import { bind, signatureOf, Unsupported } from './signature.ts';
import { ClError } from './source-lines.ts';

// Every other parameter is one value.
const LISTS = 'PARM LEN LIB LIBL INLLIBL LOG POSITION TOPGMQ PGMQ VALUES CMPDTA FMT DTAARA FILE'.split(' ');

/** Lists what a source needs that the emulation lacks. Throws a ClError for a mistake. */
export function unsupportedIn(source: string): Unsupported[] {
  const statements = parseSource(source);
  const { declarations, steps } = compile(statements);
  const found = undeclaredIn(statements, declarations).map(({ name, place }) => fieldOfFile(name, place));
  for (const statement of declarations)
    bind(statement, signatureOf(DECLARATIONS[statement.name as keyof typeof DECLARATIONS]), (fault) =>
      found.push(fault),
    );
  for (const step of steps) if (step.kind === 'command') found.push(...unsupportedBy(step.statement));
  const look = (item: Item): void => {
    if (item.kind !== 'group') return;
    const name = /%[A-Z]+$/.exec(item.name)?.[0];
    if (name && !FUNCTIONS[name]) found.push(new Unsupported(`Function ${name}`, item.place));
    item.items.forEach(look);
  };
  for (const { positional, keywords } of statements)
    for (const parameter of [...positional, ...keywords.values()]) parameter?.items.forEach(look);
  return found.sort((a, b) => a.place.line - b.place.line || a.place.column - b.place.column);
}

export function unsupportedBy(statement: Statement): Unsupported[] {
  const found: Unsupported[] = [];
  try {
    const bound = bind(statement, commandFor(statement).signature, (fault) => found.push(fault));
    const { signature } = commandFor(statement);
    const submitted = statement.name === 'SBMJOB' && bound.get('CMD');
    for (const [keyword, parameter] of bound) {
      const isSingle = signature.get(keyword)?.isInert === false && !LISTS.includes(keyword) && parameter !== submitted;
      if (isSingle && (parameter.items.length > 1 || statement.name === 'CHGVAR')) expressionOf(parameter);
    }
    const inner = submitted && statementOf(submitted.items, submitted.place);
    if (inner && isOnlyForPrograms(inner.name)) throw new ClError(`${inner.name} cannot be submitted`, inner.place);
    if (inner) found.push(...unsupportedBy(inner));
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    // Functions are found wherever they stand.
    if (!error.what.startsWith('Function')) found.push(error);
  }
  return found;
}
