import type { StreamDefinition } from '../definitions/workload-schema.ts';
import { nameKey, quote } from '../names.ts';
import { Problem } from '../problem.ts';

type Named = Pick<StreamDefinition, 'name' | 'alias' | 'workstation'>;

/** `LNX1#/FIN/EOD` gives `/FIN/EOD`. */
export function withoutWorkstation(name: string): string {
  return name.slice(name.indexOf('#') + 1);
}

/**
 * In composer, LNX1#EOD and LNX2#EOD are two streams. Each is named EOD where that is free, and by its alias where not.
 * One that is stored keeps its name, or applying it again would make a second stream, and run its jobs twice.
 */
function settledNames(incoming: readonly Named[], stored: readonly Named[] = []): string[] {
  const storedAs = new Map(stored.flatMap(({ name, alias }) => (alias ? [[nameKey(alias), name] as const] : [])));
  const claims = new Map<string, Set<string>>();
  const claim = (name: string, identity = ''): unknown =>
    claims.set(nameKey(name), (claims.get(nameKey(name)) ?? new Set<string>()).add(nameKey(identity)));
  // A native stream is the same as an imported one if it has its name and its workstation.
  for (const { name, alias, workstation = '' } of stored) claim(name, alias ?? `${workstation}#${name}`);
  for (const { name, alias } of incoming) claim(name, alias);
  return incoming.map(({ name, alias }) => {
    if (alias === undefined) return name;
    const isContested = (claims.get(nameKey(name))?.size ?? 0) > 1;
    return storedAs.get(nameKey(alias)) ?? (isContested ? alias : name);
  });
}

export function withSettledNames(streams: readonly StreamDefinition[], stored: readonly Named[]): StreamDefinition[] {
  if (streams.every(({ alias }) => alias === undefined)) return [...streams];
  const names = settledNames(streams, stored);
  return streams.map((stream, index) => ({ ...stream, name: names[index] ?? stream.name }));
}

/** The name of the stream that a person means, who may have given its alias, or left out its workstation or folder. */
export function requireUnambiguous(given: string, streams: readonly Named[]): string {
  const key = nameKey(given);
  const exact = streams.find(({ name, alias = name }) => nameKey(name) === key || nameKey(alias) === key);
  const isMeant = ({ name }: Named): boolean =>
    [withoutWorkstation(name), name.replace(/^.*[#/]/, '')].some((short) => nameKey(short) === key);
  const [first, ...others] = exact ? [exact] : streams.filter(isMeant);
  if (first === undefined || others.length === 0) return first?.name ?? given;
  const names = [first, ...others].map(({ name, alias = name }) => alias);
  throw new Problem(
    'invalid',
    `Several streams are called ${quote(given)}.`,
    `Give one of: ${names.slice(0, 20).join(', ')}`,
  );
}
