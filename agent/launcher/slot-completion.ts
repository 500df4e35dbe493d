import { constants } from 'node:os';
import type { Completion } from '../../jobtypes/job-type.ts';
import type { Ending } from '../../workload/plan/outcome.ts';
import type { SlotHandle } from './slot-handle.ts';
import type { JobRecords } from './slot-status.ts';
import { explainFolder, explainInput, explainProgram } from './start-failure.ts';

/** Reads a job's fate from its slot's records. `execError` is what the slot's shell said if it could not run the program. */
export function completionOf(handle: SlotHandle, records: JobRecords, execError: string | undefined): Completion {
  const { stage, code, signalled, messages } = records;
  const note = records.outputLost ? 'Some output is missing: it could not be written to disk' : undefined;
  const notStarted = (message: string): Ending => ({ kind: 'not-started', message });
  if (stage === 'N') return { ending: notStarted('The agent stopped before the job started'), untouched: true };
  if (stage === 'D') return { ending: notStarted(explainFolder(handle.request.cwd)) };
  if (stage === 'I') return { ending: notStarted(explainInput(handle.request)) };
  if (code === undefined) {
    const message = 'Its slot was killed, or the host restarted, before an exit status was recorded';
    return { ending: { kind: 'lost', message }, note };
  }
  if (stage === 'R') {
    const said = messages.join(' ').replace(/^.*export: /, '') || `code ${code}`;
    return { ending: notStarted(`The slot could not start the job: ${said}`), cancelled: signalled !== undefined };
  }
  if (execError !== undefined) return { ending: notStarted(explainProgram(handle.request, execError)) };
  const signal = signalOf(
    code,
    messages.length > 0 || (signalled?.handled === false && code === 128 + constants.signals.SIGTERM),
  );
  // A process that leaves SIGTERM to its default and still exits by itself had finished before the signal came.
  const cancelled = signalled !== undefined && (signalled.handled || signal !== undefined);
  return { ending: signal === undefined ? { kind: 'exited', code } : { kind: 'signalled', signal }, cancelled, note };
}

// Most shells give 128 + n both for signal n and for an exit with that code, but announce only the signal.
// They keep quiet about SIGINT and SIGPIPE, which therefore pass for codes 130 and 141. ksh93 gives 256 + n.
function signalOf(code: number, announced: boolean): string | undefined {
  if (code <= 128 || (code <= 255 && !announced)) return undefined;
  const number = code % 128;
  return Object.entries(constants.signals).find(([, value]) => value === number)?.[0] ?? `signal ${number}`;
}
