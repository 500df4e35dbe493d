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
import { Sweeper } from '../host/sweeper.ts';
import { Teardown } from '../host/teardown.ts';
import { JOB_TYPES } from '../jobtypes/catalog.ts';
import { abilitiesOf, type SandboxHost } from '../jobtypes/sandbox/sandbox-host.ts';
import { retentionOf } from '../workload/retention.ts';
import { parseSize } from '../workload/size.ts';
import { startRunner } from './attempts/start-runner.ts';
import { settingsOf, type AgentSettings } from './config/settings.ts';
import { FileServices } from './files/file-services.ts';
import { hostSandbox } from './host-sandbox.ts';
import { establishIdentity, type IdentityRequest } from './identity.ts';
import { JOURNAL_FILE, openJournalFile } from './journal/journal-file.ts';
import { Journal } from './journal/journal.ts';
import { afterReports, linkSide } from './link-side.ts';
import { healthOf, type Health } from './local-api/health.ts';
import { LocalLogs } from './local-api/local-logs.ts';
import { serveLocally } from './local-api/local-server.ts';
import { sweepAgent } from './logs/agent-retention.ts';
import { StdlistShelf } from './logs/stdlist-shelf.ts';
import { DEFAULT_MAX_LOG_SIZE, DEFAULT_SLOTS, loadOptions, optionsFile, type AgentOptions } from './options.ts';
import { LocalPlan } from './plan/local-plan.ts';
import { startAfterContact } from './plan/start-after-contact.ts';
import { SecretStore } from './secrets/secret-store.ts';

export interface AgentStart extends Omit<IdentityRequest, 'controllers' | 'defaultName'> {
  readonly data: string;
  readonly options: AgentOptions;
  /** Other folders that no sandbox is to show. */
  readonly hidden?: readonly string[];
  readonly log: Log;
}

export interface RunningAgent {
  /** Resolves when the link first comes up. */
  readonly linked: Promise<void>;
  /** Leaves the jobs running. */
  stop(): Promise<void>;
}

export function startAgent({ data, options: given, hidden = [], log, ...request }: AgentStart): Promise<RunningAgent> {
  return Teardown.guard(async (teardown) => {
    const folder = openDataFolder(data);
    const lock = await takeInstanceLock(folder, 'agent');
    teardown.add(() => lock.release());
    const remembered = loadOptions(folder, given, log);
    const options = settingsOf(folder, remembered).settings;
    const { controllers = [], slots = DEFAULT_SLOTS, transport } = options;
    const sandbox = hostSandbox(options.policy === '' ? undefined : options.policy, [folder, ...hidden], options);
    const abilities = await abilitiesOf(sandbox, JOB_TYPES);
    for (const url of controllers.filter((url) => url.startsWith('http:') && !isLoopback(new URL(url).hostname))) {
      log.warn({ controller: url }, 'Plain HTTP: anyone on the network can read the credential and send jobs');
    }
    // Before the enrolment, so that a journal from a newer version or a full disk does not cost a join token.
    const journal = new Journal(openJournalFile(join(folder, JOURNAL_FILE), log), systemClock, log);
    teardown.add(() => journal.close());
    const { name, credential, ca } = await establishIdentity(
      folder,
      { ...request, controllers, defaultName: options.name },
      log,
    );
    optionsFile(folder).write(remembered);
    const addresses = new ControllerAddresses({ urls: controllers, credential, ca, transport, proxy: request.proxy });
    teardown.add(() => addresses.close());

    const linked = await serve({ folder, name, options, journal, addresses, sandbox, abilities, log }, teardown);
    log.info({ agent: name, version: VERSION, data: folder, slots, abilities }, 'Agent started');
    return { ...linked, stop: teardown.run };
  });
}

interface Parts {
  readonly folder: string;
  readonly name: string;
  readonly options: AgentSettings;
  readonly journal: Journal;
  readonly addresses: ControllerAddresses;
  readonly sandbox: SandboxHost;
  readonly abilities: string[];
  readonly log: Log;
}

async function serve(
  { folder, name, options, journal, addresses, sandbox, abilities, log }: Parts,
  teardown: Teardown,
): Promise<Pick<RunningAgent, 'linked'>> {
  const clock = systemClock;
  const stdlistFolder = privateSubfolder(folder, 'stdlist');
  const shelf = new StdlistShelf(stdlistFolder, journal, clock);
  const local = new LocalPlan(name, journal, clock);
  const logs = new LocalLogs(stdlistFolder, journal);
  const shipper = new LogShipper(shelf, afterReports(local, addresses.collect), clock, log);
  teardown.add(() => shipper.stop());
  const retention = retentionOf(options);
  const sweeper = new Sweeper(
    async () => {
      const more = journal.plan.sweep(retention, clock.now(), (id) => local.plan.findOccurrence(id) !== undefined);
      if (more) await journal.settled();
      return (await sweepAgent(journal.history, stdlistFolder, retention, clock.now())) || more;
    },
    retention.sweepMs,
    clock,
    log,
  );
  teardown.add(() => sweeper.stop());

  const { runner, looking, close } = await startRunner({
    ...{ agent: name, journal, log, stdlistFolder, sandbox, dataFolder: folder },
    ...{
      home: options.home,
      cwd: options.cwd,
      env: options.env,
      nice: options.nice,
      requireUser: options.requireUser,
      opensInterval: options.opensInterval,
    },
    secrets: new SecretStore(folder),
    slotsFolder: privateSubfolder(folder, 'slots'),
    slots: options.slots ?? DEFAULT_SLOTS,
    maxLogBytes: parseSize(options.maxLogSize ?? DEFAULT_MAX_LOG_SIZE),
    onOutput(notice) {
      shipper.offer(shelf.put(notice));
      logs.notice(notice);
      if (notice.ended) sweeper.grew(notice.size / retention.logBytes);
    },
  });
  teardown.add(close);

  const files = new FileServices(local, looking);
  teardown.add(() => files.stop());
  local.attach(runner);
  teardown.add(() => local.close());
  let isLinked = false;
  const health = (): Health => healthOf(name, isLinked, runner, journal);
  if (options.metricsPort) {
    const { serveMetrics } = await import('./local-api/metrics.ts');
    teardown.add(await serveMetrics(options.metricsPort, { health, runner, journal, shipper }));
  }
  teardown.add(await serveLocally(folder, { local, runner, logs, health }, log));

  const link = new LinkKeeper(addresses, linkSide(local, runner, files, { ...options, abilities }), clock, log);
  teardown.add(() => link.stop());
  teardown.add(startAfterContact(local, link, clock));
  journal.onReports = () => link.wake();
  link.on('linked', () => shipper.retryNow()).on('unlinked', () => files.unlinked());
  link.on('linked', () => (isLinked = true)).on('unlinked', () => (isLinked = false));
  const linked = new Promise<void>((resolve) => link.once('linked', resolve));
  void link.run();
  return { linked };
}
