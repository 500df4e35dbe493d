import { quote } from '../../names.ts';

/** A mistake at one place. Reading goes on at the next line. */
export class SyntaxFault extends Error {
  constructor(
    readonly offset: number,
    message: string,
  ) {
    super(message);
  }
}

const MAX_WORD_LENGTH = 4096;

const BLANKS = /\s*/y;
const WORD = /(?:[^\s:,()"|<]|::|<(?!<)){1,4097}/y;

/** Composer's text, read a piece at a time, because what a character means depends on the keyword before it. */
export class Scanner {
  #at = 0;
  #skippedTo = -1;
  #word?: { at: number; text: string; upper: string };

  constructor(readonly text: string) {}

  /** Where the next piece starts, past blanks and comments. */
  get offset(): number {
    while (this.#skippedTo !== this.#at) {
      BLANKS.lastIndex = this.#at;
      BLANKS.test(this.text);
      this.#at = BLANKS.lastIndex;
      const end = this.#commentEnd();
      if (end === undefined) this.#skippedTo = this.#at;
      else this.#at = end;
    }
    return this.#at;
  }

  get isAtEnd(): boolean {
    return this.offset >= this.text.length;
  }

  get isAtLineStart(): boolean {
    return this.#startsLine(this.offset);
  }

  /** The next word in capitals, or nothing if there is none. */
  get next(): string {
    const at = this.offset;
    if (this.#word?.at !== at) {
      WORD.lastIndex = at;
      const text = WORD.exec(this.text)?.[0] ?? '';
      this.#word = { at, text, upper: text.toUpperCase() };
    }
    return this.#word.upper;
  }

  sees(sign: string): boolean {
    return this.text.startsWith(sign, this.offset);
  }

  /** Takes a sign, if it is next. */
  sign(sign: string): boolean {
    if (!this.sees(sign)) return false;
    this.#at += sign.length;
    return true;
  }

  /** Takes one of the keywords, if it is next. */
  keyword<const Keyword extends string>(...keywords: Keyword[]): Keyword | undefined {
    const found = keywords.find((keyword) => keyword === this.next);
    if (found) this.#at += this.#word?.text.length ?? 0;
    return found;
  }

  oneOf<const Keyword extends string>(...keywords: Keyword[]): Keyword {
    return this.keyword(...keywords) ?? this.expected(keywords.join(', ').replace(/, (?!.*, )/, ' or '));
  }

  word(what: string): string {
    if (this.next === '') this.expected(what);
    const text = this.#word?.text ?? '';
    if (text.length > MAX_WORD_LENGTH) this.fail(`a word may have at most ${MAX_WORD_LENGTH} characters`);
    this.#at += text.length;
    return text;
  }

  /** `pattern` must be sticky. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text) ?? undefined;
    if (found) this.#at = pattern.lastIndex;
    return found;
  }

  /** In double quotes, with \" for a quote. At the end of a line \" is a backslash and the end, as in "d:\in\". */
  string(what: string, maySpanLines = false): string {
    if (!this.sees('"')) this.expected(`${what} in double quotes`);
    const [start, { text }] = [this.#at, this];
    const stops = maySpanLines ? /\\"(?![ \t]*(?:\n|$))|"/g : /\\"(?![ \t]*(?:\n|$))|["\n]/g;
    stops.lastIndex = start + 1;
    let stop = stops.exec(text);
    while (stop?.[0] === '\\"') stop = stops.exec(text);
    if (stop?.[0] !== '"') this.fail(`${what} has no closing quote${maySpanLines ? '' : ' on its line'}`);
    this.#at = stop.index + 1;
    return text.slice(start + 1, stop.index).replaceAll('\\"', '"');
  }

  stringOrWord(what: string): string {
    return this.sees('"') ? this.string(what) : this.word(what);
  }

  /** All up to the end of the first match of `end`, which must be global. */
  through(end: RegExp, what: string): string {
    const start = this.offset;
    end.lastIndex = start;
    const isClosed = end.test(this.text);
    this.#at = isClosed ? end.lastIndex : this.text.length;
    if (!isClosed) throw new SyntaxFault(start, `${what} is missing`);
    return this.text.slice(start, this.#at);
  }

  /** One or more, with commas between them. */
  list(readOne: () => void): void {
    do readOne();
    while (this.sign(','));
  }

  skipLineOf(offset: number): void {
    const end = this.text.indexOf('\n', offset);
    this.#at = Math.max(this.#at, end < 0 ? this.text.length : end);
  }

  expected(what: string): never {
    const [found] = this.text.slice(this.offset, this.offset + 40).split(/\s/);
    const hint = /^[“”„]/.test(found ?? '') ? '; replace the curly quotes with plain ones' : '';
    this.fail(`expected ${what}, but found ${this.isAtEnd ? 'the end of the file' : quote(found)}${hint}`);
  }

  fail(message: string, offset = this.offset): never {
    throw new SyntaxFault(offset, message);
  }

  #commentEnd(): number | undefined {
    const [at, { text }] = [this.#at, this];
    const isLine = (text[at] === '#' || text[at] === '*') && this.#startsLine(at);
    if (!isLine && !text.startsWith('<<', at)) return undefined;
    const end = isLine ? /\n|$/g : />>|\n|$/g;
    end.lastIndex = at;
    end.test(text);
    return end.lastIndex;
  }

  #startsLine(offset: number): boolean {
    let at = offset - 1;
    while (at >= 0 && this.text[at] !== '\n' && this.text[at]?.trim() === '') at -= 1;
    return at < 0 || this.text[at] === '\n';
  }
}
