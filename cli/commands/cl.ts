import { existsSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { openDataFolder } from '../../host/data-folder.ts';
import { unsupportedIn } from '../../jobtypes/ibmi/cl/check-source.ts';
import { ClError } from '../../jobtypes/ibmi/cl/source-lines.ts';
import { parseDecimal } from '../../jobtypes/ibmi/cl/values.ts';
import { allCommands } from '../../jobtypes/ibmi/commands/all-commands.ts';
import { asParameter } from '../../jobtypes/ibmi/commands/program-commands.ts';
import { monitorEmulated } from '../../jobtypes/ibmi/emulated-monitor.ts';
import type { Message } from '../../jobtypes/ibmi/messages/message.ts';
import { readRequest, statementIn } from '../../jobtypes/ibmi/request.ts';
import { ensureSystem, systemFolderIn } from '../../jobtypes/ibmi/system/first-use.ts';
import { isName } from '../../jobtypes/ibmi/system/names.ts';
import { decodeText } from '../../workload/files/decode-text.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { defaultAgentFolder, defaultControllerFolder } from '../default-folders.ts';
import { print, printBytes, printJson, remark } from '../terminal/print.ts';
import { printable } from '../terminal/text.ts';
import { readLimited } from '../workload-files.ts';

interface ClOptions {
  readonly file?: string;
  readonly check?: boolean;
  readonly commands?: boolean;
  readonly data?: string;
  readonly user?: string;
  readonly encoding?: string;
  readonly json?: boolean;
}

// The start and end of the job, and what the final message repeats.
const UNSHOWN = { ids: ['CPF1124', 'CPF1164'], types: ['*RQS', '*ESCAPE', '*RPY', '*INQ'] };

export async function cl(options: ClOptions, words: string[]): Promise<number> {
  if (options.commands) return listCommands();
  // `--check SOURCE` is what people type.
  const file =
    options.file ?? (options.check && words.length === 1 && existsSync(words[0] ?? '') ? words[0] : undefined);
  if (file === undefined && words.length === 0)
    throw new Problem('invalid', 'There is nothing to run.', 'Give a command in quotes, or --file SOURCE.');
  const text = file === undefined ? words.join(' ') : await sourceIn(file, options.encoding);
  const lacking = placed(file ?? 'command', () =>
    file === undefined && !options.check ? requireRunnable(text) : unsupportedIn(text),
  );
  if (!options.check) return run(file === undefined ? { command: text } : { source: text }, file, words, options);
  const found = lacking.map(({ what, place }) => ({ ...place, what }));
  if (options.json) printJson(found);
  else
    print(
      ...(found.length > 0
        ? found.map(({ line, column, what }) => `${file ?? 'command'}:${line}:${column}: ${what} is not supported`)
        : ['All of it is supported.']),
    );
  return Number(found.length > 0);
}

async function run(
  what: { command: string } | { source: string },
  file: string | undefined,
  words: string[],
  options: ClOptions,
): Promise<number> {
  const profile = (options.user ?? 'QMAESTRO').toUpperCase();
  if (!isName(profile))
    throw new Problem('invalid', `${profile} is not the name of a user profile.`, 'Use up to 10 letters and digits.');
  const root = ensureSystem(systemFolderIn(openDataFolder(agentFolder(options.data))));
  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => stopping.abort());
  let lines: AsyncIterator<string, undefined> | undefined;
  const outcome = await monitorEmulated(
    { ...what, name: file === undefined ? 'CL' : basename(file, extname(file)), profile, system: { root } },
    root,
    { tell: () => undefined, print: (bytes) => void printBytes(Buffer.from(bytes)), stop: stopping.signal },
    {
      // As on a command line, digits are a number, and apostrophes make them text.
      parameters:
        file === undefined
          ? []
          : words.map((word) => asParameter(parseDecimal(word) ?? word.replace(/^'(.*)'$/s, '$1'))),
      onMessage: show,
      async askDirectly(question) {
        remark(printable(question));
        lines ??= createInterface({ input: process.stdin, signal: stopping.signal })[Symbol.asyncIterator]();
        const reply = (await lines.next()).value?.trim();
        return reply === '' ? undefined : reply;
      },
    },
  );
  if (lines) process.stdin.destroy();
  if (outcome.type !== 'ended') throw new Problem('invalid', outcome.message, 'Nothing was run.');
  if (outcome.note) remark(printable(outcome.note));
  return Math.min(outcome.code, 255);
}

function show({ id, type, text }: Message): void {
  if (UNSHOWN.ids.includes(id) || UNSHOWN.types.includes(type)) return;
  (type === '*DIAG' ? remark : print)(printable(id === '' ? text : `${id}: ${text}`));
}

function requireRunnable(command: string): [] {
  const request = readRequest(command);
  if (request.mode === 'filewatch')
    throw new Problem('invalid', 'FILEWATCH: is for jobs.', 'Put it in a workload file, or use the filewatch command.');
  statementIn(request);
  return [];
}

function placed<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof Problem) throw error;
    const cause =
      error instanceof ClError
        ? `${file}:${error.place.line}:${error.place.column}: ${error.fault}`
        : `${messageOf(error)}.`;
    throw new Problem('invalid', cause, 'Correct the CL. Nothing was run.');
  }
}

async function sourceIn(file: string, encoding?: string): Promise<string> {
  const decoded = decodeText(await readLimited(file, 'CL source'), encoding);
  if (decoded.kind === 'unreadable')
    throw new Problem('invalid', `${file}:${decoded.line}:1: ${decoded.message}`, 'Nothing was run.');
  if (decoded.warning) remark(`${file}:${decoded.warning.line}:1: warning: ${decoded.warning.message}`);
  return decoded.text;
}

/** `outrider up` keeps its agent's folder inside its own. */
function agentFolder(given?: string): string {
  const ofUp = join(given ?? defaultControllerFolder(), 'agent');
  const isUp =
    existsSync(join(ofUp, 'identity.json')) &&
    (given !== undefined || !existsSync(join(defaultAgentFolder(), 'identity.json')));
  return isUp ? ofUp : (given ?? defaultAgentFolder());
}

function listCommands(): number {
  const all = Object.entries(allCommands()).sort(([a], [b]) => (a < b ? -1 : 1));
  const shown = (takes = ''): string => takes.replace(/(^| )-\w+/g, '').replace(/\s+/g, ' ');
  print(...all.map(([name, command]) => `${name.padEnd(11)}${shown(command?.takes)}`.trimEnd()));
  print(
    '',
    'Before ";": also by position.  "!": required.  "~": taken, with no effect.  "=": its values, the default first.',
  );
  return 0;
}
