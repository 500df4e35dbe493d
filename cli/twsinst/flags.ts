import { readFileSync } from 'node:fs';
import { didYouMean, quote } from '../../workload/names.ts';
import { messageOf } from '../../workload/problem.ts';
import { Failure, RC } from './failure.ts';

const ACTIONS = ['new', 'update', 'uninst', 'restore', 'u', 'v'] as const;
const PORT = /^(6553[0-5]|655[0-2]\d|65[0-4]\d\d|6[0-4]\d{3}|[1-5]\d{4}|[1-9]\d{0,3}|0)$/;
const ANY = /^[^\0\r\n]+$/;

/** The flags that take a value, with its form. */
const VALUES = {
  ...{ uname: ANY, inst_dir: ANY, work_dir: ANY, displayname: ANY, thiscpu: ANY, password: ANY, domain: ANY },
  ...{
    tdwbhostname: /^[\w.:[\]-]+$/,
    tdwbport: PORT,
    jmport: PORT,
    wait: /^(-1|\d+)$/,
    recovinstreg: /^(true|false)$/i,
  },
  ...{ agent: /^(dynamic|fta|both|zcentric)$/i, acceptlicense: /^(yes|no)$/i, service: /^(auto|none)$/i },
  ...{ token: ANY, token_file: ANY, controller: /^https?:\/\/\S+$/, pool: ANY, policy: ANY },
};
const SWITCHES = ['skip_usercheck', 'stoponcheckprereq', 'skipcheckprereq', 'dryrun'] as const;

const DIALS_OUT = 'the agent dials the controller, and nothing connects to it';
const NO_GATEWAY = 'there are no gateways; the agent obeys HTTPS_PROXY';
const TRUST = 'the join token says which controller to trust';
/** Whether each takes a value, and why it means nothing here. */
const IDLE: Record<string, readonly [boolean, string] | undefined> = {
  addjruntime: [true, 'no job type needs a Java of its own'],
  ...{ hostname: [true, DIALS_OUT], jmportssl: [true, DIALS_OUT], port: [true, DIALS_OUT], master: [true, DIALS_OUT] },
  ...{ gateway: [true, NO_GATEWAY], gweifport: [true, NO_GATEWAY], gwid: [true, NO_GATEWAY] },
  ...{ zhostname: [true, 'there is no Z connector'], zport: [true, 'there is no Z connector'] },
  ...{ sslkeysfolder: [true, TRUST], sslpassword: [true, TRUST] },
  ...{ lang: [true, 'messages are in English'], company: [true, 'no report names a company'] },
  ...{ reset_perm: [false, 'there is no libatrc'], create_link: [false, 'there is no "at" command to link'] },
  nobackup: [false, 'the last version is always kept, for -restore'],
};

export type Flags = Partial<Record<keyof typeof VALUES, string> & Record<(typeof SWITCHES)[number], true>> & {
  readonly action: (typeof ACTIONS)[number];
  /** A line for each flag that has no meaning here. */
  readonly remarks: string[];
};

export function parseFlags(argv: readonly string[]): Flags {
  const [given, remarks, words] = [new Map<string, string | true>(), [] as string[], [...argv]];
  for (let word; (word = words.shift()) !== undefined;) {
    const name = word
      .toLowerCase()
      .replace(/^--?/, '')
      .replace(/^(help|h|\?)$/, 'u');
    const [form, idle] = [
      Object.hasOwn(VALUES, name) ? VALUES[name as keyof typeof VALUES] : undefined,
      Object.hasOwn(IDLE, name) ? IDLE[name] : undefined,
    ];
    const known = [...ACTIONS, ...SWITCHES, ...Object.keys(VALUES), ...Object.keys(IDLE)];
    if (!word.startsWith('-') || !known.includes(name))
      throw usage(`There is no flag ${quote(word)}. ${didYouMean(name, known)}`.trim());
    const value = (form ?? idle?.[0]) ? words.shift() : true;
    if (value === undefined || (value !== true && known.includes(value.slice(1)) && value.startsWith('-')))
      throw usage(`${word} needs a value.`);
    if (form && value !== true && !form.test(value)) throw usage(`${quote(value)} is not a valid value for ${word}.`);
    if (idle) remarks.push(`${word} has no effect here: ${idle[1]}.`);
    else given.set(name, value);
  }
  const [action, second] = ACTIONS.filter((name) => given.has(name));
  if (action === undefined || second) throw usage('Give exactly one of -new, -update, -uninst, -restore, -u and -v.');
  const flags: Flags = { ...Object.fromEntries(given), action, remarks };
  if (flags.acceptlicense?.toLowerCase() === 'no') throw usage('The licence was not accepted.');
  return { ...flags, remarks: [...remarks, ...unusedIn(flags)] };
}

/** From -token, -token_file or the environment. */
export function joinTokenOf({ token, token_file: file }: Flags): string | undefined {
  try {
    return (token ?? (file === undefined ? process.env.OUTRIDER_JOIN_TOKEN : readFileSync(file, 'utf8')))?.trim();
  } catch (error) {
    throw usage(`Cannot read -token_file: ${messageOf(error)}.`);
  }
}

export function usage(cause: string): Failure {
  return new Failure(RC.failed, cause, 'See: twsinst -u');
}

function unusedIn(flags: Flags): string[] {
  const lines: string[] = [];
  const note = (names: readonly (keyof Flags)[], why: string): void => {
    for (const name of names) if (flags[name] !== undefined) lines.push(`-${name} has no effect here: ${why}.`);
  };
  if (process.platform !== 'win32') note(['password', 'domain'], 'it is for Windows');
  if (flags.action !== 'uninst') note(['wait'], 'running jobs go on, so nothing waits for them');
  if (flags.action !== 'new')
    note(
      ['displayname', 'thiscpu', 'agent', 'token', 'token_file', 'service', 'pool', 'policy'],
      'the agent keeps what it was installed with',
    );
  if (flags.thiscpu !== undefined && flags.displayname !== undefined && flags.action === 'new') {
    const isFaultTolerant = /^(fta|both)$/i.test(flags.agent ?? '');
    note(
      [isFaultTolerant ? 'displayname' : 'thiscpu'],
      `an agent has one name, here that of ${isFaultTolerant ? '-thiscpu' : '-displayname'}`,
    );
  }
  return lines;
}
