import { spawnSync } from 'node:child_process';
import { chownSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { identityFile } from '../../agent/identity.ts';
import { loadPolicy } from '../../agent/policy-file.ts';
import { parseJoinToken } from '../../controller-link/credentials.ts';
import { quote, WORKSTATION_PATTERN, WORKSTATION_RULE } from '../../workload/names.ts';
import { Control } from './control.ts';
import { writeEntryScripts } from './entry-scripts.ts';
import { Failure, RC } from './failure.ts';
import { newInstance } from './find-instance.ts';
import { joinTokenOf, usage, type Flags } from './flags.ts';
import type { Instance } from './instance.ts';
import { controllerOf, writeOptionFiles } from './option-files.ts';
import { IS_ROOT, type Owner } from './owner.ts';
import { checkPrerequisites } from './prerequisites.ts';
import { Registry } from './registry.ts';
import { serviceFor, serviceKindHere } from './services.ts';
import type { Session } from './session.ts';
import { addVersion, removeVersionsBut } from './versions.ts';

// What an uninstall leaves, and what a new file system has.
const HARMLESS = ['TWSDATA', 'TWS', 'logs', 'lost+found'];

/** Every step can be repeated, so an interrupted install is finished by running it again. */
export async function install(session: Session, owner: Owner): Promise<void> {
  const { flags } = session;
  const [instance, registry] = [newInstance(flags, owner), new Registry()];
  registry.entries(flags.recovinstreg?.toLowerCase() === 'true');
  const isResumed = requireRoom(instance, owner);
  await checkPrerequisites(session, instance, isResumed);
  const { name, controller, token } = enrolmentOf(flags, isResumed && existsSync(identityFile(instance.data).path));
  const service = flags.service?.toLowerCase() === 'none' ? undefined : serviceKindHere();
  const [control, base] = [new Control(instance, owner), { format: 1, user: owner.name, state: 'installing' } as const];

  await session.step(`install in ${instance.folder}, for user ${owner.name}`, async () => {
    makeFolder(instance, owner);
    session.logIn(instance, owner);
    if (isResumed) await control.stop();
    owner.act(() => mkdirSync(instance.home, { recursive: true }));
    owner.act(() => instance.write(base));
    registry.dropDamaged();
    registry.add({ user: owner.name, folder: instance.folder });
    const current = addVersion(instance, owner, flags.work_dir);
    owner.act(() => {
      removeVersionsBut(instance, [current]);
      writeEntryScripts(instance, current);
      writeOptionFiles(instance, flags, { name, controller });
      instance.write({ ...base, current });
    });
    if (process.platform === 'win32') closeToOthers(instance, owner, session);
  });
  await session.step(`enrol ${name} with ${controller}, and start it`, async () => {
    await control.start({ token });
    await control.awaitLink();
  });
  if (service) {
    await session.step(`have it start with the host (${service})`, async () => {
      await control.stop();
      owner.act(() => instance.write({ ...instance.require(), service }));
      serviceFor(service, instance, owner.name).add(flags);
      await control.start();
      await control.awaitLink();
    });
  } else if (flags.service === undefined)
    session.say(
      `There is no service manager that this user can tell. After a reboot, run ${instance.home}/StartUpLwa.`,
    );
  if (flags.dryrun) return;
  owner.act(() => instance.write({ ...instance.require(), state: 'installed' }));
  session.say(`Agent ${name} is online.`);
}

/** Returns whether the folder holds an install that was interrupted. */
function requireRoom(instance: Instance, owner: Owner): boolean {
  const { folder, home } = instance;
  const namesIn = (path: string): string[] => (existsSync(path) ? readdirSync(path) : []);
  const record = existsSync(instance.recordFile) ? instance.read() : undefined;
  if (record?.state === 'installing' && record.user === owner.name) return true;
  if (record)
    throw new Failure(RC.notEmpty, `${folder} already holds an agent.`, 'Use -update, or choose another -inst_dir.');
  if (existsSync(folder) && !statSync(folder).isDirectory())
    throw new Failure(RC.notEmpty, `${folder} is a file.`, 'Choose another -inst_dir.');
  // Of an earlier installation in TWS, only the user's own files are left. IBM's has a bin.
  const others = [
    ...(folder === owner.home ? [] : namesIn(folder).filter((name) => !HARMLESS.includes(name))),
    ...namesIn(home).filter((name) => name === 'bin'),
  ];
  if (others.length > 0)
    throw new Failure(
      RC.notEmpty,
      `${folder} is not empty: it has ${others.slice(0, 3).join(', ')}.`,
      'Empty it, or choose another -inst_dir.',
    );
  return false;
}

function enrolmentOf(flags: Flags, isEnrolled: boolean): { name: string; controller: string; token?: string } {
  const [token, names] = [joinTokenOf(flags), [flags.displayname, flags.thiscpu]];
  const name =
    (/^(fta|both)$/i.test(flags.agent ?? '') ? names.reverse() : names).find(Boolean) ?? hostname().replace(/\..*/, '');
  if (!new RegExp(WORKSTATION_PATTERN).test(name))
    throw usage(`${quote(name)} cannot be an agent's name: give -displayname with ${WORKSTATION_RULE}.`);
  if (token === undefined && !isEnrolled)
    throw new Failure(
      RC.failed,
      'A join token is needed.',
      'Give -token, -token_file or OUTRIDER_JOIN_TOKEN one from: outrider token create --role agent',
    );
  if (token !== undefined) parseJoinToken(token);
  if (flags.policy !== undefined) loadPolicy(flags.policy);
  const controller = controllerOf({ tdwbhostname: 'localhost', ...flags }, { token });
  if (controller === undefined) throw usage('An agent needs a controller, so -tdwbport cannot be 0.');
  return { name, controller, token };
}

/** Root makes the folder only where the user cannot. */
function makeFolder({ folder }: Instance, owner: Owner): void {
  try {
    owner.act(() => mkdirSync(`${folder}/TWS`, { recursive: true }));
  } catch (error) {
    if (!IS_ROOT) throw error;
    mkdirSync(folder, { recursive: true, mode: 0o755 });
    chownSync(folder, owner.uid, owner.gid);
  }
}

function closeToOthers({ data, folder }: Instance, { name }: Owner, session: Session): void {
  const grants = [name, '*S-1-5-32-544', '*S-1-5-18'].map((who) => `${who}:(OI)(CI)F`);
  const results = [
    [folder, '/grant', grants[0] ?? ''],
    [data, '/inheritance:r', '/grant:r', ...grants],
  ].map((args) => spawnSync('icacls', args).status);
  if (results.some((status) => status !== 0))
    session.say(`Warning: other users may be able to read ${data}. Close it with icacls.`);
}
