import { jobProcess } from '../job-process.ts';
import type { JobType } from '../job-type.ts';
import type { CommandSetting } from '../launcher.ts';
import { nodeProgram } from '../node-program.ts';
import { judged, type Judge } from './judged-execution.ts';
import { secretVariable } from './work.ts';

export interface WorkerType<Settings> {
  /** The module that does the work, as a path under dist/. It calls `work`. */
  readonly script: string;
  readonly describe: (settings: Settings) => string;
  /** The names, in the agent's store, of the secrets that it needs. */
  readonly secrets?: (settings: Settings) => readonly (string | undefined)[];
  /** Files that the settings name, which a sandbox grants for reading. */
  readonly reads?: (settings: Settings) => readonly (string | undefined)[];
  /** Arguments for the script, after the path of the settings. */
  readonly args?: (setting: CommandSetting) => readonly string[];
  readonly judge?: Judge;
}

/** A job type whose work is a Node program in a slot, and so survives the agent and obeys kill, user and permissions. */
export function workerType<Settings>({ script, describe, secrets, reads, args, judge }: WorkerType<Settings>): JobType {
  return {
    describe: (settings) => describe(settings as Settings),

    secrets: (settings) =>
      Object.fromEntries(given(secrets?.(settings as Settings)).map((name) => [secretVariable(name), name])),

    async prepare(job, launcher) {
      const request = jobProcess(
        { ...job, publishes: true },
        // In a file, because every user of the host can read a command line.
        (setting) => ({
          argv: [
            ...nodeProgram(setting, script),
            setting.place('settings.json', JSON.stringify(job.settings)),
            ...(args?.(setting) ?? []),
          ],
        }),
        given(reads?.(job.settings as Settings)),
      );
      return judged(await launcher.prepare(request), judge);
    },

    recover: (handle, launcher) => judged(launcher.recover(handle), judge),
  };
}

function given(values: readonly (string | undefined)[] = []): string[] {
  return values.filter((value) => value !== undefined);
}
