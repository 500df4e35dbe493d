import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { identityFile } from '../../agent/identity.ts';
import { optionsFile } from '../../agent/options.ts';
import { profilePath } from '../../client/profile-path.ts';
import { PROFILE_FILE, readProfile } from '../../controller-link/profile.ts';
import type { ClientOptions } from '../client/api-client.ts';
import { defaultAgentFolder } from '../default-folders.ts';
import { checkController, type Target } from '../doctor/controller-checks.ts';
import { checkDisk, checkPermissions, checkSandbox } from '../doctor/host-checks.ts';
import { failure, type Verdict } from '../doctor/verdict.ts';
import { print, printJson } from '../terminal/print.ts';
import { table, type Cell } from '../terminal/table.ts';
import type { Colour } from '../terminal/text.ts';

type DoctorOptions = ClientOptions & { readonly data?: string };

const COLOURS: Record<Verdict['status'], Colour> = { ok: 'green', warning: 'yellow', failed: 'red', skipped: 'dim' };

export async function doctor(options: DoctorOptions): Promise<number> {
  const profile = options.data === undefined ? profilePath(options.profile) : join(options.data, PROFILE_FILE);
  const asAgent =
    options.data === undefined ? !existsSync(profile) && isEnrolled(defaultAgentFolder()) : isEnrolled(options.data);
  const folder = options.data ?? (asAgent ? defaultAgentFolder() : dirname(profile));
  // A profile may lie anywhere; only a daemon's folder is ours to judge.
  const isDaemons =
    options.data !== undefined ||
    asAgent ||
    ['controller.db', 'cluster'].some((name) => existsSync(join(folder, name)));

  const checks: Verdict[] = [];
  try {
    const targets = asAgent ? agentTargets(folder) : [{ ...readProfile(profile), as: 'client' } as const];
    for (const target of targets) checks.push(...(await checkController(target)));
  } catch (error) {
    checks.push(failure('link', error));
  }
  checks.push(...(isDaemons ? [checkPermissions(folder), checkDisk(folder)] : []), await checkSandbox());

  const ok = checks.every(({ status }) => status !== 'failed');
  if (options.json) printJson({ ok, checks });
  else print(...table(undefined, checks.flatMap(rowsOf)));
  return ok ? 0 : 1;
}

function isEnrolled(folder: string): boolean {
  return existsSync(identityFile(folder).path);
}

function agentTargets(folder: string): Target[] {
  const { credential: token = '', ca = null } = identityFile(folder).peek() ?? {};
  const urls = optionsFile(folder).peek()?.controllers ?? [];
  if (urls.length === 0) throw new Error('The agent has no controller address; start it with --controller');
  return urls.map((url) => ({ url, ca, token, as: 'agent' }));
}

function rowsOf({ check, status, message, remedy }: Verdict): Cell[][] {
  const row = [{ text: status, colour: COLOURS[status] }, check, message];
  return remedy === null ? [row] : [row, ['', '', remedy]];
}
