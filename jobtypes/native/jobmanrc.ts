import { statSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent } from '../../host/durable-file.ts';
import type { Account } from '../launcher.ts';

/** The script that a job starts through, as under IBM's agents: the site's jobmanrc, or else the user's own. */
export function jobmanrcFor(home: string, account: Account): string | undefined {
  const [site, own] = [join(home, 'jobmanrc'), join(account.home, '.jobmanrc')];
  // Without its execute bit the site's makes jobs fail, which is better than to run them without it.
  if (modeOf(site) !== undefined) return site;
  if (((modeOf(own) ?? 0) & 0o111) === 0) return undefined;
  const isListed = (text: string): boolean => text.split(/\s+/).includes(account.name);
  const allowed = readIfPresent(join(home, 'localrc.allow'));
  return (allowed === undefined ? !isListed(readIfPresent(join(home, 'localrc.deny')) ?? '') : isListed(allowed))
    ? own
    : undefined;
}

function modeOf(path: string): number | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false })?.mode;
  } catch {
    return undefined;
  }
}
