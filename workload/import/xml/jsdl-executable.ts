import { shellWords } from '../../shell-words.ts';
import { commandKeys } from '../command-keys.ts';
import type { JobKeys, JsdlType } from './jsdl.ts';

// On Windows the suffix chooses the interpreter.
const INTERPRETERS = new Map([
  ['ps1', 'powershell'],
  ['py', 'python'],
  ['pl', 'perl'],
]);
const DEFAULT_SUFFIXES = ['sh', 'cmd', 'bat'];

export const executableKeys: JsdlType = (application, migration) => {
  const element = application.find('executable') ?? application;
  const [path, input] = [element.attribute('path'), element.attribute('input')];
  const [output, error] = [element.attribute('output'), element.attribute('error')];
  const args = element.own('arguments').flatMap((list) => list.own('value').map(({ text }) => text));
  const variables = element.own('environment').flatMap((list) => list.own('variable'));
  const scriptElement = element.find('script');
  const suffix = scriptElement?.attribute('suffix')?.replace(/^\./, '').toLowerCase();
  const interpreter = INTERPRETERS.get(suffix ?? '');
  // A #! line counts only as the first.
  const body = scriptElement?.text.replace(/^\s*\n|^\s+(?=#!)/, '').trimEnd() ?? '';
  const script = interpreter && !body.startsWith('#!') ? `#!/usr/bin/env ${interpreter}\n${body}` : body;
  if (suffix !== undefined && !interpreter && !DEFAULT_SUFFIXES.includes(suffix) && !body.startsWith('#!'))
    migration.error(element.offset, `the suffix "${suffix}" is not supported; start the script with a #! line`);
  if ((path === undefined) === (body === ''))
    migration.error(element.offset, 'an executable takes either a path or a script');

  const keys: JobKeys = {
    ...workOf(path, script, args, redirections(output, error)),
    cwd: element.attribute('workingDirectory'),
    user: element.value('userName'),
    env:
      variables.length > 0
        ? Object.fromEntries(variables.map((one) => [one.attribute('name') ?? '', one.text]))
        : undefined,
    stdin: input === undefined ? undefined : { file: input },
  };
  if ((output ?? error) !== undefined && script.startsWith('#!') && !/^#!\S*(?:env )?\w*sh\b/.test(script))
    migration.error(element.offset, 'output and error files are supported only for programs and shell scripts');
  if (element.attribute('interactive') === 'true')
    migration.keep(keys, element.offset, 'INTERACTIVE', '', 'jobs get no desktop');
  return Object.fromEntries(Object.entries<unknown>(keys).filter(([, value]) => value !== undefined));
};

function workOf(path: string | undefined, script: string, args: string[], redirect: string): JobKeys {
  const given = args.length > 0 ? { args } : {};
  if (path !== undefined)
    return redirect === ''
      ? { with: { program: path, ...given } }
      : { run: `exec ${shellWords([path, ...args])}${redirect}` };
  const text = redirect === '' ? script : script.replace(/^(#!.*\n)?/, (first) => `${first}exec${redirect} || exit\n`);
  return args.length > 0 ? { with: { script: text, args } } : commandKeys(text);
}

function redirections(output: string | undefined, error: string | undefined): string {
  const first = output === undefined ? '' : ` >${shellWords([output])}`;
  return first + (error === undefined ? '' : error === output ? ' 2>&1' : ` 2>${shellWords([error])}`);
}
