import type { Argument, Command, Option } from 'commander';
import { locate, optionOf, type Position } from './locate.ts';
import type { Candidate, Suggestions } from './shell.ts';

type Offer = Pick<Suggestions, 'candidates' | 'files'>;

const FILE_KINDS = ['file', 'dir', 'path', 'paths', 'source', 'command', 'programs'];

/** What may stand in place of the last word. */
export async function suggest(program: Command, words: readonly string[]): Promise<Suggestions> {
  const word = words.at(-1) ?? '';
  const position = locate(program, words.slice(0, -1));
  const isOption = position.takesOptions && word.startsWith('-') && !position.option?.required;
  const lead = (isOption ? /^--[^=]+=/.exec(word)?.[0] : undefined) ?? '';
  const start = word.slice(lead.length);
  const { candidates, files } = await offer(position, isOption, lead);
  // A tab or a line break would split a candidate, and other control characters would reach the terminal.
  const fitting = candidates
    .filter(({ value }) => value.startsWith(start) && !/\p{Cc}/u.test(value))
    .map(({ value, description }) => [value, { value, description: description.replace(/\p{Cc}/gu, ' ') }] as const);
  return { lead, start, files, candidates: [...new Map(fitting).values()] };
}

async function offer(position: Position, isOption: boolean, lead: string): Promise<Offer> {
  const { command, option, argument } = position;
  const help = command.createHelp();
  if (lead) return valuesOf(optionOf(command, lead.slice(0, -1)), position);
  if (isOption) {
    const options = help.visibleOptions(command);
    return {
      files: false,
      candidates: options.map(({ long, flags, description }) => ({ value: long ?? flags, description })),
    };
  }
  if (option ?? argument) return valuesOf(option ?? argument, position);
  const commands = help.visibleCommands(command);
  return { files: false, candidates: commands.map((one) => ({ value: one.name(), description: one.description() })) };
}

async function valuesOf(slot: Option | Argument | undefined, { command, given }: Position): Promise<Offer> {
  if (slot === undefined) return { files: false, candidates: [] };
  const choices = slot.argChoices ?? (slot.parseArg as { choices?: string[] } | undefined)?.choices;
  if (choices) return { files: false, candidates: choices.map((value): Candidate => ({ value, description: '' })) };
  const kinds = kindsOf(slot, command);
  const files = kinds.some((kind) => FILE_KINDS.includes(kind));
  if (!optionOf(command, '--profile')) return { files, candidates: [] };
  const { controllerNames } = await import('./controller-names.ts');
  return { files, candidates: await controllerNames(kinds, given) };
}

/** A placeholder says what it stands for. One that says only "name" or "id" goes by its option, or else its command. */
function kindsOf(slot: Option | Argument, command: Command): string[] {
  const isOption = 'flags' in slot;
  const placeholder = isOption ? (/[<[]([\w|]+)/.exec(slot.flags)?.[1] ?? '') : slot.name();
  const owner = isOption ? slot.name() : (command.parent?.parent ? command.parent : command).name();
  return [...new Set(placeholder.split('|').map((kind) => (kind === 'name' || kind === 'id' ? owner : kind)))];
}
