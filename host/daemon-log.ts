import { writeSync } from 'node:fs';
import { pino, type Logger } from 'pino';

export type Log = Logger;

/** One JSON object a line, on standard error. */
export function daemonLog(name: string, level: string): Log {
  return pino(
    { name, level, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (label) => ({ level: label }) } },
    { write },
  );
}

function write(line: string): void {
  try {
    writeSync(process.stderr.fd, line);
  } catch {
    // A full disk or a closed pipe must not stop the jobs, and there is nowhere left to say so.
  }
}

export function silentLog(): Log {
  return pino({ level: 'silent' }, { write });
}
