import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { until } from './until.js';

const SHELLS = {
  bash: ['bash --norc --noprofile -i', 'source <(outrider completion bash)'],
  zsh: ['zsh -f -i', 'autoload -U compinit; compinit -u -D; source <(outrider completion zsh)'],
  // Without that folder, fish starts a process of its own to read every manual page.
  fish: [
    'mkdir -p .local/share/fish/generated_completions; exec fish -i -C "set fish_autosuggestion_enabled 0"',
    'outrider completion fish | source',
  ],
};

/** An interactive shell on a terminal, with completion loaded. Its `outrider` records its arguments in place of acting. */
export async function terminalShell(site, name) {
  const [command, load] = SHELLS[name];
  const record = `${name}.record`;
  mkdirSync(site.path(name));
  site.write(
    `${name}/outrider`,
    `#!/bin/sh
    case $1 in completion | __complete) exec '${process.execPath}' '${site.outrider}' "$@" ;; esac
    printf '%s\\n' "$@" '<end>' >'${site.path(record)}'`,
    { mode: 0o755 },
  );
  const env = {
    ...{
      PATH: `${site.path(name)}:${process.env.PATH}`,
      HOME: site.folder,
      SHELL: '/bin/sh',
      TERM: 'dumb',
      LANG: 'C.UTF-8',
    },
    ...{ OUTRIDER_PROFILE: site.path('controller/profile.json'), OUTRIDER_COMPLETION_MS: '60000' },
  };
  const terminal = spawn('script', ['-qec', command, '/dev/null'], { cwd: site.folder, env });
  const closed = once(terminal, 'close');
  let screen = '';
  terminal.stdout.on('data', (bytes) => (screen += bytes));
  site.beforeClose(() => {
    // The shell ends when its terminal hangs up.
    terminal.kill('SIGKILL');
    return closed;
  });

  /** Types a line and Enter, and returns the arguments that `outrider` then got. */
  const type = async (keys) => {
    site.write(record, '');
    screen = '';
    terminal.stdin.write(`${keys}\n`);
    await until(() => site.read(record).endsWith('<end>\n'), { what: `${name} to run ${JSON.stringify(keys)}` }).catch(
      (error) => {
        throw new Error(`${error.message}. The screen has: ${screen}`);
      },
    );
    return site.read(record).split('\n').slice(0, -2);
  };
  await until(() => screen);
  await type(`${load}; outrider ready`);
  return type;
}
