import { readFileSync } from 'node:fs';
import { errorCode, messageOf, Problem } from '../workload/problem.ts';

/** How a client reaches a controller. */
export interface Profile {
  readonly url: string;
  readonly token: string;
  /** A certificate authority in PEM form; null to trust the system's, or for plain HTTP. */
  readonly ca: string | null;
}

export const PROFILE_FILE = 'profile.json';

export function readProfile(path: string): Profile {
  let profile: Partial<Record<keyof Profile, unknown>> | null;
  try {
    profile = JSON.parse(decode(readFileSync(path))) as typeof profile;
  } catch (error) {
    if (errorCode(error) !== 'ENOENT')
      throw unusable(path, error instanceof SyntaxError ? 'it is not JSON' : messageOf(error));
    const remedy =
      'Start a controller with "outrider up", or name its profile.json with --profile or OUTRIDER_PROFILE.';
    throw new Problem('not-found', `There is no profile at ${path}.`, remedy);
  }
  return checkProfile(profile ?? {}, (cause) => unusable(path, cause));
}

export function checkProfile(
  { url, token, ca }: Partial<Record<keyof Profile, unknown>>,
  refusal: (cause: string) => Problem,
): Profile {
  if (typeof url !== 'string') throw refusal('it has no "url"');
  if (typeof token !== 'string' || !/^[!-~]+$/.test(token.trim())) throw refusal('it has no usable "token"');
  return { url, token: token.trim(), ca: typeof ca === 'string' && ca !== '' ? ca : null };
}

// Windows PowerShell writes UTF-16 when output is redirected to a file. TextDecoder drops the byte-order mark.
function decode(bytes: Buffer): string {
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

function unusable(path: string, cause: string): Problem {
  const remedy = 'Use the profile.json of a controller, or the output of: outrider token create --role ROLE --json';
  return new Problem('invalid', `Cannot use the profile ${path}: ${cause}.`, remedy);
}
