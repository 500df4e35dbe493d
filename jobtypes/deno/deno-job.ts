import { join, resolve } from 'node:path';
import { jobProcess } from '../job-process.ts';
import type { JobType } from '../job-type.ts';
import { shellWords } from '../../workload/shell-words.ts';
import { denial } from '../sandbox/grants.ts';
import { importMap, permissionFlags } from './deno-flags.ts';
import type { DenoSettings } from './deno-schema.ts';
import { findDeno } from './find-deno.ts';

// A deno.json beside the module could grant permissions.
const ALWAYS = ['run', '--quiet', '--no-prompt', '--no-config', '--no-lock'];
// These load code into Deno, hand its decisions to another program, or make it use files and hosts unchecked.
const OVERRIDES_DENO = /^(LD|DYLD|DENO|NODE|NPM|JSR|OTEL|SSL)_|^SSLKEYLOGFILE$|_PROXY$/i;

/** TypeScript or JavaScript, run by Deno with the job's grants. */
export const denoJob: JobType = {
  describe: ({ script, file = '', args = [] }: DenoSettings) => script?.trim() ?? shellWords(['deno', file, ...args]),

  async prepare(job, launcher) {
    const { script = '', file, args = [] } = job.settings as DenoSettings;
    const deno = await findDeno();
    if (deno === undefined) {
      const remedy = "Install Outrider with its optional packages, or put deno on the agent's PATH.";
      throw denial('This host has no Deno.', remedy);
    }
    const request = jobProcess(
      job,
      ({ sandbox, cwd, place, bring }) => {
        if (sandbox === undefined) throw new Error('A deno job cannot run without its permissions');
        const override = sandbox.byKernel ? undefined : Object.keys(job.env).find((name) => OVERRIDES_DENO.test(name));
        if (override)
          throw denial(
            `${override} could get round Deno's checks, and this host has no others.`,
            'Take it out of "env".',
          );
        const main = file === undefined ? place('main.ts', script) : resolve(cwd, file);
        const imports = sandbox.byKernel
          ? []
          : ['--no-npm', `--import-map=${place('imports.json', importMap(sandbox, main))}`];
        return {
          argv: [bring(deno), ...ALWAYS, ...imports, ...permissionFlags(sandbox, cwd), main, ...args],
          env: {
            NO_COLOR: '1',
            DENO_NO_UPDATE_CHECK: '1',
            DENO_DIR: join(sandbox.temporary, 'deno'),
            TMPDIR: sandbox.temporary,
          },
        };
      },
      file === undefined ? [] : [file],
    );
    return launcher.prepare(request);
  },

  recover: (handle, launcher) => launcher.recover(handle),
};
