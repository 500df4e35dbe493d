import { join } from 'node:path';
import { ControllerAddresses } from '../controller-link/controller-addresses.ts';
import { isLoopback } from '../controller-link/http/trust.ts';
import { LinkKeeper } from '../controller-link/link/link-keeper.ts';
import { LogShipper } from '../controller-link/logs/log-shipper.ts';
import { systemClock } from '../host/clock.ts';
import type { Log } from '../host/daemon-log.ts';
import { openDataFolder, privateSubfolder } from '../host/data-folder.ts';
import { VERSION } from '../host/installation.ts';
import { takeInstanceLock } from '../host/instance-lock.ts';
import { Teardown } from '../host/teardown.ts';
import { startRunner } from './attempts/start-runner.ts';
import { establishIdentity, type Identity, type IdentityRequest } from './identity.ts';
import { Journal } from './journal/journal.ts';
import { linkSide } from './link-side.ts';
import { stdlistShelf, stdlistSource } from './logs/stdlist-shelf.ts';
import { DEFAULT_SLOTS, loadOptions, type AgentOptions } from './options.ts';

export interface AgentStart extends Omit<IdentityRequest, 'controllers'> {
  readonly data: string;
  readonly options: AgentOptions;
  readonly log: Log;
}

export interface RunningAgent {
  /** Resolves when the link first comes up. */
  readonly linked: Promise<void>;
  /** Leaves the jobs running. */
  stop(): Promise<void>;
}

export function startAgent({ data, options: given, log, ...request }: AgentStart): Promise<RunningAgent> {
  return Teardown.guard(async (teardown) => {
    const folder = openDataFolder(data);
    const lock = await takeInstanceLock(folder, 'agent');
    teardown.add(() => lock.release());
    const { options, remember } = loadOptions(folder, given);
    const controllers = options.controllers ?? [];
    for (const url of controllers.filter((url) => url.startsWith('http:') && !isLoopback(new URL(url).hostname))) {
      log.warn({ controller: url }, 'Plain HTTP: anyone on the network can read the credential and send jobs');
    }
    const identity = await establishIdentity(folder, { ...request, controllers });
    remember();
    const linked = await serve(folder, identity, options, log, teardown);
    log.info(
      { agent: identity.name, version: VERSION, data: folder, slots: options.slots ?? DEFAULT_SLOTS },
      'Agent started',
    );
    return { ...linked, stop: teardown.run };
  });
}

async function serve(
  folder: string,
  identity: Identity,
  options: AgentOptions,
  log: Log,
  teardown: Teardown,
): Promise<Pick<RunningAgent, 'linked'>> {
  const journal = new Journal(join(folder, 'journal.db'), log);
  teardown.add(() => journal.close());
  const addresses = new ControllerAddresses(options.controllers ?? [], identity.credential, identity.ca);
  teardown.add(() => addresses.close());

  const stdlistFolder = privateSubfolder(folder, 'stdlist');
  const shipper = new LogShipper(stdlistShelf(stdlistFolder, journal), addresses.collect, systemClock, log);
  teardown.add(() => shipper.stop());

  const { runner, close } = await startRunner({
    agent: identity.name,
    journal,
    log,
    stdlistFolder,
    slotsFolder: privateSubfolder(folder, 'slots'),
    slots: options.slots ?? DEFAULT_SLOTS,
    onOutput: (notice) => shipper.offer(stdlistSource(stdlistFolder, notice)),
  });
  teardown.add(close);

  const link = new LinkKeeper(addresses, linkSide(journal, runner, options), systemClock, log);
  teardown.add(() => link.stop());
  journal.onReports = () => link.wake();
  const linked = new Promise<void>((resolve) => {
    link.onLinked = () => {
      shipper.retryNow();
      resolve();
    };
  });
  void link.run();
  return { linked };
}
