import type { CommandSetting, ProcessCommand, Sandboxing } from '../launcher.ts';
import { bubblewrapArgv } from './bubblewrap.ts';
import type { FileView, Layer } from './file-view.ts';
import type { Enforcer } from './find-bubblewrap.ts';
import { denial, matchesVariable, type Grants } from './grants.ts';
import { initScript, OWN_HOSTS } from './init-script.ts';
import { layOutFiles, sealFiles } from './lay-out-files.ts';
import { identityOf, locate, type Located } from './locate.ts';
import { behindGatekeeper, PROXY_VARIABLES, RESOLVER_TEXTS, RULES_VARIABLE } from './network/network-stage.ts';
import { Recent } from './recent.ts';
import { RESOLVER_FILES, systemFiles } from './system-files.ts';

/** Where a sandbox shows the job's script and the like. */
export const OWN_FOLDER = '/.outrider';

export interface EnclosurePlan {
  readonly enforcer: Extract<Enforcer, { kind: 'bubblewrap' }>;
  /** The job type's own files, by their paths in the sandbox. */
  readonly placed: ReadonlyMap<string, Layer>;
  readonly programs: readonly Located[];
  readonly limits: string;
  readonly reports: boolean;
}

export interface Enclosure {
  readonly command: ProcessCommand;
  readonly view: FileView;
  readonly network: NetworkKind;
}

/** `host` is the host's own network, unfiltered. */
export type NetworkKind = 'none' | 'filtered' | 'host';

const homes = new Recent(5000, (home: string) => locate(home, '/'));

/** Wraps a command in bubblewrap. What runs outside the sandbox gets the job's variables only as data. */
export async function inBubblewrap(
  command: ProcessCommand,
  setting: CommandSetting & { sandbox: Sandboxing },
  { enforcer: { tool, noNetwork }, placed, programs, limits, reports }: EnclosurePlan,
): Promise<Enclosure> {
  const { grants, temporary } = setting.sandbox;
  const network = networkKindOf(grants);
  if (network === 'filtered' && noNetwork)
    throw denial(`This host cannot filter the job's network: ${noNetwork.cause}.`, noNetwork.remedy);
  const system = await systemFiles();
  const basics = [
    ...system.common,
    ...(network === 'none' ? [] : system.forNetwork),
    ...(network === 'host' ? system.resolver : []),
  ];
  const cwd = await (setting.cwd === setting.account.home ? homes.get(setting.cwd) : locate(setting.cwd, '/'));
  const view = await layOutFiles({ grants, system, basics, programs, cwd, account: setting.account });
  view.lay(temporary, { kind: 'private' });
  for (const [path, layer] of placed) view.lay(path, layer);
  if (network === 'filtered') layResolver(view, system.resolver, setting);
  if (network === 'none') view.keepLinksTo({ links: [['/etc/hosts', OWN_HOSTS]] });
  // A `run` list or a denial may have taken these away.
  const own = ({ path, written }: Located, name: string): string => {
    if (view.shows(path) && view.at(path).path !== path) return written;
    view.lay(`${OWN_FOLDER}/${name}`, { kind: 'host', source: path });
    return `${OWN_FOLDER}/${name}`;
  };
  sealFiles(view);
  const unsure = view.layers().flatMap(([path, layer]) => (layer.kind === 'host' && layer.unsure ? path : []));
  const init = initScript({
    env: {
      TMPDIR: temporary,
      ...(!view.shows(setting.account.home) && { HOME: temporary }),
      ...(network === 'filtered' && PROXY_VARIABLES),
      ...command.env,
    },
    identities: await Promise.all(unsure.map(async (path) => [path, await identityOf(path)] as const)),
    stat: unsure.length > 0 ? own(system.stat, 'stat') : '',
    ...{ stdin: command.stdin, limits, reports },
  });
  const shell = own(system.shell, 'sh');
  const unset = setting.inherited.filter((name) => matchesVariable(grants.deny.env, name));
  const argv = [
    ...bubblewrapArgv(tool, { view, cwd: cwd.path, sharesNetwork: network !== 'none', user: setting.account, unset }),
    ...[shell, '-c', init.script, setting.name, ...command.argv],
  ];
  const rules = JSON.stringify({ allow: grants.net, deny: grants.deny.net, most: grants.mostNet });
  const outer =
    network === 'filtered'
      ? { argv: behindGatekeeper(tool.path, argv), env: { ...init.env, [RULES_VARIABLE]: rules } }
      : { argv, env: init.env };
  const usualLength = outer.argv.length - command.argv.length;
  return { command: { ...outer, usualLength, program: command.argv[0], contained: true }, view, network };
}

function layResolver(view: FileView, hosts: readonly Located[], { place }: CommandSetting): void {
  for (const [index, name] of RESOLVER_FILES.entries()) {
    const real = hosts[index];
    // Where the host's /etc is shown, a mount must go where its link leads, and cannot go where there is nothing.
    const path = view.shows('/etc') ? real?.path : `/etc/${name}`;
    if (path === undefined || (real?.kind === 'missing' && view.shows(path))) continue;
    view.lay(path, { kind: 'host', source: place(name, RESOLVER_TEXTS[name]) });
  }
}

function networkKindOf({ net, deny }: Grants): NetworkKind {
  if (net.length === 0 || deny.net.includes('*')) return 'none';
  return net.includes('*') && deny.net.length === 0 ? 'host' : 'filtered';
}
