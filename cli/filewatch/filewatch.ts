import { systemClock as clock } from '../../host/clock.ts';
import { awaitFiles } from '../../jobtypes/filewatch/await-files.ts';
import { baselineOf, type Baseline } from '../../jobtypes/filewatch/judge.ts';
import { ownObserver } from '../../jobtypes/filewatch/scan.ts';
import type { Observer, Selection, Sight } from '../../jobtypes/filewatch/sight.ts';
import { Problem } from '../../workload/problem.ts';
import { printable } from '../terminal/text.ts';
import { readArguments, type Arguments } from './arguments.ts';
import { HELP } from './help.ts';

// A file system that hangs must not keep the deadline from passing.
const FIRST_SCAN_MS = 5000;

/** Waits as the arguments say, and returns the exit code. */
export async function filewatch(words: readonly string[]): Promise<number> {
  if (/^--?(h|help|u|\?)$/i.test(words[0] ?? '')) {
    process.stdout.write(HELP);
    return 0;
  }
  const given = readArguments(words);
  const { condition, filename: path, interval = 60, returncode = 4, trace = 0, recursive, marker, poll } = given;
  const deadlineMs =
    typeof given.deadline === 'number'
      ? given.deadline * 1000 || Infinity
      : (await import('./deadline.ts')).timeUntil(given.deadline.secondOfDay, clock.now(), process.env.TZ);
  const endsAt = clock.elapsed() + deadlineMs;
  const memory =
    given.database === undefined ? undefined : new (await import('./memory.ts')).Memory(given.database, given, say);
  const [selection, observer] = [{ path, recursive, marker, minBytes: given.minsize }, ownObserver(process.cwd())];
  const remembered = memory?.recall();
  const found = await firstBaseline(selection, observer);
  // For wcr on a pattern, what is there on the first run is news.
  const baseline =
    remembered ?? (found && condition === 'wcr' && found.shape === 'pattern' ? { ...found, files: [] } : found);
  if (baseline && !remembered) memory?.keep(baseline);
  if (trace >= 1) say(`waiting for ${condition} on ${path}, scanning every ${interval}s`);

  const intervalMs = interval * 1000;
  const wish = {
    condition,
    intervalMs,
    minCount: given.mincount,
    isRemembered: remembered !== undefined,
    onlyNew: memory !== undefined && found?.shape === 'pattern',
  };
  const wait = {
    watch: { selection, intervalMs, poll },
    wish,
    baseline,
    deadlineMs: endsAt - clock.elapsed(),
    onSight: tracer(given),
  };
  const end = await awaitFiles(wait, observer, clock);
  if (end.kind !== 'met') {
    say(
      `the deadline passed before ${condition} was met on ${path}${end.kind === 'deadline' && end.trouble ? `: ${end.trouble}` : ''}`,
    );
    return returncode;
  }
  memory?.keep(baselineOf(end.seen));
  if (trace >= 1) say(`${condition} is met`);
  process.stdout.write(end.paths.map((file) => file + (given.null ? '\0' : '\n')).join(''));
  return 0;
}

async function firstBaseline(selection: Selection, observer: Observer): Promise<Baseline | undefined> {
  const sight = await Promise.race([
    observer(selection),
    new Promise<undefined>((resolve) => clock.after(FIRST_SCAN_MS, () => resolve(undefined))),
  ]);
  if (sight?.kind !== 'denied') return sight?.kind === 'seen' ? baselineOf(sight) : undefined;
  throw new Problem(
    'forbidden',
    `-filename cannot be watched: ${sight.cause}.`,
    'Give a path that this user may read, in folders that it may enter.',
  );
}

/** Trouble is always told, once. Level 2 adds each scan, and level 3 each file. */
function tracer({ trace = 0 }: Arguments): (sight: Sight) => void {
  let told: string | undefined;
  return (sight) => {
    const trouble =
      sight.kind !== 'seen'
        ? `${sight.cause}; still waiting`
        : sight.unnamed > 0
          ? 'files whose names are not UTF-8 are left out'
          : undefined;
    if (trouble !== undefined && trouble !== told) say(trouble);
    told = trouble;
    if (sight.kind !== 'seen' || trace < 2) return;
    say(`${new Date().toISOString()} scan: ${sight.shape}, ${sight.files.size} files`);
    for (const [path, { size, modified }] of trace >= 3 ? sight.files : [])
      say(`  ${path}: ${size} bytes, modified ${new Date(modified).toISOString()}`);
  };
}

function say(text: string): void {
  process.stderr.write(`filewatch: ${printable(text)}\n`);
}
