import { readdir } from 'node:fs/promises';
import { locate, type Located } from './locate.ts';
import { Recent } from './recent.ts';

/** What every sandbox has of the host. */
export interface SystemFiles {
  /** Programs, libraries, and the few files in /etc that they need. */
  readonly common: readonly Located[];
  /** Trusted certificates, and the names of ports. */
  readonly forNetwork: readonly Located[];
  /** How the host finds other hosts. */
  readonly resolver: readonly Located[];
  /** The folders that a `run` list empties. */
  readonly programFolders: readonly Located[];
  readonly shell: Located;
  readonly stat: Located;
}

const TREES = ['/usr', '/bin', '/sbin', '/lib', '/lib32', '/lib64', '/libx32'];
const IN_ETC = /^(ld\.so\.cache|alternatives|passwd|group|localtime|os-release|java-\d+-openjdk|java|crypto-policies)$/;
// Not /etc/ssl or /etc/pki whole: they hold private keys.
const FOR_NETWORK = [
  ...['ssl/certs', 'ssl/cert.pem', 'ssl/openssl.cnf', 'ca-certificates', 'services', 'protocols'],
  ...['pki/ca-trust', 'pki/tls/certs', 'pki/tls/cert.pem', 'pki/tls/openssl.cnf'],
];
export const RESOLVER_FILES = ['hosts', 'resolv.conf', 'nsswitch.conf'] as const;
const PROGRAM_FOLDERS = ['', '/usr', '/usr/local'].flatMap((base) =>
  ['bin', 'sbin', 'games'].map((x) => `${base}/${x}`),
);
const recent = new Recent(5000, look);

export function systemFiles(): Promise<SystemFiles> {
  return recent.get(undefined);
}

async function look(): Promise<SystemFiles> {
  const inEtc = (names: readonly string[]): string[] => names.map((name) => `/etc/${name}`);
  const wanted = (await readdir('/etc')).filter((name) => IN_ETC.test(name));
  const [stat] = await present(['/usr/bin/stat', '/bin/stat']);
  if (stat === undefined) throw new Error('The sandbox needs the program stat, which is not in /usr/bin or /bin');
  return {
    common: await present([...TREES, ...inEtc(wanted)]),
    forNetwork: await present(inEtc(FOR_NETWORK)),
    resolver: await Promise.all(inEtc(RESOLVER_FILES).map((path) => locate(path, '/'))),
    programFolders: await present(PROGRAM_FOLDERS),
    shell: await locate('/bin/sh', '/'),
    stat,
  };
}

async function present(paths: readonly string[]): Promise<Located[]> {
  const found = await Promise.all(paths.map((path) => locate(path, '/').catch(() => undefined)));
  return found.flatMap((one) => (one === undefined || one.kind === 'missing' ? [] : one));
}
