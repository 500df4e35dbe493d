import type { Clock } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import { Lookout } from '../../jobtypes/filewatch/lookout.ts';
import { watchOf } from '../../jobtypes/filewatch/watch-of.ts';
import type { Launcher } from '../../jobtypes/launcher.ts';
import { parseFileTest } from '../../workload/file-test.ts';
import type { Probe } from '../../workload/plan/file-probes.ts';

/** What looking for files takes. */
export interface Looking extends Pick<Launcher, 'observer'> {
  readonly clock: Clock;
  readonly log: Log;
  readonly opensInterval?: string;
}

/** Looks for the files of `opens`. Nothing is stored: whoever decides the job asks again after a break. */
export class Probes {
  readonly #lookouts = new Map<string, Lookout>();

  constructor(
    private readonly looking: Looking,
    private readonly onFound: (id: string) => void,
  ) {}

  add(probe: Probe): void {
    const { id, user, path } = probe;
    const { observer, clock, log } = this.looking;
    const [watch, test] = [watchOf(probe, this.looking.opensInterval), parseFileTest(probe.test)];
    if (this.#lookouts.has(id) || typeof test === 'string') return;
    let trouble: string | undefined;
    const lookout = new Lookout(
      { ...watch, selection: { ...watch.selection, test } },
      observer(user),
      clock,
      (sight) => {
        if (sight.kind !== 'seen' && sight.cause !== trouble)
          log.warn({ probe: id, path, cause: sight.cause }, 'Cannot look for a file');
        trouble = sight.kind === 'seen' ? undefined : sight.cause;
        if (sight.kind === 'seen' && sight.files.size > 0) {
          this.remove(id);
          this.onFound(id);
        }
        return undefined;
      },
    );
    this.#lookouts.set(id, lookout);
  }

  remove(id: string): void {
    this.#lookouts.get(id)?.stop();
    this.#lookouts.delete(id);
  }

  keepOnly(probes: readonly Probe[]): void {
    const wanted = new Set(probes.map(({ id }) => id));
    for (const id of this.#lookouts.keys()) if (!wanted.has(id)) this.remove(id);
    for (const probe of probes) this.add(probe);
  }
}
