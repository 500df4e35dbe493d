import type { Follows, Predecessor, PredecessorKeys } from '../definitions/control-schemas.ts';
import type { Path } from '../definitions/finding.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import { parseTest, TESTED_STATUSES } from '../dependency-test.ts';
import { nameKey, quote } from '../names.ts';
import { withTemplate } from './link-templates.ts';
import type { Linking } from './linking.ts';
import { withoutWorkstation } from './stream-names.ts';

const jobIndexes = new WeakMap<StreamDefinition, Map<string, JobDefinition>>();

/** Gives each predecessor's stream by the name that it has, and each named condition by its text. */
export function linkFollows(stream: StreamDefinition, linking: Linking): StreamDefinition {
  const linkOne = (predecessor: Predecessor, path: Path, isOnStream: boolean): Predecessor => {
    if (typeof predecessor !== 'string') return linkKeys(predecessor, stream, path, linking);
    return isOnStream && predecessor.includes('#') ? nameOf(predecessor, linking) : predecessor;
  };
  const linkAll = <Owner extends { follows?: Follows[] }>(owner: Owner, path: Path): Owner => {
    const isOnStream = path.length === 0;
    const follows = owner.follows?.map((entry, index) => {
      const at = [...path, 'follows', index];
      if (typeof entry === 'string' || entry.of === undefined) return linkOne(entry, at, isOnStream);
      return { ...entry, of: entry.of.map((member, place) => linkOne(member, [...at, 'of', place], isOnStream)) };
    });
    return follows ? { ...owner, follows } : owner;
  };
  return { ...linkAll(stream, []), jobs: stream.jobs.map((job, index) => linkAll(job, ['jobs', index])) };
}

/** One that is not defined yet will get its short name, unless another stream has that. */
function nameOf(written: string, { library }: Linking): string {
  const short = withoutWorkstation(written);
  return library.stream(written)?.name ?? (library.find('stream', short) ? written : short);
}

function linkKeys(keys: PredecessorKeys, own: StreamDefinition, path: Path, linking: Linking): PredecessorKeys {
  const linked = { ...keys };
  const isOwn = [undefined, nameKey(own.name), own.alias && nameKey(own.alias)].includes(
    keys.stream && nameKey(keys.stream),
  );
  const target = isOwn ? own : linking.library.stream(keys.stream ?? '');
  if (keys.stream?.includes('#')) linked.stream = target?.name ?? nameOf(keys.stream, linking);
  if (keys.ifNone === 'runIfDefined') {
    linked.ifNone = target ? 'run' : 'wait';
    if (!target) linking.warn(path, `the stream ${quote(keys.stream)} is not defined here; until it is, this waits`);
  }
  const test = keys.if === undefined ? undefined : parseTest(keys.if);
  if (test?.kind !== 'named') return linked;
  const job = target && jobIn(target, keys.job ?? '');
  const filled = job && withTemplate(job, linking.library);
  // A job that is missing is reported where it is named.
  if (target === undefined) linking.missing(path, 'stream', keys.stream ?? '');
  else if (filled?.uses !== undefined && !isOwn) linking.missing(path, 'template', filled.uses, 'job');
  else if (filled && filled.uses === undefined) linked.if = conditionText(filled, test.names, path, linking);
  return linked;
}

function conditionText(
  { name, conditions = {} }: JobDefinition,
  names: string[],
  path: Path,
  linking: Linking,
): string {
  const texts = new Map(Object.entries(conditions).map(([key, text]) => [nameKey(key), text]));
  const unknown = names.find((wanted) => !texts.has(nameKey(wanted)));
  if (unknown === undefined) return names.map((wanted) => `(${texts.get(nameKey(wanted)) ?? ''})`).join(' OR ');
  const own = texts.size > 0 ? ` (${Object.keys(conditions).join(', ')})` : '';
  const cause = `${quote(unknown)} is not one of ${TESTED_STATUSES.join(', ')}`;
  linking.error(path, `${cause}, nor a condition of job ${quote(name)}${own}`);
  return names.join(' | ');
}

function jobIn(stream: StreamDefinition, name: string): JobDefinition | undefined {
  const index = jobIndexes.get(stream) ?? new Map(stream.jobs.map((job) => [nameKey(job.name), job]));
  jobIndexes.set(stream, index);
  return index.get(nameKey(name));
}
