import { shellWords } from '../workload/shell-words.ts';
import { IMAGE_ROUTE } from './routes.ts';

export interface Installation {
  readonly url: string;
  readonly token: string;
  readonly sha256: string;
  readonly name?: string;
  readonly user?: string;
}

/** One line of shell that installs a host. curl cannot know the controller's own authority, so the checksum is what is trusted. */
export function installLine({ url, token, sha256, name, user }: Installation): string {
  const flags = [
    '-new',
    '-controller',
    url,
    ...(user ? ['-uname', user] : []),
    ...(name ? ['-displayname', name] : []),
  ];
  const steps = [
    'cd "$d"',
    `curl -fsSkgo a.tgz ${shellWords([url + IMAGE_ROUTE])}`,
    `{ sha256sum a.tgz || shasum -a 256 a.tgz; } 2>/dev/null | grep -q ^${sha256} || { echo 'The download failed, or is not the archive that was meant.' >&2; exit 1; }`,
    'gzip -dc a.tgz | tar -xof -',
    `OUTRIDER_JOIN_TOKEN=${shellWords([token])} outrider-agent/twsinst ${shellWords(flags)}`,
  ];
  return `(d=$(mktemp -d) && trap 'rm -rf "$d"' EXIT && ${steps.join(' && ')})`;
}
