import type { FileCommand } from '../../controller-link/link/file-messages.ts';
import { takeFound } from '../../workload/plan/file-probes.ts';
import type { LocalPlan } from '../plan/local-plan.ts';
import { Probes, type Looking } from './probes.ts';
import { Triggers } from './triggers.ts';

/** The looking that an agent does outside jobs: for the `opens` of its own plan and the controller's, and for triggers. */
export class FileServices {
  readonly #own: Probes;
  readonly #controllers: Probes;
  readonly #triggers: Triggers;

  constructor(local: LocalPlan, looking: Looking) {
    this.#own = new Probes(looking, (id) => {
      local.decide(takeFound(local.plan, id));
      local.act();
    });
    local.onProbes = (probes) => this.#own.keepOnly(probes);
    this.#controllers = new Probes(looking, (id) => local.journal.postSoon({ type: 'found', id }));
    this.#triggers = new Triggers(local, looking);
  }

  obey(command: FileCommand): void {
    if (command.type === 'triggers') this.#triggers.replace(command.triggers, command.doubt);
    else {
      for (const id of command.remove) this.#controllers.remove(id);
      for (const probe of command.add) this.#controllers.add(probe);
    }
  }

  takeOver(stream: string): void {
    this.#triggers.takeOver(stream);
  }

  /** The controller asks again when the link is back. */
  unlinked(): void {
    this.#controllers.keepOnly([]);
  }

  stop(): void {
    this.unlinked();
    this.#own.keepOnly([]);
    this.#triggers.stop();
  }
}
