import type { Shell } from './shell.ts';

// Fish quotes what a function prints. For a command that it does not know, it offers files.
const script = `function __outrider_complete
    set -l token (commandline -ct)
    set -l word (string unescape -- "$token")
    set -l lines (command outrider __complete fish -- (commandline -opc) "$word" 2>/dev/null)
    string join \\n -- $lines[2..]
    if test "$lines[1]" = files
        complete -C "__outrider_files $token"
    end
end
complete -c outrider -e
complete -c outrider -f -a '(__outrider_complete)'
`;

export const fish: Shell = {
  script,
  wordsOf: (typed) => typed.slice(1),
  linesOf: ({ lead, candidates }) => candidates.map(({ value, description }) => `${lead}${value}\t${description}`),
};
