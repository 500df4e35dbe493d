/** Tells the first process of a sandbox that the job is being stopped. */
export const STOP_SIGNAL = 'SIGUSR2';

/** What /etc/hosts links to in a sandbox with no network. To write it costs less than a mount. */
export const OWN_HOSTS = '/dev/.hosts';

export interface InitPlan {
  /** For the job alone. Nothing outside the sandbox, nor the shell that starts the job, ever runs with these. */
  readonly env: Readonly<Record<string, string>>;
  readonly stdin?: string;
  /** Paths that must be what they were when their grants were judged, each with its `DEVICE:INODE`. */
  readonly identities: readonly (readonly [string, string])[];
  readonly stat: string;
  /** Shell commands that set resource limits. */
  readonly limits: string;
  /** Whether to end the output of a failed job with `endRecord`. */
  readonly reports: boolean;
}

/** bubblewrap gives 128 + n both for signal n and for an exit with that code, and 1 for its own failures. */
export function endRecord(name: string, how: 'exit' | 'sign'): string {
  return `\x1e${name} ${how}\x1e`;
}

/**
 * The script of a sandbox's first process, and the variables that it reads: no text of the job's is in the script.
 * It starts the job as its child, because a first process gets no signal that it does not handle. When it exits, the
 * kernel ends whatever is left in the sandbox.
 */
export function initScript(plan: InitPlan): { script: string; env: Record<string, string> } {
  const env: Record<string, string> = {};
  let count = 0;
  const data = (value: string): string => {
    const name = `__o_${(count += 1)}`;
    env[name] = value;
    return `"$${name}"`;
  };
  const refuse = (cause: string): string => `{ echo "bwrap: ${cause}" >&3; exit 1; }`;
  // The shell announces a child's death by signal on its standard error, and in no other way.
  const lines = [
    'exec 3>&2 2>/dev/.said',
    `trap __o_stop=1 ${STOP_SIGNAL.slice(3)}`,
    `echo 127.0.0.1 localhost >${OWN_HOSTS}`,
  ];
  if (plan.identities.length > 0) {
    const look = `${data(plan.stat)} -c %d:%i -- ${plan.identities.map(([path]) => data(path)).join(' ')}`;
    const expected = data(plan.identities.map(([, identity]) => identity).join('\n'));
    lines.push(`[ "$(${look})" = ${expected} ] || ${refuse('a granted path was replaced while the job was starting')}`);
  }
  // Opened outside, the file could be opened again for writing through /proc.
  if (plan.stdin !== undefined)
    lines.push(
      `command exec <${data(plan.stdin)} || ${refuse("the stdin file is missing, or not the user's to read")}`,
    );
  const assignments = Object.entries(plan.env).map(([name, value]) => data(`${name}=${value}`));
  const forget = `unset __o_0 ${Object.keys(env).join(' ')}`;
  lines.push(
    '[ -z "$__o_stop" ] || exit 143',
    `(exec 2>&3 3>&-; trap 'exit 126' EXIT; ${plan.limits}export ${assignments.join(' ')}; ${forget}; exec "$@")`,
    '__o_code=$?',
    '[ -s /dev/.said ] && __o_how=sign || __o_how=exit',
    // The job's other processes get their grace period too. A `run` list may have taken sleep away.
    'while [ -n "$__o_stop" ] && kill -0 -1; do sleep 0.05 || (:); done',
    plan.reports ? `[ $__o_code = 0 ] || printf '\\036%s %s\\036' "$0" $__o_how` : '',
    'exit $__o_code',
  );
  return { script: lines.filter(Boolean).join('\n'), env };
}
