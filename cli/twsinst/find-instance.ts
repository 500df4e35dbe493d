import { isAbsolute, join, resolve } from 'node:path';
import { Failure, RC } from './failure.ts';
import { usage, type Flags } from './flags.ts';
import { Instance } from './instance.ts';
import type { Owner } from './owner.ts';
import { RECOVER, Registry } from './registry.ts';
import type { Session } from './session.ts';

export function newInstance({ inst_dir: given }: Flags, { name, home }: Owner): Instance {
  if (given !== undefined && !isAbsolute(given)) throw usage(`-inst_dir must be an absolute path, not ${given}.`);
  const usual =
    process.platform === 'win32' ? join(process.env.ProgramFiles ?? 'C:\\', 'Outrider', `TWA_${name}`) : home;
  return new Instance(resolve(given ?? usual));
}

/** The installation that the flags mean. A script that has been run from inside one means that one. */
export function installedInstance(session: Session, owner: Owner): Instance {
  const {
    inst_dir: given = process.env.OUTRIDER_AGENT_DATA && resolve(process.env.OUTRIDER_AGENT_DATA, '../..'),
    recovinstreg,
    dryrun,
  } = session.flags;
  const [registry, recovers] = [new Registry(), recovinstreg?.toLowerCase() === 'true'];
  const meant = newInstance({ ...session.flags, inst_dir: given }, owner);
  const [entry, second] = registry
    .entries(recovers)
    .filter(({ user, folder }) => user === owner.name && (given === undefined || folder === meant.folder));
  if (entry && second)
    throw usage(`${owner.name} has agents in ${entry.folder} and ${second.folder}. Choose one with -inst_dir.`);
  const instance = entry ? new Instance(entry.folder) : meant;
  if (entry === undefined && !(recovers && owner.act(() => instance.read())?.user === owner.name))
    throw new Failure(
      RC.registry,
      `The registry in ${registry.folder} has no agent of ${owner.name}${given ? ` in ${given}` : ''}.`,
      RECOVER,
    );
  if (recovers && !dryrun) {
    registry.dropDamaged();
    registry.add({ user: owner.name, folder: instance.folder });
    session.say('The registry has been made again.');
  }
  session.logIn(instance, owner);
  return instance;
}
