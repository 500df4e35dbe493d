declare const kind: unique symbol;
type Id<Kind extends string> = string & { readonly [kind]: Kind };

/** Twelve characters that sort by the time of submission, or sixteen that sort by the scheduled time. */
export type OccurrenceId = Id<'occurrence'>;
/** `OCCURRENCE-POSITION`. */
export type JobId = Id<'job'>;
/** `JOB.NUMBER`. Derived rather than drawn, so the same attempt has the same id wherever it is decided. */
export type AttemptId = Id<'attempt'>;

export const ATTEMPT_ID_PATTERN = '^[0-9a-z]{1,32}-[0-9]{1,9}\\.[0-9]{1,9}$';

// Crockford's base 32: no i, l, o or u to misread.
const DIGITS = '0123456789abcdefghjkmnpqrstvwxyz';
const ID_LENGTH = 12;
// 42 bits of milliseconds last until the year 2109, and leave 18 of the 60.
const RANDOM_BITS = 18n;
const TAG_BITS = RANDOM_BITS + 20n;

/** Returns a source of ids that rise strictly, even within one millisecond or when the clock steps back. */
export function idSource(random: () => number = Math.random): (now: number) => string {
  let last = 0n;
  return (now) => {
    const drawn = (BigInt(now) << RANDOM_BITS) + BigInt(Math.floor(random() * 2 ** Number(RANDOM_BITS)));
    last = drawn > last ? drawn : last + 1n;
    return digitsOf(last, ID_LENGTH);
  };
}

/** Derived from the stream and the time, so that a run has one id wherever and however often it is planned. */
export function plannedIdOf(streamKey: string, scheduledAt: number): OccurrenceId {
  return digitsOf((BigInt(scheduledAt) << TAG_BITS) + tagOf(streamKey), ID_LENGTH + 4) as OccurrenceId;
}

/** The part of a planned id that stands for its stream: the top of its FNV-1a hash. */
export function tagOf(streamKey: string): bigint {
  let hash = 0xcbf29ce484222325n;
  // The last bytes of the input hardly reach the top bits, so a few more follow them.
  for (const byte of new TextEncoder().encode(`${streamKey}\0\0\0\0`)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash >> (64n - TAG_BITS);
}

export function isOccurrenceId(text: string): boolean {
  return /^[0-9a-z]{12}([0-9a-z]{4})?$/.test(text);
}

export function jobIdOf(occurrence: OccurrenceId, position: number): JobId {
  return `${occurrence}-${position}` as JobId;
}

export function attemptIdOf(job: JobId, number: number): AttemptId {
  return `${job}.${number}` as AttemptId;
}

export function occurrenceOf(id: JobId | AttemptId): OccurrenceId {
  return id.replace(/-.*/, '') as OccurrenceId;
}

export function jobOf(attempt: AttemptId): JobId {
  return attempt.replace(/\..*/, '') as JobId;
}

function digitsOf(value: bigint, length: number): string {
  return value
    .toString(32)
    .padStart(length, '0')
    .replace(/./g, (digit) => DIGITS.charAt(parseInt(digit, 32)));
}
