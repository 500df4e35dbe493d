import type { Shell } from './shell.ts';
import { splitLine } from './split-line.ts';

// compadd quotes what it inserts. Not _describe, which gives colons and backslashes a meaning.
const script = `#compdef outrider
_outrider() {
  local -a lines values shown expl
  local line result=1
  lines=("\${(@f)$(command outrider __complete zsh -- "\${(j: :)words[1,CURRENT]}" 2>/dev/null)}")
  [[ -n $lines[2] ]] && compset -P 1 '*='
  for line in "\${(@)lines[3,-1]}"; do
    values+=("\${line%%$'\\t'*}")
    shown+=("\${line/$'\\t'/  -- }")
  done
  _wanted values expl outrider compadd -l -d shown -a values && result=0
  [[ $lines[1] == files ]] && _files && result=0
  return result
}
if [[ $funcstack[1] == _outrider ]]; then _outrider "$@"; else compdef _outrider outrider; fi
`;

export const zsh: Shell = {
  script,
  wordsOf: ([line = '']) => splitLine(line).words.slice(1),
  linesOf: ({ lead, candidates }) => [
    lead,
    ...candidates.map(({ value, description }) => (description ? `${value}\t${description}` : value)),
  ],
};
