export interface SplitLine {
  /** The last is empty if the line ends with a blank. */
  readonly words: string[];
  /** The quotation mark that is still open, or nothing. */
  readonly quote: string;
}

/** Splits an unfinished line of bash or zsh, and takes off the quoting. It expands nothing. */
export function splitLine(line: string): SplitLine {
  const words: string[] = [];
  let word: string | undefined;
  let quote = '';
  for (let at = 0; at < line.length; at += 1) {
    const [character, next] = [line.charAt(at), line.charAt(at + 1)];
    if (quote === '' && /[ \t\n]/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (character === '\\' && (quote === '' || (quote === '"' && /^[$`"\\\n]?$/.test(next)))) {
      if (next !== '\n') word = (word ?? '') + next;
      at += 1;
    } else if (quote === '' ? `'"`.includes(character) : character === quote) {
      quote = quote === '' ? character : '';
      word ??= '';
    } else word = (word ?? '') + character;
  }
  return { words: [...words, word ?? ''], quote };
}
