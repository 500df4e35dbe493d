import { existsSync, readdirSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { JOB_MANAGER_INI, LOCALOPTS } from '../../agent/config/ibm-options.ts';
import { Control, within } from './control.ts';
import { entryScripts } from './entry-scripts.ts';
import { Failure, RC } from './failure.ts';
import { installedInstance } from './find-instance.ts';
import type { Instance } from './instance.ts';
import type { Owner } from './owner.ts';
import { Registry } from './registry.ts';
import { serviceFor } from './services.ts';
import type { Session } from './session.ts';

const DEFAULT_WAIT_MINUTES = '60';
const DELIVERY_MS = 15_000;
const AGENTS_STATE =
  /^(identity\.json|options\.json|journal\.db|pending-credential|local\.json|agent\.lock\.|slots$|ibmi-replies$)/;

export async function uninstall(session: Session, owner: Owner): Promise<void> {
  const instance = installedInstance(session, owner);
  const record = owner.act(() => instance.read());
  const state = { isDelivered: false };
  await session.step('wait for running jobs, and stop the agent', async () => {
    state.isDelivered = await stopWhenIdle(
      new Control(instance, owner),
      Number(session.flags.wait ?? DEFAULT_WAIT_MINUTES),
    );
  });
  await session.step(`remove it from ${instance.folder}`, () => {
    if (record?.service) serviceFor(record.service, instance, owner.name).remove();
    owner.act(() => removeFiles(instance, state.isDelivered));
    new Registry().remove(instance.folder);
    if (!state.isDelivered)
      session.say(
        'The controller may not have every result, so the journal and credential are kept. A new install here delivers them.',
      );
    session.say(
      `Done. Job logs are kept in ${join(instance.data, 'stdlist')}. On the controller, run "outrider revoke" for this agent.`,
    );
  });
}

/** Returns whether the controller has all that the agent had to tell. */
async function stopWhenIdle(control: Control, minutes: number): Promise<boolean> {
  const end = performance.now() + (minutes < 0 ? Infinity : minutes * 60_000);
  for (;;) {
    // Only a running agent knows what has become of the jobs that it left.
    const canStart = await control.start().then(Boolean, () => false);
    const isIdle = canStart
      ? await within(end - performance.now(), async () => ((await control.health())?.jobs === 0 ? true : undefined))
      : !control.hasLeftJobs();
    if (!isIdle)
      throw new Failure(
        RC.jobsRunning,
        'Jobs are still running.',
        'Wait for them or kill them, and run this again. Nothing was removed.',
      );
    const isDelivered =
      canStart && (await within(DELIVERY_MS, async () => ((await control.health())?.unsent === 0 ? true : undefined)));
    await control.stop();
    // One may have come at the last moment.
    if (!canStart || !control.hasLeftJobs() || process.platform === 'win32') return isDelivered ?? false;
  }
}

/** What people have added stays, and so do the folders that hold it. */
function removeFiles(instance: Instance, withState: boolean): void {
  const { home, data, versions, recordFile } = instance;
  const state = withState && existsSync(data) ? readdirSync(data).filter((name) => AGENTS_STATE.test(name)) : [];
  const own = [...entryScripts(instance), join(home, LOCALOPTS), join(home, JOB_MANAGER_INI), versions, recordFile];
  for (const path of [...state.map((name) => join(data, name)), ...own]) rmSync(path, { recursive: true, force: true });
  for (const path of own) {
    for (let folder = dirname(path); folder.startsWith(home); folder = dirname(folder))
      if (existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
  }
}
