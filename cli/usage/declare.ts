import { createRequire } from 'node:module';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { builtFile } from '../../host/installation.ts';
import { DURATION_PATTERN, DURATION_RULE } from '../../workload/duration.ts';
import { SIZE_PATTERN, SIZE_RULE } from '../../workload/size.ts';

/** Takes the options, then the arguments. It may return an exit code. */
type Action = (...values: unknown[]) => unknown;

/**
 * An export of a file in commands/, loaded on first use. `require` reads one file at a time, where `import()` opens
 * dozens at once, which fails under a low descriptor limit.
 */
export function action(file: string, name = file): Action {
  return (...values) => {
    const load = createRequire(import.meta.url);
    const exported = (load(builtFile(`cli/commands/${file}.js`)) as Record<string, Action | undefined>)[name];
    if (exported === undefined) throw new Error(`commands/${file} does not export ${name}`);
    return exported(...values);
  };
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  outrider ${line}`).join('\n')}`;
}

/** Finishes a declaration with its examples and its action. */
export function perform(command: Command, run: Action, ...lines: string[]): void {
  command.addHelpText('after', examples(...lines)).action(async () => {
    const code = await run(command.optsWithGlobals(), ...(command.processedArgs as unknown[]));
    if (typeof code === 'number') process.exitCode = code;
  });
}

export function database(description: string): Option {
  return new Option('--db <url>', description).env('OUTRIDER_DB');
}

/** A command that talks to a controller. */
export function clientCommand(parent: Command, usage: string, description: string): Command {
  return parent
    .command(usage)
    .description(description)
    .option('--profile <file>', 'how to reach the controller')
    .addOption(json());
}

/** A command that can also talk to the agent on this host. */
export function localCommand(parent: Command, usage: string, description: string): Command {
  return clientCommand(parent, usage, description)
    .option('--local', 'ask the agent on this host, not the controller')
    .addOption(
      new Option('--data <dir>', "for --local: the agent's folder (default: ~/.outrider-agent)").implies({
        local: true,
      }),
    );
}

export function json(): Option {
  return new Option('--json', 'print one JSON value, and nothing else');
}

export function encoding(): Option {
  return new Option('--encoding <name>', 'the code page of a file that is not Unicode, such as latin2');
}

/** Tells shell completion the choices of a parser that is more lenient than commander's own `choices`. */
export function offering<Parser extends object>(choices: readonly string[], parser: Parser): Parser {
  return Object.assign(parser, { choices });
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}

export function duration(text: string): string {
  if (new RegExp(DURATION_PATTERN).test(text)) return text;
  throw new InvalidArgumentError(`It must be ${DURATION_RULE}.`);
}

export function size(text: string): string {
  if (new RegExp(SIZE_PATTERN).test(text)) return text;
  throw new InvalidArgumentError(`It must be ${SIZE_RULE}.`);
}

/** For an option that may be repeated, or given a list with commas. */
export function list(text: string, earlier: string[] = []): string[] {
  return [
    ...earlier,
    ...text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

export function pairs(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const split = text.indexOf('=');
  if (split < 1) throw new InvalidArgumentError('It must be NAME=VALUE.');
  return { ...earlier, [text.slice(0, split)]: text.slice(split + 1) };
}
