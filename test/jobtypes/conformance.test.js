import { describe, expect, test } from '@jest/globals';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { complete, launcherIn, watch } from '../support/executions.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();

/** For each type, settings that append a line to `runs`, print `begun`, wait for the gate `go`, and end with `code`. */
const SAMPLES = {
  native: (code) => ({ script: `echo run >>runs; echo begun; ${site.gate('go')}; exit ${code}` }),
};

describe.each(JOB_TYPES)('the $name job type', (entry) => {
  async function prepare(code = 0) {
    const [type, launcher, settings] = [await entry.load(), launcherIn(site), SAMPLES[entry.name](code)];
    const execution = await type.prepare({ definition: { name: 'J' }, settings, env: {} }, launcher);
    const restart = () => {
      execution.detach();
      launcher.close();
      return type.recover(JSON.parse(JSON.stringify(execution.handle)), launcherIn(site));
    };
    return { execution, restart };
  }

  async function begin(code) {
    const prepared = await prepare(code);
    const watched = watch(prepared.execution);
    await until(() => watched.output().includes('begun'));
    return { ...prepared, watched };
  }

  test('delivers output while it runs, and then its ending', async () => {
    const { watched } = await begin(3);
    site.open('go');
    expect((await watched.completion).ending).toEqual({ kind: 'exited', code: 3 });
  });

  test('can be cancelled', async () => {
    const { execution, watched } = await begin();
    execution.cancel(1000);
    expect((await watched.completion).cancelled).toBe(true);
  });

  test('is recovered from its stored handle with all its output, and does not run again', async () => {
    const recovered = complete((await begin(3)).restart());
    site.open('go');
    expect(await recovered).toMatchObject({ ending: { kind: 'exited', code: 3 }, output: 'begun\n' });
    expect(site.read('runs')).toBe('run\n');
  });

  test('can be cancelled after it is recovered', async () => {
    const recovered = (await begin()).restart();
    const { completion } = watch(recovered);
    recovered.cancel(1000);
    expect((await completion).cancelled).toBe(true);
  });

  test('starts nothing when it is only prepared, and can prove that afterwards', async () => {
    site.open('go');
    expect((await complete((await prepare()).restart())).untouched).toBe(true);
    expect(site.read('runs')).toBe('');
  });
});
