import { readdirSync } from 'node:fs';
import type { Shell } from './shell.ts';
import { splitLine } from './split-line.ts';

// Not "compgen -W", which expands its words, nor COMP_WORDS, which is split at every colon.
const script = `_outrider() {
  local kind line
  COMPREPLY=()
  {
    IFS= read -r kind
    while IFS= read -r line; do COMPREPLY+=("$line"); done
  } < <(command outrider __complete bash -- "\${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null)
  if [[ $kind == files ]]; then compopt -o default 2>/dev/null; fi
  return 0
}
complete -F _outrider outrider
`;

export const bash: Shell = {
  script,
  wordsOf: ([line = '']) => splitLine(line).words.slice(1),
  // Bash inserts a reply as it is, in place of only what follows the last colon, equals sign or open quotation mark.
  linesOf({ lead, start, candidates, files }, [line = '', replaced = '']) {
    const { words, quote } = splitLine(line.slice(0, line.length - replaced.length));
    const kept = words.at(-1)?.length ?? 0;
    const values = candidates.map(({ value }) => value);
    // Bash itself offers files only when there is no other reply.
    if (files && values.length > 0) values.push(...filesStarting(start));
    return values.map((value) => quoted((lead + value).slice(kept), quote));
  },
};

function quoted(text: string, quote: string): string {
  if (quote === '') return text.replace(/[^\w./,+%\u0080-\uffff-]/g, '\\$&');
  const inner =
    quote === "'" ? text.replaceAll("'", "'\\''") : text.replace(/[$`"\\]/g, '\\$&').replaceAll('!', '"\\!"');
  // Readline takes a mark at either end of a reply for the one that opens or closes the word.
  const closed = inner + quote;
  return closed.startsWith(quote) ? quote + closed : closed;
}

function filesStarting(start: string): string[] {
  const folder = start.slice(0, start.lastIndexOf('/') + 1);
  try {
    return readdirSync(folder || '.', { withFileTypes: true })
      .map((entry) => `${folder}${entry.name}${entry.isDirectory() ? '/' : ''}`)
      .filter((path) => path.startsWith(start) && !/\p{Cc}/u.test(path));
  } catch {
    return [];
  }
}
