import { appendFileSync, readFileSync } from 'node:fs';
import { messageOf } from '../../workload/problem.ts';

// The child's side of worker-type.ts.

export interface Work {
  /** The value of a secret that the type asked for. It is masked in the log. */
  readonly secret: (name: string) => string;
  /** Sets a property of the job, as jobprop does. */
  readonly publish: (name: string, value: string) => void;
}

/** Ends the job with this return code. Its message is the last line of the log. */
export class WorkFailure extends Error {
  constructor(
    readonly returnCode: number,
    message: string,
  ) {
    super(message);
  }
}

/** Runs the job that this process was started for. `perform` may give a return code; any other error ends it with 1. */
export async function work(perform: (settings: never, work: Work) => Promise<number | undefined>): Promise<void> {
  try {
    const settings = JSON.parse(readFileSync(process.argv[2] ?? '', 'utf8')) as never;
    process.exitCode = (await perform(settings, { secret, publish })) ?? 0;
  } catch (error) {
    console.error(messageOf(error));
    process.exitCode = error instanceof WorkFailure ? error.returnCode : 1;
  }
}

/** In hexadecimal, because a secret's name may hold characters that a variable's may not. */
export function secretVariable(name: string): string {
  return `OUTRIDER_SECRET_${Buffer.from(name.toLowerCase()).toString('hex')}`;
}

function secret(name: string): string {
  const value = process.env[secretVariable(name)];
  if (value === undefined) throw new Error(`The job type did not ask for the secret ${name}`);
  return value;
}

export function publish(name: string, value: string): void {
  const file = process.env.OUTRIDER_PROPERTIES;
  if (file) appendFileSync(file, `${name}\0${value.replaceAll('\0', '')}\0`);
}
