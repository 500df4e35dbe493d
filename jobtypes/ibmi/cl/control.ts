import { expressionIn, parametersOf, type Emitter, type Loop } from './emitter.ts';
import type { Expression } from './expression.ts';
import { valueOf } from './functions.ts';
import { sum } from './operators.ts';
import type { Statement } from './parse.ts';
import type { Label } from './program.ts';
import type { Bound } from './signature.ts';
import { ClError } from './source-lines.ts';
import { asNumber, compare, truth, whole } from './values.ts';

interface Control {
  readonly takes: string;
  readonly compile: (bound: Bound, emitter: Emitter, statement: Statement) => void;
}

/** The commands that steer a program. */
export const CONTROL: Record<string, Control | undefined> = {
  IF: {
    takes: 'COND! THEN',
    compile(bound, emitter, { place }) {
      const [otherwise, after] = [{}, {}];
      emitter.emit({ kind: 'unless', condition: expressionIn(bound.get('COND')), to: otherwise, place });
      emitter.embedded(bound.get('THEN'));
      if (emitter.comes('ELSE')) emitter.jump(after, place);
      emitter.mark(otherwise);
      const alternative = emitter.take('ELSE');
      if (alternative) emitter.embedded(parametersOf(alternative, 'CMD').get('CMD'));
      emitter.mark(after);
    },
  },
  DO: { takes: '', compile: (_bound, emitter, statement) => void emitter.until('ENDDO', statement) },
  DOWHILE: {
    takes: 'COND!',
    compile: (bound, emitter, statement) => loop(emitter, statement, { before: expressionIn(bound.get('COND')) }),
  },
  DOUNTIL: {
    takes: 'COND!',
    compile: (bound, emitter, statement) => loop(emitter, statement, { until: expressionIn(bound.get('COND')) }),
  },
  DOFOR: {
    takes: 'VAR! FROM! TO! ; BY',
    compile(bound, emitter, statement) {
      const [target, last] = [expressionIn(bound.get('VAR')), expressionIn(bound.get('TO'))];
      const by: Expression = bound.has('BY') ? expressionIn(bound.get('BY')) : () => whole(1);
      emitter.emit({ kind: 'assign', target, value: expressionIn(bound.get('FROM')), place: statement.place });
      loop(emitter, statement, {
        before: (frame) =>
          truth(compare(valueOf(target(frame)), valueOf(last(frame))) !== (compare(valueOf(by(frame)), whole(0)) || 1)),
        advance: { target, value: (frame) => sum(asNumber(valueOf(target(frame))), asNumber(valueOf(by(frame))), 1n) },
      });
    },
  },
  LEAVE: {
    takes: 'CMDLBL',
    compile: (bound, emitter, statement) => emitter.jump(loopFor(bound, emitter, statement).after, statement.place),
  },
  ITERATE: {
    takes: 'CMDLBL',
    compile: (bound, emitter, statement) => emitter.jump(loopFor(bound, emitter, statement).again, statement.place),
  },
  SELECT: {
    takes: '',
    compile(_bound, emitter, { place }) {
      const after: Label = {};
      for (let when; (when = emitter.take('WHEN'));) {
        const [bound, next] = [parametersOf(when, 'COND! THEN'), {}];
        emitter.emit({ kind: 'unless', condition: expressionIn(bound.get('COND')), to: next, place: when.place });
        emitter.embedded(bound.get('THEN'));
        emitter.jump(after, when.place);
        emitter.mark(next);
      }
      const otherwise = emitter.take('OTHERWISE');
      if (otherwise) emitter.embedded(parametersOf(otherwise, 'CMD').get('CMD'));
      if (!emitter.take('ENDSELECT'))
        throw new ClError('this SELECT must hold only WHEN and OTHERWISE, up to its ENDSELECT', place);
      emitter.mark(after);
    },
  },
  GOTO: {
    takes: 'CMDLBL!',
    compile: (bound, emitter, { place }) =>
      emitter.jump(emitter.labelNamed(bound.get('CMDLBL') ?? { items: [], place }), place),
  },
  RETURN: { takes: '', compile: (_bound, emitter, { place }) => emitter.emit({ kind: 'return', place }) },
  CALLSUBR: {
    takes: 'SUBR! ; RTNVAL',
    compile(bound, emitter, { place }) {
      const to = emitter.labelNamed(bound.get('SUBR') ?? { items: [], place }, 'subroutine ');
      emitter.emit({
        kind: 'enter',
        to,
        result: bound.has('RTNVAL') ? expressionIn(bound.get('RTNVAL')) : undefined,
        place,
      });
    },
  },
  SUBR: {
    takes: 'SUBR!',
    compile(bound, emitter, statement) {
      const [name] = bound.get('SUBR')?.items ?? [];
      // The main part ends at the first subroutine.
      emitter.emit({ kind: 'return', place: statement.place });
      emitter.define(`subroutine ${name?.kind === 'word' ? name.text : ''}`, statement.place);
      const end = emitter.until('ENDSUBR', statement);
      leaveSubroutine(parametersOf(end, 'RTNVAL'), emitter, end);
    },
  },
  RTNSUBR: { takes: 'RTNVAL', compile: leaveSubroutine },
  ...Object.fromEntries(
    Object.entries({
      ELSE: 'IF',
      ENDDO: 'DO',
      WHEN: 'SELECT',
      OTHERWISE: 'SELECT',
      ENDSELECT: 'SELECT',
      ENDSUBR: 'SUBR',
      ENDPGM: 'PGM',
    }).map(([name, opener]) => [name, stray(name, opener)]),
  ),
};

interface LoopParts {
  readonly before?: Expression;
  readonly until?: Expression;
  readonly advance?: { readonly target: Expression; readonly value: Expression };
}

function loop(emitter: Emitter, statement: Statement, { before, until, advance }: LoopParts): void {
  const { place, labels } = statement;
  const [top, again, after] = [{}, {}, {}];
  emitter.mark(top);
  if (before) emitter.emit({ kind: 'unless', condition: before, to: after, place });
  emitter.loops.push({ labels, again, after });
  emitter.until('ENDDO', statement);
  emitter.loops.pop();
  emitter.mark(again);
  if (advance) emitter.emit({ kind: 'assign', ...advance, place });
  emitter.emit(until ? { kind: 'unless', condition: until, to: top, place } : { kind: 'jump', to: top, place });
  emitter.mark(after);
}

function loopFor(bound: Bound, { loops }: Emitter, { name, place }: Statement): Loop {
  const [item] = bound.get('CMDLBL')?.items ?? [];
  const label = item?.kind === 'word' && item.text !== '*CURRENT' ? item.text : undefined;
  const found = loops.findLast(({ labels }) => label === undefined || labels.includes(label));
  if (found === undefined)
    throw new ClError(`${name} is not inside a loop${label ? ` with the label ${label}` : ''}`, place);
  return found;
}

function leaveSubroutine(bound: Bound, emitter: Emitter, { place }: Statement): void {
  emitter.emit({ kind: 'leave', value: bound.has('RTNVAL') ? expressionIn(bound.get('RTNVAL')) : undefined, place });
}

function stray(name: string, opener: string): Control {
  return {
    takes: 'COND THEN ; CMD RTNVAL',
    compile(_bound, _emitter, { place }) {
      throw new ClError(`this ${name} belongs to no ${opener}`, place);
    },
  };
}
