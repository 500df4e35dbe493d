import { escape } from '../messages/message.ts';
import { openFile } from '../system/files.ts';
import { Arguments } from './arguments.ts';
import type { Frame } from './frame.ts';
import type { Statement } from './parse.ts';
import { bind, signatureOf } from './signature.ts';
import { asInteger, asText, type Value } from './values.ts';
import { characters, sizeOf, Variable, type DataType } from './variable.ts';

export const DECLARATIONS = {
  DCL: 'VAR! TYPE!=*CHAR|*DEC|*LGL|*INT|*UINT LEN VALUE ; STG=*AUTO|*DEFINED DEFVAR',
  DCLF: 'FILE! ; RCDFMT~ ALWVARLEN~ ALWNULL~',
  DCLPRCOPT: '; DFTACTGRP~ ACTGRP~ USRPRF~ ALWRTVSRC~ LOG~ TEXT~ AUT~ SUBRSTACK~',
  COPYRIGHT: 'TEXT~',
};

/** The variable that a declaration makes. A file has no fields here, so its record is one variable with the file's name. */
export function declaredBy(statement: Statement): string | undefined {
  if (statement.name !== 'DCL' && statement.name !== 'DCLF') return undefined;
  const [item] =
    (statement.keywords.get(statement.name === 'DCL' ? 'VAR' : 'FILE') ?? statement.positional[0])?.items ?? [];
  const text = item?.kind === 'word' ? item.text : '';
  return statement.name === 'DCL' ? text : `&${text.replace(/.*\//, '')}`;
}

/** Gives a program its variables. A parameter is a view of the caller's storage. */
export function declare(frame: Frame, statements: readonly Statement[], passed: ReadonlyMap<string, Variable>): void {
  for (const statement of statements) {
    const name = declaredBy(statement);
    const signature = signatureOf(DECLARATIONS[statement.name as keyof typeof DECLARATIONS]);
    const args = new Arguments(statement, signature, bind(statement, signature), frame);
    if (name === undefined) continue;
    if (statement.name === 'DCLF') {
      frame.declaredFile = args.object('FILE');
      frame.variables.set(name, Variable.holding(characters(recordLength(frame, frame.declaredFile))));
      continue;
    }
    const value = args.value('VALUE');
    const shape = dataTypeOf(args, value, { '*CHAR': 32_767, '*DEC': 15 });
    const [base = '', start = '1'] = args.parameter('DEFVAR').items.map((item) => ('text' in item ? item.text : ''));
    const storage = passed.get(name)?.cells;
    if (storage && value !== undefined) throw args.fault('VALUE', 'cannot be given for a parameter');
    if (shape.type === '*CHAR' && typeof value === 'string' && value.trimEnd().length > shape.length)
      throw args.fault('VALUE', 'is longer than the variable');
    const overlay = base === '' ? undefined : frame.variable(base, statement.place).part(shape, asInteger(start));
    frame.variables.set(
      name,
      overlay ?? (storage ? new Variable(shape, storage.subarray(0, sizeOf(shape))) : Variable.holding(shape, value)),
    );
  }
}

/** From TYPE and LEN. With no LEN, a value sets the length. */
export function dataTypeOf(
  args: Arguments,
  value: Value | undefined,
  most: Record<'*CHAR' | '*DEC', number>,
): DataType {
  const type = args.text('TYPE') as DataType['type'];
  const [length, decimals = 0] = args.list('LEN').map(asInteger);
  if (type === '*LGL') return { type, length: 1 };
  if (type === '*INT' || type === '*UINT') {
    if (![2, 4, 8].includes(length ?? 4)) throw args.fault('LEN', 'must be 2, 4 or 8');
    return { type, length: length ?? 4 };
  }
  if (length !== undefined && (length < 1 || length > most[type] || decimals < 0 || decimals > Math.min(9, length)))
    throw args.fault('LEN', `must be from 1 to ${most[type]}${type === '*DEC' ? ', with at most 9 decimals' : ''}`);
  if (type === '*CHAR') return characters(length ?? (value === undefined ? 32 : Math.max(1, asText(value).length)));
  if (length !== undefined || value === undefined)
    return { type, length: length ?? 15, decimals: length ? decimals : 5 };
  return {
    type,
    length: asText(value).replace(/\D/g, '').length,
    decimals: typeof value === 'string' ? 0 : value.scale,
  };
}

/** A real program learns this when it is compiled. Here the file may not have been made yet. */
function recordLength(frame: Frame, file: NonNullable<Frame['declaredFile']>): number {
  const isThere = frame.job.objects.find(file, 'FILE') !== undefined;
  return isThere ? openFile(frame, file, () => escape('CPF9812', file.name, file.library)).recordLength : 32_766;
}
