import { messageOf, Problem } from '../../workload/problem.ts';

/** IBM's return codes. */
export const RC = {
  failed: 1,
  user: 2,
  notEmpty: 4,
  prerequisites: 5,
  registry: 6,
  configuration: 7,
  jobsRunning: 8,
} as const;

export class Failure extends Error {
  constructor(
    readonly code: (typeof RC)[keyof typeof RC],
    cause: string,
    readonly remedy: string,
  ) {
    super(cause);
  }
}

/** The cause and the remedy, and never a stack trace. */
export function reportFailure(program: string, error: unknown, write: (text: string) => void): void {
  process.exitCode = error instanceof Failure ? error.code : RC.failed;
  const remedy =
    error instanceof Failure || error instanceof Problem ? error.remedy : 'Mend that, and run the same command again.';
  write(`${program}: ${messageOf(error)}\n${remedy}`);
}
