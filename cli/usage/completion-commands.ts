import { Argument, type Command } from 'commander';
import { action, perform } from './declare.ts';

export function declareCompletionCommands(program: Command): void {
  const shell = (): Argument => new Argument('<shell>', 'the shell').choices(['bash', 'zsh', 'fish']);
  perform(
    program.command('completion').description("print a script for a shell's Tab completion").addArgument(shell()),
    action('completion'),
    'completion bash > ~/.local/share/bash-completion/completions/outrider',
    'completion fish > ~/.config/fish/completions/outrider.fish',
  );

  // What those scripts call at each Tab.
  program
    .command('__complete', { hidden: true })
    .addArgument(shell())
    .argument('[typed...]')
    .action(async (name: string, typed: string[]) => {
      await action('completion', 'complete')(program, name, typed);
    });
}
