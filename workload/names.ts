import { distance } from 'fastest-levenshtein';

/** Agents and pools share one namespace, because a job's `workstation` may be either. */
export const WORKSTATION_PATTERN = '^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$';
export const WORKSTATION_RULE = 'up to 64 letters, digits, "_", "." and "-", starting with a letter or digit';

/** Names keep their spelling, and are compared by this key. */
export function nameKey(name: string): string {
  return name.normalize('NFC').toUpperCase();
}

export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const key = nameKey(name.slice(0, 200));
  let nearest: string | undefined;
  let shortest = Infinity;
  for (const candidate of candidates) {
    const length = distance(key, nameKey(candidate));
    if (length < shortest) [nearest, shortest] = [candidate, length];
  }
  return nearest;
}

/** The nearest name, if it is near enough to be a slip of the fingers. */
export function likelyName(name: string, candidates: Iterable<string>): string | undefined {
  const nearest = nearestName(name, candidates);
  return nearest && distance(nameKey(name.slice(0, 200)), nameKey(nearest)) <= Math.max(1, nearest.length / 2)
    ? nearest
    : undefined;
}

/** A question to start a remedy with, or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const likely = likelyName(name, candidates);
  return likely === undefined ? '' : `Did you mean ${quote(likely)}? `;
}

/** Shows a user's value inside a message: quoted, on one line, and cut short. */
export function quote(value: unknown): string {
  const text = value === undefined ? 'nothing' : JSON.stringify(value);
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}
