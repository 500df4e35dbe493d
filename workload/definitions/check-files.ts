import { parseDuration } from '../duration.ts';
import { parseFileTest } from '../file-test.ts';
import { opensOf } from '../plan/controls.ts';
import { errorAt, type Finding, type Path } from './finding.ts';
import type { StreamDefinition } from './workload-schema.ts';

const INTERVAL_MS = { least: 100, most: 3_600_000 };

/** The rules for the `opens` and `triggers` of one stream. `path` leads to the stream. */
export function* checkFiles(stream: StreamDefinition, path: Path): Generator<Finding> {
  for (const [place, owner] of [stream, ...stream.jobs].entries()) {
    for (const [index, opens] of opensOf(owner).entries()) {
      const at = [...path, ...(place === 0 ? [] : ['jobs', place - 1]), 'opens', index];
      const [test, fault] = [parseFileTest(opens.test), selectionFault(opens)];
      if (typeof test === 'string') yield errorAt([...at, 'test'], `"test" must be such as "-s %p -a -r %p": ${test}`);
      if (fault) yield errorAt(at, fault);
    }
  }
  for (const [index, trigger] of (stream.triggers ?? []).entries()) {
    const isAbsolute = /^([/\\]|[A-Za-z]:[/\\])/.test(trigger.path);
    const fault = isAbsolute ? selectionFault(trigger) : 'the "path" of a trigger must be absolute';
    if (fault) yield errorAt([...path, 'triggers', index], fault);
    if (
      stream.triggers
        ?.slice(0, index)
        .some((other) => other.path === trigger.path && other.workstation === trigger.workstation)
    )
      yield errorAt([...path, 'triggers', index], 'there is already a trigger for this path; remove one');
  }
}

export function selectionFault({
  interval = '1s',
  marker = '',
}: {
  interval?: string;
  marker?: string;
}): string | undefined {
  const intervalMs = parseDuration(interval);
  if (intervalMs < INTERVAL_MS.least || intervalMs > INTERVAL_MS.most) return '"interval" must be from 100ms to 1h';
  return marker.includes('/') || marker === '*' || marker.split('*').length > 2
    ? `"marker" must be a file's name, with at most one * for the name of the file that it marks`
    : undefined;
}
