import { messageOf } from '../../../workload/problem.ts';
import { inApostrophes } from '../cl/items.ts';
import { MESSAGES, type MessageId } from '../messages/message.ts';
import type { Order, Outcome, Voice } from '../order.ts';
import { readRequest, reportFilter, type Request } from '../request.ts';
import { Pase, sqlText, type ClResult } from './pase.ts';
import { SubmittedJob } from './submitted-job.ts';

const COMMAND_BYTES = 4098;

/** Runs a job on a real IBM i. */
export async function monitorReal(order: Order, tools: string, voice: Voice): Promise<Outcome> {
  const [pase, request] = [new Pase(tools), readRequest(order.command ?? '')];
  let isWanted;
  try {
    // This also proves that SQL works, before anything is submitted that could then not be followed.
    const where = "ENVIRONMENT_VARIABLE_TYPE = 'SYSTEM' AND ENVIRONMENT_VARIABLE_NAME = 'LFTALOGS'";
    const [row] = await pase.rows(
      { value: 'ENVIRONMENT_VARIABLE_VALUE' },
      `QSYS2.ENVIRONMENT_VARIABLE_INFO WHERE ${where}`,
    );
    isWanted = reportFilter(request, String(row?.value ?? ''));
  } catch (error) {
    return { type: 'not-started', message: `Cannot run SQL on this system: ${messageOf(error)}` };
  }
  if (request.mode === 'normal') return normal(pase, request, isWanted, voice);
  const job = await SubmittedJob.submit(pase, order, request, voice);
  return typeof job === 'string'
    ? { type: 'not-started', message: job }
    : job.follow(isWanted, request.followsChildren ?? true);
}

async function normal(
  pase: Pase,
  { text, leftOut }: Request,
  isWanted: (name: string) => boolean,
  voice: Voice,
): Promise<Outcome> {
  const command = text.trim().replace(/\s*\n\s*/g, ' ');
  const hasExit = (await pase.cl('QSYS/CHKOBJ OBJ(QTWS/JOBMANRC) OBJTYPE(*PGM)')).code === 0;
  if (hasExit && command.length > COMMAND_BYTES)
    return { type: 'not-started', message: `JOBMANRC takes a command of at most ${COMMAND_BYTES} characters` };
  const parameters = [command.padEnd(COMMAND_BYTES), String(command.length).padStart(4, '0')].map(inApostrophes);
  // The utility prints all spooled files as one, so a filter can only keep all or none.
  const flags = ['-e', ...(leftOut.length > 0 || !isWanted('') ? ['-s'] : [])];
  if (voice.stop.aborted) return { type: 'not-started', message: 'Stopped' };
  voice.tell({ type: 'active', at: Date.now() });
  const result = await pase.cl(
    hasExit ? `QSYS/CALL PGM(QTWS/JOBMANRC) PARM(${parameters.join(' ')})` : command,
    flags,
    { onOutput: voice.print, stop: voice.stop },
  );
  voice.print(result.errors);
  return result.code === 0 ? { type: 'ended', code: 0 } : failureOf(result, pase);
}

/** The utility shows no severity, so that is looked up by the id of the last message. */
async function failureOf({ code, errors }: ClResult, pase: Pase): Promise<Outcome> {
  const [, id, text] = [...errors.matchAll(/^([A-Z][A-Z0-9]{2}[0-9A-F]{4}): +(.*)/gm)].at(-1) ?? [];
  if (id === undefined) return { type: 'ended', code: code ?? 50, note: 'The system utility gave no message' };
  const where = `MESSAGE_FILE_LIBRARY = 'QSYS' AND MESSAGE_FILE IN ('QCPFMSG', 'QCEEMSG') AND MESSAGE_ID = ${sqlText(id)}`;
  const [row] = await pase.rows({ severity: 'SEVERITY' }, `QSYS2.MESSAGE_FILE_DATA WHERE ${where}`).catch(() => []);
  const severity = Number(row?.severity ?? (id in MESSAGES ? MESSAGES[id as MessageId][0] : 40));
  return { type: 'ended', code: Math.max(severity, 1), note: `${id}: ${text ?? ''}` };
}
