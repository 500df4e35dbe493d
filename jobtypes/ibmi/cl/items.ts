import { ClError, type LogicalLine, type Place } from './source-lines.ts';

/** A piece of a command. What a word means depends on the parameter that it is in, so words are not split here. */
export type Item = { readonly place: Place } & (
  | { readonly kind: 'word'; readonly text: string; readonly written: string }
  | { readonly kind: 'string' | 'hex'; readonly text: string }
  /** Parentheses, with the word that stands directly before them: a keyword, a function, an operator or nothing. */
  | { readonly kind: 'group'; readonly name: string; readonly items: readonly Item[] }
);

const MAX_NESTING = 40;
const STRING = /'((?:[^']|'')*)'(?!')/y;
// Inside a word, /* opens a comment only before a blank or another *, so that PAY/*ALL is a name.
const WORD = /(?:"[^"\s]*"|(?!\/\*(?:\s|\*|$))(?!(?<![\w$#@&])[xX]')[^\s()'])+/y;

export function itemsOf({ text, placeAt }: LogicalLine): Item[] {
  let at = 0;
  const match = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    if (found) at = pattern.lastIndex;
    return found;
  };

  const quoted = (kind: 'string' | 'hex', place: Place): Item => {
    const content = match(STRING)?.[1];
    if (content === undefined) throw new ClError('this apostrophe is not closed', place);
    if (kind === 'hex' && !/^([0-9a-f]{2})*$/i.test(content))
      throw new ClError("X'...' must hold pairs of hexadecimal digits", place);
    return { kind, text: content.replaceAll("''", "'"), place };
  };

  const sequence = (depth: number, opened?: Place): Item[] => {
    if (opened && depth > MAX_NESTING)
      throw new ClError(`parentheses are nested more than ${MAX_NESTING} deep`, opened);
    const items: Item[] = [];
    for (;;) {
      // A comment that is not closed ends with its line, as in the banners of many programs.
      match(/(?:\s|\/\*.*?(?:\*\/|$))*/sy);
      const place = placeAt(at);
      if (at >= text.length) {
        if (opened) throw new ClError('this parenthesis is not closed', opened);
        return items;
      }
      if (match(/\)/y)) {
        if (opened) return items;
        throw new ClError('this parenthesis closes nothing', place);
      }
      if (text[at] === "'") items.push(quoted('string', place));
      else if (match(/[xX](?=')/y)) items.push(quoted('hex', place));
      else {
        const written = match(WORD)?.[0] ?? '';
        const name = written.replace(/"[^"]*"|[a-z]+/g, (part) => (part.startsWith('"') ? part : part.toUpperCase()));
        const inner = match(/\(/y) && sequence(depth + 1, placeAt(at - 1));
        items.push(inner ? { kind: 'group', name, items: inner, place } : { kind: 'word', text: name, written, place });
      }
    }
  };
  return sequence(0);
}

/** Writes items as CL again. */
export function textOf(items: readonly Item[]): string {
  const one = (item: Item): string => {
    if (item.kind === 'group') return `${item.name}(${textOf(item.items)})`;
    return item.kind === 'word' ? item.written : item.kind === 'hex' ? `X'${item.text}'` : inApostrophes(item.text);
  };
  return items.map(one).join(' ');
}

export function inApostrophes(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
