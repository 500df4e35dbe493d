import { userInfo } from 'node:os';
import { isAbsolute } from 'node:path';
import type { Permissions } from '../../workload/definitions/permission-schemas.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { patternOf } from '../filewatch/file-pattern.ts';
import type { Seen, Selection } from '../filewatch/sight.ts';
import type { Launcher } from '../launcher.ts';
import { denial, resolveGrants, type Grants } from './grants.ts';
import { isWithinAny, locate, locateDenied } from './locate.ts';
import { ceilingOf, requireReadable, requireUser } from './policy-rules.ts';
import type { SandboxHost } from './sandbox-host.ts';

/** Watching tells the names and sizes of files, so it needs leave to read them: the policy's, and the job's if it has permissions. */
export function guardedObserver(
  observer: Launcher['observer'],
  host: SandboxHost,
  permissions?: Permissions,
): Launcher['observer'] {
  const { policy } = host;
  if ((permissions ?? policy.permissions ?? policy.users) === undefined && policy.root !== false) return observer;
  return (user) => async (selection, lastPlace) => {
    try {
      const { username: name, uid } =
        user === undefined ? userInfo() : { username: user, uid: user === 'root' ? 0 : undefined };
      requireUser(policy, { name, uid });
      const mayRead = await judge(selection, host, permissions);
      const sight = await observer(user)(selection, lastPlace);
      return sight.kind === 'seen' && mayRead ? await narrowed(sight, mayRead) : sight;
    } catch (error) {
      if (!(error instanceof Problem)) return { kind: 'unreachable', cause: messageOf(error) };
      return { kind: 'denied', cause: error.message, remedy: error.remedy };
    }
  };
}

/** Throws unless the watched folder may be read, and returns a test for the files that are found. */
async function judge(
  { path, cwd = '' }: Selection,
  { policy, hidden }: SandboxHost,
  permissions?: Permissions,
): Promise<((path: string) => boolean) | undefined> {
  if (permissions === undefined && policy.permissions === undefined) return undefined;
  if (!isAbsolute(path) && !isAbsolute(cwd))
    throw denial(`The relative path ${path} cannot be judged against grants.`, 'Give an absolute path, or "cwd".');
  const from = { cwd: isAbsolute(cwd) ? cwd : '/', searchPath: '' };
  const place = await locate(patternOf(path)?.base ?? path, from.cwd);
  const [most, own] = await Promise.all([ceilingOf(policy), permissions && resolveGrants(permissions, from)]);
  const secret = await Promise.all(hidden.map((one) => locateDenied(one, '/')));
  const mayRead = (real: string): boolean => !isWithinAny(real, secret) && lets(most, real) && lets(own, real);
  if (most) requireReadable(most, place, []);
  if (!mayRead(place.path)) throw denial(`${place.path} is not granted for reading.`, 'Add it to permissions.read.');
  return mayRead;
}

function lets(grants: Grants | undefined, path: string): boolean {
  return !grants || (isWithinAny(path, [...grants.read, ...grants.write]) && !isWithinAny(path, grants.deny.read));
}

/** A link, or a denial deeper down, can put a file that was found out of bounds. */
async function narrowed(sight: Seen, mayRead: (path: string) => boolean): Promise<Seen> {
  const files = new Map(sight.files);
  for (const path of sight.files.keys()) if (!mayRead((await locate(path, '/')).path)) files.delete(path);
  return { ...sight, files };
}
