import { checkTogether } from '../../workload/definitions/check-together.ts';
import { formatPath, isError, limited } from '../../workload/definitions/finding.ts';
import type { StreamDefinition, Workload } from '../../workload/definitions/workload-schema.ts';
import { tagOf } from '../../workload/ids.ts';
import type { Library } from '../../workload/library/library.ts';
import { nameKey, quote } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';

/** Refuses definitions that do not fit together. `workload` is all that there would be, unless `library` is. */
export function requireFit(workload: Workload, library?: Library): void {
  const { streams } = workload;
  const errors = limited(checkTogether(workload, 'nowhere', library)).filter(isError);
  const lines = errors.map(({ path: [, index, ...rest], message }) => {
    return `Stream ${quote(streams[Number(index)]?.name)}${rest.length > 0 ? `, ${formatPath(rest)}` : ''}: ${message}`;
  });
  lines.push(...sharedTags(streams));
  if (lines.length > 0)
    throw new Problem('invalid', lines.join('\n'), 'Correct the definitions and send them again. Nothing was stored.');
}

// Among ten thousand streams, the odds of this are one in five thousand.
function sharedTags(streams: readonly StreamDefinition[]): string[] {
  const names = new Map<bigint, string>();
  return streams.flatMap(({ name, runCycles }) => {
    if (runCycles === undefined) return [];
    const tag = tagOf(nameKey(name));
    const other = names.get(tag);
    names.set(tag, name);
    return other === undefined
      ? []
      : `Streams ${quote(other)} and ${quote(name)} would give their runs the same ids; rename one.`;
  });
}
