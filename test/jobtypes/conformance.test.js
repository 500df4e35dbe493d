import { describe, expect } from '@jest/globals';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { inApostrophes } from '../../jobtypes/ibmi/cl/items.ts';
import { confiningLauncher } from '../../jobtypes/sandbox/confining-launcher.ts';
import { sandboxHost } from '../../jobtypes/sandbox/sandbox-host.ts';
import { complete, launcherIn, watch } from '../support/executions.js';
import { needs } from '../support/needs.js';
import { serviceSamples } from '../support/service-samples.js';
import { transferSamples } from '../support/transfer-samples.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();
const HOST = sandboxHost({}, []);

/** For each type: settings that print something, wait for the gate `go`, and end with `code`; all that they print; and their runs. */
const SAMPLES = {
  ...transferSamples(site),
  ...serviceSamples(site),
  native: {
    code: 3,
    settings: () => ({ script: `echo run >>runs; echo begun; ${site.gate('go')}; exit 3` }),
    output: /^begun\n$/,
    runs: 'run\n',
  },
  deno: {
    code: 3,
    permissions: { read: ['.'], write: ['.'] },
    settings: () => ({
      script: `await Deno.writeTextFile('runs', 'run\\n', { append: true }); console.log('begun');
        while (!(await Deno.stat('go').catch(() => false))) await new Promise((done) => setTimeout(done, 20));
        Deno.exit(3);`,
    }),
    output: /^begun\n$/,
    runs: 'run\n',
  },
  ibmi: {
    code: 40,
    // Its report comes at its end.
    begins: (watched) => watched.pid && site.read('runs'),
    settings: () => ({
      source: `QSH ${inApostrophes(`echo run >>${site.path('runs')}; echo begun; ${site.gate('go')}`)}\nCHKOBJ NONE *FILE`,
    }),
    output: /^----- QPRINT.*\nbegun\n$/,
    runs: 'run\n',
  },
  filewatch: { code: 0, settings: () => ({ path: 'go' }), output: /^Waiting for .*\nMatched .*go"\n$/, runs: '' },
};

describe.each(JOB_TYPES)('the $name job type', (entry) => {
  const { code, output, runs, permissions, begins = (watched) => watched.output() } = SAMPLES[entry.name];
  const test = needs(...(SAMPLES[entry.name].needs ?? []));
  const definition = { name: 'J', type: entry.name, permissions };
  const confining = (launcher) => confiningLauncher(launcher, HOST, definition);

  async function prepare() {
    const [type, launcher, settings] = [await entry.load(), launcherIn(site), SAMPLES[entry.name].settings()];
    const execution = await type.prepare(
      { definition, settings, env: {}, dataFolder: site.path('data') },
      confining(launcher),
    );
    const restart = () => {
      execution.detach();
      launcher.close();
      return type.recover(JSON.parse(JSON.stringify(execution.handle)), confining(launcherIn(site)));
    };
    return { execution, restart };
  }

  async function begin() {
    const prepared = await prepare();
    const watched = watch(prepared.execution);
    await until(() => begins(watched));
    return { ...prepared, watched };
  }

  test('tells of its start while it runs, and then of its ending', async () => {
    const { watched } = await begin();
    site.open('go');
    expect((await watched.completion).ending).toEqual({ kind: 'exited', code });
  });

  test('can be cancelled', async () => {
    const { execution, watched } = await begin();
    execution.cancel(1000);
    expect((await watched.completion).cancelled).toBe(true);
  });

  test('is recovered from its stored handle with all its output, and does not run again', async () => {
    const recovered = complete((await begin()).restart());
    site.open('go');
    expect(await recovered).toMatchObject({ ending: { kind: 'exited', code }, output: expect.stringMatching(output) });
    expect(site.read('runs')).toBe(runs);
  });

  test('can be cancelled after it is recovered', async () => {
    const recovered = (await begin()).restart();
    const { completion } = watch(recovered);
    recovered.cancel(1000);
    expect((await completion).cancelled).toBe(true);
  });

  test('starts nothing when it is only prepared, and if it does work can prove that afterwards', async () => {
    site.open('go');
    expect((await complete((await prepare()).restart())).untouched ?? runs === '').toBe(true);
    expect(site.read('runs')).toBe('');
  });
});
