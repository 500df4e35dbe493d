import { messageOf } from '../../workload/problem.ts';
import { Control, within } from './control.ts';
import { writeEntryScripts } from './entry-scripts.ts';
import { Failure, RC } from './failure.ts';
import { installedInstance } from './find-instance.ts';
import type { Instance, InstanceRecord, Version } from './instance.ts';
import { controllerOf, requireConfiguration, writeOptionFiles } from './option-files.ts';
import type { Owner } from './owner.ts';
import { checkPrerequisites } from './prerequisites.ts';
import type { Session } from './session.ts';
import { addVersion, removeVersionsBut } from './versions.ts';

type Installed = InstanceRecord & { readonly current: Version };

// An agent that starts, links and then falls over is as broken as one that never starts.
const STEADY_MS = 2000;

/** -update, and -restore, which goes to the version before the last update. Neither waits for jobs. */
export async function changeVersion(session: Session, owner: Owner): Promise<void> {
  const { flags } = session;
  const instance = installedInstance(session, owner);
  const [before, url] = owner.act(() => [instance.require(), requireConfiguration(instance)] as const);
  let wanted = flags.action === 'restore' ? before.previous : before.current;
  if (wanted === undefined)
    throw new Failure(
      RC.failed,
      'There is no earlier version to restore.',
      'Run -update from the image that you want.',
    );
  if (flags.action === 'update') {
    await checkPrerequisites(session, instance, true);
    await session.step(
      'install the new version beside the old',
      () => (wanted = addVersion(instance, owner, flags.work_dir)),
    );
  }
  await session.step('switch, and check that the agent is well', async () => {
    const current = wanted ?? before.current;
    const previous = current.id === before.current.id ? before.previous : before.current;
    await switchWithFallback(new Control(instance, owner), owner, { ...before, current, previous }, before, session);
    const controller = controllerOf(flags, { url });
    if ((controller ?? flags.jmport) !== undefined) await reconfigure(instance, owner, session, controller);
    session.say(`The agent runs version ${current.id}.`);
  });
}

async function switchWithFallback(
  control: Control,
  owner: Owner,
  after: Installed,
  before: Installed,
  session: Session,
): Promise<void> {
  const { instance } = control;
  const earlier = await control.health();
  const switchTo = async (record: Installed): Promise<void> => {
    await control.stop();
    owner.act(() => {
      instance.write(record);
      writeEntryScripts(instance, record.current);
    });
    const { pid } = await control.start();
    // The controller being away is no fault of the new version.
    if (earlier?.linked) await control.awaitLink();
    if (await within(STEADY_MS, async () => ((await control.health())?.pid === pid ? undefined : true)))
      throw new Failure(RC.failed, 'The agent stopped again at once.', '');
  };
  try {
    await switchTo(after);
  } catch (error) {
    session.say(`${messageOf(error)}\nRolling back to ${before.current.id} ...`);
    await switchTo(before);
    throw new Failure(
      RC.failed,
      `Version ${after.current.id} did not work, and was rolled back.`,
      'The agent runs as before, with its jobs.',
    );
  }
  // A running job may still load files of the version that started it.
  if ((await control.health())?.jobs === 0)
    owner.act(() => removeVersionsBut(instance, [after.current, after.previous]));
}

async function reconfigure(instance: Instance, owner: Owner, session: Session, controller?: string): Promise<void> {
  const control = new Control(instance, owner);
  await control.stop();
  owner.act(() => writeOptionFiles(instance, session.flags, { controller }));
  await control.start();
  if (controller !== undefined) await control.awaitLink();
}
