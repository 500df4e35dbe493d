import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { until } from './until.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const OUTRIDER = `${ROOT}dist/cli/outrider.js`;
export const FILEWATCH = `${ROOT}dist/cli/filewatch.js`;

/** A running command, with all that it has printed. */
export class Command {
  #out = [];
  stderr = '';
  /** Undefined while it runs; null if a signal ended it. */
  code;

  constructor([program, ...args], { input, ...options } = {}) {
    this.process = spawn(program, args, options);
    this.pid = this.process.pid;
    this.process.stdout.on('data', (chunk) => this.#out.push(chunk));
    this.process.stderr.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.process.stdin.on('error', () => undefined).end(input);
    this.ended = new Promise((resolve, reject) => {
      this.process.on('error', reject).on('close', (code) => {
        this.code = code;
        resolve(this);
      });
    });
  }

  get bytes() {
    return Buffer.concat(this.#out);
  }

  get stdout() {
    return this.bytes.toString();
  }

  get json() {
    try {
      return JSON.parse(this.stdout);
    } catch (cause) {
      throw new Error(`Exit code ${this.code}, and no JSON: ${this.stdout.slice(0, 500)}${this.stderr}`, { cause });
    }
  }

  /** Waits for a condition that only holds if the command is still running. */
  async until(look) {
    const found = await until(async () => this.code !== undefined || (await look()), { what: String(look) });
    if (this.code !== undefined) throw new Error(`The command ended with ${this.code}: ${this.stderr}`);
    return found;
  }

  stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    return this.ended;
  }
}
