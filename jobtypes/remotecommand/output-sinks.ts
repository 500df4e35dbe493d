import { fstatSync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf } from '../../workload/problem.ts';
import type { RemoteCommandSettings } from './remote-command-schema.ts';

type Sink = (bytes: Buffer) => void;

/** Where the command's output goes: the job's log, or files. A file that fails does not disturb the command. */
export class OutputSinks {
  readonly stdout: Sink;
  readonly stderr: Sink;
  readonly #descriptors = new Map<string, number>();
  #failure: string | undefined;
  #isInLine = false;

  constructor({ stdoutFile, stderrFile }: RemoteCommandSettings) {
    this.stdout = this.#sink(stdoutFile);
    this.stderr = this.#sink(stderrFile);
  }

  /** Adds a line of the worker's own to the log. */
  note(line: string): void {
    process.stdout.write(`${this.#isInLine ? '\n' : ''}${line}\n`);
    this.#isInLine = false;
  }

  cutShort(): void {
    this.#failure ??= 'the connection broke before the end of its output';
  }

  /** Syncs the files, and says what went wrong with the output, if anything. */
  finish(): string | undefined {
    for (const [path, descriptor] of this.#descriptors)
      if (fstatSync(descriptor).isFile()) this.#attempt(path, () => fsyncSync(descriptor));
    return this.#failure;
  }

  #sink(file: string | undefined): Sink {
    if (file === undefined) {
      return (bytes) => {
        process.stdout.write(bytes);
        this.#isInLine = bytes.at(-1) !== 0x0a;
      };
    }
    const path = resolve(file);
    const descriptor = this.#descriptors.get(path) ?? create(path);
    this.#descriptors.set(path, descriptor);
    return (bytes) => this.#attempt(path, () => writeFileSync(descriptor, bytes));
  }

  #attempt(path: string, act: () => void): void {
    try {
      act();
    } catch (error) {
      this.#failure ??= `${path} is incomplete: ${messageOf(error)}`;
    }
  }
}

function create(path: string): number {
  try {
    return openSync(path, 'w');
  } catch (cause) {
    throw new Error(`Cannot write the output file: ${messageOf(cause)}. Check "stdoutFile" and "stderrFile".`, {
      cause,
    });
  }
}
