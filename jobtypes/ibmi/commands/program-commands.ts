import { existsSync } from 'node:fs';
import { messageOf } from '../../../workload/problem.ts';
import type { Arguments } from '../cl/arguments.ts';
import { compile } from '../cl/compile.ts';
import type { Frame } from '../cl/frame.ts';
import { valueOf } from '../cl/functions.ts';
import { dump } from '../cl/interpret.ts';
import type { Item } from '../cl/items.ts';
import { parseSource } from '../cl/parse.ts';
import { ClError } from '../cl/source-lines.ts';
import { asInteger, type Value } from '../cl/values.ts';
import { characters, Variable, type DataType } from '../cl/variable.ts';
import { escape, Escape, message } from '../messages/message.ts';
import { callProgram } from '../system/call.ts';
import { variableOf } from '../system/environment.ts';
import { PhysicalFile, textOfFile } from '../system/files.ts';
import { hostPathOf } from '../system/names.ts';
import { runOutside } from '../system/outside-program.ts';
import { replaceFile } from '../system/stored.ts';
import { deleter, newPlace, type Command, type Family } from './command.ts';

const MAX_PARAMETERS = 255;

const compiler: Command = {
  takes:
    'PGM! SRCFILE SRCMBR ; SRCSTMF REPLACE=*YES|*NO TEXT~ LOG~ OUTPUT~ OPTION~ USRPRF~ AUT~ TGTRLS~ DBGVIEW~ DFTACTGRP~ ACTGRP~ ALWRTVSRC~',
  run(args, frame) {
    const place = newPlace(args, 'PGM', 'PGM', frame);
    if (args.text('REPLACE') === '*NO' && existsSync(place.path)) throw escape('CPF0820', place.name, 'it exists');
    const source = textOfFile(sourcePath(args, place.name, frame));
    try {
      compile(parseSource(source));
    } catch (error) {
      throw error instanceof ClError ? escape('CPF0820', place.name, error.message) : error;
    }
    replaceFile(place.path, source);
  },
};

const shell: Command = {
  takes: 'CMD!',
  async run(args, frame) {
    const { code, signal } = await runOutside(['/bin/sh', '-c', args.text('CMD')], frame).catch((error: unknown) => {
      throw error instanceof Error && 'syscall' in error ? escape('QSH0007', messageOf(error)) : error;
    });
    const sent = code === null ? message('QSH0006', '*COMP', signal ?? '') : message('QSH0005', '*COMP', String(code));
    // Programs read the status from the first four bytes of the message's data.
    const data = Variable.holding(characters(4));
    data.part({ type: '*INT', length: 4 }, 1).set(String(code ?? 0));
    const withData = { ...sent, data: data.get() as string };
    if (code !== 0 && variableOf(frame.job, 'QIBM_QSH_CMD_ESCAPE_MSG') === 'Y')
      throw new Escape({ ...withData, type: '*ESCAPE', severity: 40 });
    frame.receive(withData);
  },
};

export const PROGRAM_COMMANDS: Family = {
  CHGVAR: { takes: 'VAR! VALUE!', run: (args) => args.target('VAR')?.set(args.value('VALUE') ?? '') },
  CALL: {
    takes: 'PGM! PARM',
    run(args, frame) {
      const [name, { items }] = [args.object('PGM'), args.parameter('PARM')];
      if (items.length > MAX_PARAMETERS) throw args.fault('PARM', `takes at most ${MAX_PARAMETERS} values`);
      const found = frame.job.objects.find(name, 'PGM');
      if (found)
        return callProgram(
          found,
          items.map((item) => passed(item, args)),
          frame,
        );
      const missing = message('CPD0170', '*DIAG', name.name, name.library);
      frame.receive(missing);
      throw escape('CPF0001', 'CALL', missing.text.slice(0, -1));
    },
  },
  CRTCLPGM: compiler,
  CRTBNDCL: compiler,
  DLTPGM: deleter('PGM', 'PGM'),
  DMPCLPGM: { takes: '', run: (_args, frame) => dump(frame) },
  // Programs hold nothing between calls here, so there is never anything to reclaim.
  RCLRSC: { takes: 'LVL~', run: () => undefined },
  QSH: shell,
  STRQSH: shell,
};

/** How a constant is passed. */
export function asParameter(value: Value): Variable {
  return Variable.holding(
    typeof value === 'string' ? characters(Math.max(32, value.length)) : { type: '*DEC', length: 15, decimals: 5 },
    value,
  );
}

/** A variable goes by reference, and anything else as a copy. */
function passed(item: Item, args: Arguments): Variable {
  const [first, second] = item.kind === 'group' && item.name === '' ? item.items : [];
  if (first && second?.kind === 'group' && second.name === '') {
    const [type = '', length = '', decimals = '0'] = second.items.map((one) => args.textOf([one]));
    if (!['*CHAR', '*DEC', '*LGL', '*INT', '*UINT'].includes(type)) throw args.unsupported('PARM', type);
    const size = type === '*LGL' ? 1 : asInteger(length);
    if (size < 1 || size > 32_767) throw args.fault('PARM', 'has a length that is not from 1 to 32767');
    return Variable.holding(
      { type: type as DataType['type'], length: size, decimals: asInteger(decimals) },
      valueOf(args.operandOf(first)),
    );
  }
  const operand = args.operandOf(item);
  return operand instanceof Variable && item.kind === 'word' ? operand : asParameter(valueOf(operand));
}

function sourcePath(args: Arguments, program: string, { job }: Frame): string {
  if (args.has('SRCSTMF')) {
    const path = hostPathOf(job.table.root, args.path('SRCSTMF'));
    if (!existsSync(path)) throw escape('CPFA0A9', args.path('SRCSTMF'));
    return path;
  }
  const name = args.object('SRCFILE', '*LIBL', 'QCLSRC');
  const found = job.objects.find(name, 'FILE');
  if (found === undefined) throw escape('CPF9812', name.name, name.library);
  const [file, member] = [new PhysicalFile(found), args.stated('SRCMBR', '*PGM') ?? program];
  if (file.member(member) === undefined) throw escape('CPF9815', member, name.name);
  return file.pathOf(member);
}
