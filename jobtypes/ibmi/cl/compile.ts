import { unsupportedBy } from './check-source.ts';
import { CONTROL } from './control.ts';
import { declaredBy, DECLARATIONS } from './declarations.ts';
import { Emitter, parametersOf } from './emitter.ts';
import { VARIABLE } from './expression.ts';
import type { Item } from './items.ts';
import { statementOf, type Statement } from './parse.ts';
import type { Label, Monitor, Program } from './program.ts';
import { ClError, type Place } from './source-lines.ts';

const MONMSG = 'MSGID! CMPDTA EXEC';

/** Throws a ClError for the first mistake. What is merely not supported fails only when it is reached. */
export function compile(statements: readonly Statement[]): Program {
  const emitter = new Emitter(statements, compileStatement);
  const header = emitter.take('PGM');
  const parameters = (header && parametersOf(header, 'PARM').get('PARM')?.items.map(wordIn)) ?? [];
  const declarations = [];
  for (let next; (next = emitter.take(...Object.keys(DECLARATIONS)));) declarations.push(next);
  const monitors = [];
  for (let next; (next = emitter.take('MONMSG'));) monitors.push(programMonitor(next, emitter));
  while (!emitter.isDone && !emitter.comes('ENDPGM')) emitter.next();
  const end = emitter.take('ENDPGM');
  if (end && !emitter.isDone) throw new ClError('commands follow ENDPGM', end.place);
  emitter.finish();
  // The fields of a file that is described elsewhere cannot be known.
  const [unknown] = declarations.some(({ name }) => name === 'DCLF') ? [] : undeclaredIn(statements, declarations);
  if (unknown) throw new ClError(`the variable ${unknown.name} is not declared`, unknown.place);
  return { parameters, declarations, monitors, steps: emitter.steps };
}

function compileStatement(statement: Statement, emitter: Emitter): void {
  const { name, place } = statement;
  const control = Object.hasOwn(CONTROL, name) ? CONTROL[name] : undefined;
  if (control) control.compile(parametersOf(statement, control.takes), emitter, statement);
  else if (Object.hasOwn(DECLARATIONS, name) || name === 'PGM')
    throw new ClError(`${name} must come before all other commands`, place);
  else if (name === 'MONMSG')
    throw new ClError('MONMSG must follow the command that it guards, or the declarations', place);
  else compileGuarded(statement, emitter);
}

/** A command, and the MONMSGs after it. Their actions are laid out behind it, and jumped over. */
function compileGuarded(statement: Statement, emitter: Emitter): void {
  const monitors: Monitor[] = [];
  const after: Label = {};
  // For its mistakes.
  unsupportedBy(statement);
  emitter.emit({ kind: 'command', statement, monitors, place: statement.place });
  for (let next; (next = emitter.takeMonitor());) {
    const bound = parametersOf(next, MONMSG);
    const [action, to] = [bound.get('EXEC'), {}];
    monitors.push({ ...matchOf(next), to: action ? to : after });
    if (action === undefined) continue;
    emitter.jump(after, next.place);
    emitter.mark(to);
    emitter.embedded(action, { takesMonitors: false });
  }
  emitter.mark(after);
}

function programMonitor(statement: Statement, emitter: Emitter): Monitor {
  const action = parametersOf(statement, MONMSG).get('EXEC');
  const command = action && statementOf(action.items, action.place);
  if (command && command.name !== 'GOTO')
    throw new ClError('a MONMSG for the whole program can only have GOTO as its EXEC', command.place);
  const label = command && parametersOf(command, 'CMDLBL!').get('CMDLBL');
  return { ...matchOf(statement), to: label && emitter.labelNamed(label) };
}

function matchOf(statement: Statement): Pick<Monitor, 'ids' | 'data'> {
  const bound = parametersOf(statement, MONMSG);
  const { items = [] } = bound.get('MSGID') ?? {};
  const odd = items.find((item, index) => index >= 50 || !/^[A-Z][A-Z0-9]{2}[0-9A-F]{4}$/.test(wordIn(item)));
  if (odd) throw new ClError('MSGID takes up to 50 message ids, such as CPF9801', odd.place);
  return { ids: items.map(wordIn), data: bound.get('CMPDTA') };
}

export function undeclaredIn(
  statements: readonly Statement[],
  declarations: readonly Statement[],
): { name: string; place: Place }[] {
  const found: { name: string; place: Place }[] = [];
  const names = new Set(declarations.filter(({ name }) => name === 'DCLF').map(declaredBy));
  for (const declaration of declarations.filter(({ name }) => name === 'DCL')) {
    const name = declaredBy(declaration) ?? '';
    if (!/^&[A-Z$#@][\w$#@]{0,9}$/.test(name))
      throw new ClError('a variable is & and a name of up to 10 characters', declaration.place);
    if (names.has(name)) throw new ClError(`${name} is declared twice`, declaration.place);
    names.add(name);
  }
  const check = (item: Item): void => {
    const word = item.kind === 'word' ? item.text : item.kind === 'group' ? item.name : '';
    for (const name of word.match(VARIABLE) ?? []) if (!names.has(name)) found.push({ name, place: item.place });
    if (item.kind === 'group') item.items.forEach(check);
  };
  for (const { positional, keywords } of statements)
    for (const parameter of [...positional, ...keywords.values()]) parameter?.items.forEach(check);
  return found;
}

function wordIn(item: Item): string {
  return item.kind === 'group' ? '' : item.text;
}
