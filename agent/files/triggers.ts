import { createHash } from 'node:crypto';
import type { StreamTrigger } from '../../controller-link/link/file-messages.ts';
import { QUIET_INTERVALS } from '../../jobtypes/filewatch/judge.ts';
import { Lookout } from '../../jobtypes/filewatch/lookout.ts';
import type { FileFacts, Sight } from '../../jobtypes/filewatch/sight.ts';
import { watchOf } from '../../jobtypes/filewatch/watch-of.ts';
import { parseDuration } from '../../workload/duration.ts';
import { triggeredOccurrence } from '../../workload/plan/triggered.ts';
import { Problem } from '../../workload/problem.ts';
import type { LocalPlan } from '../plan/local-plan.ts';
import type { Looking } from './probes.ts';
import { Settling, versionOf } from './settling.ts';
import type { TriggerSettings } from './trigger-journal.ts';

/** Submits a stream for each file that settles. That it has fired is committed together with the submission. */
export class Triggers {
  readonly #watches = new Map<string, { text: string; lookout: Lookout; fired: Map<string, string> }>();
  #settings: TriggerSettings;
  #lastAt = 0;

  constructor(
    private readonly local: LocalPlan,
    private readonly looking: Looking,
  ) {
    this.#settings = local.journal.triggers.settings();
    this.#watchAll();
  }

  replace(triggers: readonly StreamTrigger[], doubt = false): void {
    const { doubtBefore, since: earlier = {} } = this.#settings;
    const now = this.looking.clock.now();
    const isNew = (trigger: StreamTrigger): boolean =>
      this.#watches.get(nameOf(trigger))?.text !== JSON.stringify(trigger);
    const changed = new Set(triggers.filter(isNew).map(({ stream }) => stream));
    const since = Object.fromEntries(
      triggers.map(({ stream }) => [stream, changed.has(stream) ? now : (earlier[stream] ?? now)]),
    );
    this.#save({ triggers, doubtBefore: doubt ? now : doubtBefore, since });
    this.#watchAll();
  }

  /** Call when the agent becomes a stream's keeper. */
  takeOver(stream: string): void {
    const { since = {} } = this.#settings;
    if (Object.hasOwn(since, stream))
      this.#save({ ...this.#settings, since: { ...since, [stream]: this.looking.clock.now() } });
  }

  stop(): void {
    for (const { lookout } of this.#watches.values()) lookout.stop();
  }

  #save(settings: TriggerSettings): void {
    this.#settings = settings;
    this.local.journal.triggers.saveSettings(settings);
  }

  #watchAll(): void {
    const wanted = new Map(this.#settings.triggers.map((trigger) => [nameOf(trigger), trigger]));
    for (const [name, { lookout }] of this.#watches)
      if (!wanted.has(name) && this.#watches.delete(name)) lookout.stop();
    for (const [name, trigger] of wanted) {
      const [text, old] = [JSON.stringify(trigger), this.#watches.get(name)];
      if (old?.text === text) continue;
      old?.lookout.stop();
      const fired = old?.fired ?? this.local.journal.triggers.fired(name);
      this.#watches.set(name, { text, fired, lookout: this.#watch(name, trigger, fired) });
    }
  }

  #watch(name: string, trigger: StreamTrigger, fired: Map<string, string>): Lookout {
    const { observer, clock } = this.looking;
    const { journal } = this.local;
    const watch = watchOf(trigger);
    const settling = new Settling(
      trigger.settle === undefined ? QUIET_INTERVALS * watch.intervalMs : parseDuration(trigger.settle),
      fired,
    );
    const maxAgeMs = trigger.maxAge === undefined ? Infinity : parseDuration(trigger.maxAge);
    let trouble: string | undefined;
    return new Lookout(watch, observer(trigger.user), clock, (sight) => {
      trouble = this.#mention(trigger, troubleIn(sight), trouble);
      // A folder with nothing in it may not be mounted yet, so what it held is not forgotten.
      if (sight.kind !== 'seen' || sight.files.size === 0) {
        settling.blind();
        return undefined;
      }
      const { arrived, gone, nextInMs } = settling.see(sight, clock.elapsed());
      for (const path of gone) journal.triggers.saveFired(name, path);
      for (const [path, facts] of arrived) {
        journal.triggers.saveFired(name, path, versionOf(facts));
        if (clock.now() - facts.modified <= maxAgeMs) this.#fire(trigger, path, facts);
      }
      this.local.act();
      return nextInMs;
    });
  }

  /** Only the controller knows every key. So a keeper submits by itself only a file that no other agent can have seen. */
  #fire({ stream, shared }: StreamTrigger, file: string, { size, modified, changed }: FileFacts): void {
    const { plan, journal, name, clock } = this.local;
    const { doubtBefore = 0, since } = this.#settings;
    const key = `file-${createHash('sha256').update([stream, file, size, modified].join('\0')).digest('hex').slice(0, 32)}`;
    const schedule = plan.schedules.get(stream);
    const isKept = schedule?.deciders.keeper === name && !shared;
    const [doubt, repeat] = [(isKept && changed < doubtBefore) || undefined, this.local.hasKey(key) || undefined];
    try {
      if (isKept && !doubt && !repeat && changed >= (since?.[stream] ?? 0))
        this.local.decide([triggeredOccurrence(schedule, { file, key }, this.#freeInstant(clock.now()))]);
      else journal.postSoon({ type: 'triggered', stream, file, key, doubt, repeat });
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      // The controller refuses it for the same reason, and records that.
      journal.postSoon({ type: 'triggered', stream, file, key });
    }
  }

  // Whole seconds are left to run cycles.
  #freeInstant(now: number): number {
    const next = Math.max(now, this.#lastAt + 1);
    return (this.#lastAt = next + Number(next % 1000 === 0));
  }

  #mention(
    { stream, path }: StreamTrigger,
    trouble: string | undefined,
    earlier: string | undefined,
  ): string | undefined {
    if (trouble === earlier) return trouble;
    if (trouble !== undefined)
      this.looking.log.warn({ stream, path, cause: trouble }, 'A trigger cannot see all its files');
    this.local.journal.postSoon({ type: 'trigger-state', stream, path, trouble: trouble?.slice(0, 1000) ?? null });
    return trouble;
  }
}

function nameOf({ stream, path, workstation }: StreamTrigger): string {
  return JSON.stringify([stream, path, workstation]);
}

function troubleIn(sight: Sight): string | undefined {
  if (sight.kind !== 'seen') return sight.cause;
  return sight.unnamed > 0 ? 'some files are left out, because their names are not UTF-8' : undefined;
}
