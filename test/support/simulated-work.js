import { nativeSchema } from '../../jobtypes/native/native-schema.ts';

/** Stands in for the host's processes: they outlive agents, and end when a test says so. */
export class SimulatedWork {
  /** The id of each attempt that was started, as often as it was. */
  starts = [];
  /** Called with each process that starts. */
  onStart;
  #processes = [];

  static outputOf(attempt) {
    return [`begin ${attempt}\n`, `end ${attempt}\n`];
  }

  get running() {
    return this.#processes.filter(({ started, ended }) => started && !ended);
  }

  finish(index) {
    this.running[index % this.running.length]?.end({ kind: 'exited', code: 0 });
  }

  typeFor(life) {
    const type = {
      describe: () => 'simulated',
      prepare: async ({ env, definition }) =>
        this.#execution(
          this.#processes.push(newProcess(env.OUTRIDER_ATTEMPT_ID, env.UNISON_SCHED, definition)) - 1,
          life,
          true,
        ),
      recover: (handle) => this.#execution(handle, life, false),
    };
    return { ...nativeSchema, load: async () => type };
  }

  #execution(handle, life, isNew) {
    const process = this.#processes[handle];
    const alive = (value) => (life.dead ? new Promise(() => undefined) : value);
    const run = async (watcher) => {
      if (life.dead) await alive();
      if (isNew) process.started = this.starts.push(process.attempt) > 0;
      if (isNew) this.onStart?.(process);
      if (!process.started) return { ending: { kind: 'not-started', message: 'never began' }, untouched: true };
      const [begin, end] = SimulatedWork.outputOf(process.attempt);
      watcher.started(1);
      await watcher.output(Buffer.from(begin));
      const ending = await alive(await process.ending);
      if (ending.kind === 'exited') await watcher.output(Buffer.from(end));
      return { ending, cancelled: ending.kind === 'signalled' };
    };
    const cancel = () => life.dead || (process.started && process.end({ kind: 'signalled', signal: 'SIGTERM' }));
    return { handle, run, cancel, release: () => undefined, detach: () => undefined };
  }
}

function newProcess(attempt, stream, definition) {
  const process = { attempt, stream, definition };
  process.ending = new Promise((resolve) => {
    process.end = (ending) => resolve((process.ended ??= ending));
  });
  return process;
}
