import type { Argument, Command, Option } from 'commander';

/** Where a command line has got to. */
export interface Position {
  readonly command: Command;
  /** The option whose value comes next. */
  readonly option?: Option;
  /** Otherwise, the argument that does. */
  readonly argument?: Argument;
  readonly takesOptions: boolean;
  /** The options so far, by their attribute names. */
  readonly given: Map<string, string>;
}

/** Walks the finished words. Commander's own parser would refuse an unfinished line, and act on --help. */
export function locate(program: Command, words: readonly string[]): Position {
  const given = new Map<string, string>();
  let [command, operands, takesOptions] = [program, 0, true];
  let option: Option | undefined;
  for (const word of words) {
    if (option && (option.required || !word.startsWith('-'))) {
      given.set(option.attributeName(), word);
      option = undefined;
    } else if (takesOptions && word === '--') [takesOptions, option] = [false, undefined];
    else if (takesOptions && /^-./.test(word)) {
      const [flag = '', ...value] = word.split('=');
      const found = optionOf(command, flag);
      if (found) given.set(found.attributeName(), value.join('='));
      option = found && (found.required || found.optional) && value.length === 0 ? found : undefined;
    } else {
      const inner = command.commands.find((one) => [one.name(), ...one.aliases()].includes(word));
      if (inner) command = inner;
      else operands += 1;
      // The rest is another program's command line.
      if (!inner && command.registeredArguments[0]?.name() === 'command') takesOptions = false;
    }
  }
  const last = command.registeredArguments.at(-1);
  const argument = command.registeredArguments[operands] ?? (last?.variadic ? last : undefined);
  return { command, option, argument, takesOptions, given };
}

export function optionOf(command: Command, flag: string): Option | undefined {
  return command.options.find(({ long, short }) => flag === long || flag === short);
}
