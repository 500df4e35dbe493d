import { pause, systemClock as clock } from '../../host/clock.ts';
import { parseDuration } from '../../workload/duration.ts';
import { MAX_HANDED_BYTES } from '../../workload/plan/records.ts';
import { Problem } from '../../workload/problem.ts';
import type { Completion, Execution, JobType, Watcher } from '../job-type.ts';
import type { Launcher } from '../launcher.ts';
import { awaitFiles, type WaitEnd } from './await-files.ts';
import { conditionNamed, CONDITIONS } from './conditions.ts';
import type { FilewatchSettings } from './filewatch-schema.ts';
import { baselineOf, type Baseline, type Wish } from './judge.ts';
import type { Watch } from './lookout.ts';
import { watchOf } from './watch-of.ts';

/** All that a restarted agent needs. The baseline makes it see what happened while it was down. */
interface Handle {
  readonly watch: Watch;
  readonly wish: Wish;
  readonly user?: string;
  readonly baseline?: Baseline;
  readonly deadlineAt?: number;
  readonly returnCode: number;
}

// A file system that hangs must not keep the job from starting, and so from being killed or reaching its deadline.
const FIRST_SCAN_MS = 10_000;

/** Waits for files, inside the agent. */
export const filewatchJob: JobType = {
  describe: ({ condition = 'wcr', path }: Partial<FilewatchSettings>) => `filewatch ${condition} ${path ?? ''}`,

  async prepare({ definition: { user, cwd }, settings }, launcher) {
    const { condition = 'wcr', deadline = '0s', returnCode = 4, minCount, ...keys } = settings as FilewatchSettings;
    const watch = watchOf({ ...keys, cwd }, '60s');
    const patience = new AbortController();
    const sight = await Promise.race([launcher.observer(user)(watch.selection), pause(FIRST_SCAN_MS, patience.signal)]);
    patience.abort();
    if (sight?.kind === 'denied' && sight.remedy) throw new Problem('forbidden', sight.cause, sight.remedy);
    if (sight?.kind === 'denied') throw new Error(`Cannot watch ${keys.path}: ${sight.cause}`);
    return executionOf(launcher, {
      ...{ watch, user, returnCode },
      wish: { condition: conditionNamed(condition) ?? 'wcr', intervalMs: watch.intervalMs, minCount },
      baseline: sight?.kind === 'seen' ? baselineOf(sight) : undefined,
      deadlineAt: parseDuration(deadline) > 0 ? clock.now() + parseDuration(deadline) : undefined,
    });
  },

  recover: (handle, launcher) => executionOf(launcher, handle as Handle),
};

function executionOf(launcher: Launcher, handle: Handle): Execution {
  const { watch, wish, user, baseline, deadlineAt } = handle;
  const stopping = new AbortController();
  let isDetached = false;
  return {
    handle,
    async run(watcher) {
      watcher.started(null);
      await say(watcher, [`Waiting for ${CONDITIONS[wish.condition]} on ${JSON.stringify(watch.selection.path)}`]);
      const deadlineMs = deadlineAt === undefined ? undefined : deadlineAt - clock.now();
      const end = await awaitFiles(
        { watch, wish, baseline, deadlineMs },
        launcher.observer(user),
        clock,
        stopping.signal,
      );
      return isDetached ? new Promise(() => undefined) : conclude(end, handle, watcher);
    },
    cancel: () => stopping.abort(),
    release: () => undefined,
    detach() {
      isDetached = true;
      stopping.abort();
    },
  };
}

async function conclude(end: WaitEnd, { returnCode }: Handle, watcher: Watcher): Promise<Completion> {
  if (end.kind === 'stopped') return { ending: { kind: 'signalled', signal: 'SIGTERM' }, cancelled: true };
  if (end.kind === 'deadline') {
    const note = `The deadline passed${end.trouble === undefined ? '' : `; at the last look, ${end.trouble}`}`;
    await say(watcher, [note]);
    return { ending: { kind: 'exited', code: returnCode }, note };
  }
  await say(
    watcher,
    end.paths.map((path) => `Matched ${JSON.stringify(path)}`),
  );
  if (Buffer.byteLength(JSON.stringify(end.paths)) <= MAX_HANDED_BYTES)
    return { ending: { kind: 'exited', code: 0 }, files: end.paths };
  const note = `${end.paths.length} files match, and their paths are over the limit of 1 MiB that can be handed to successors`;
  return { ending: { kind: 'exited', code: 1 }, note };
}

async function say(watcher: Watcher, lines: readonly string[]): Promise<void> {
  if (lines.length > 0) await watcher.output(Buffer.from(`${lines.join('\n')}\n`));
}
