import { Composer, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, Parser, type CST, type Document } from 'yaml';
import type { Path } from '../definitions/finding.ts';

export interface Position {
  readonly line: number;
  readonly column: number;
}

/** A fault at a character offset in the text. */
export class YamlError extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** A workload is seven levels deep. The limit keeps a hostile file from overflowing the stack. */
export const MAX_NESTING = 32;

const HINTS: Record<string, string> = {
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and put quotes round a value that holds ": "',
  TAB_AS_INDENT: 'indent with spaces',
  BAD_DQ_ESCAPE: 'use single quotes round a value that holds a backslash',
  UNEXPECTED_TOKEN: 'put quotes round a value that starts with a bracket, a brace or a quote',
};

/** The YAML (or JSON) documents of one file, with the way back from a value to its line. */
export class YamlFile {
  readonly #lines = new LineCounter();

  constructor(private readonly text: string) {}

  parse(): Document.Parsed[] {
    // The library's own check for repeated keys is quadratic, and blind to letter case.
    const documents = [...new Composer({ uniqueKeys: false }).compose(this.#tokens())];
    for (const { errors, warnings } of documents) {
      const fault = errors[0] ?? warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
      if (fault === undefined) continue;
      const hint =
        this.#pastedFrom(fault.pos[0]) ??
        (fault.code === 'TAG_RESOLVE_FAILED' ? 'put quotes round a value that starts with "!"' : HINTS[fault.code]);
      // The library may quote the whole file.
      const cause = fault.message.replace(/^(.{120}).+/s, '$1...');
      throw new YamlError(`not valid YAML or JSON: ${cause}${hint ? `; ${hint}` : ''}`, fault.pos[0]);
    }
    return documents.filter(({ contents }) => contents !== null && !(isScalar(contents) && contents.value === null));
  }

  positionAt(offset: number): Position {
    const { line, col } = this.#lines.linePos(offset);
    return { line, column: col };
  }

  /** Where the key or list entry at `path` is written, or else its nearest ancestor. */
  positionOf(document: Document.Parsed, path: Path): Position {
    let node: unknown = document.contents;
    let offset = document.contents?.range[0] ?? 0;
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(document);
      const child = childOf(node, step);
      if (child === undefined) break;
      node = child.value;
      offset = offsetOf(child.anchor) ?? offset;
    }
    return this.positionAt(offset);
  }

  #pastedFrom(offset: number): string | undefined {
    if (this.text.trimStart().startsWith('```')) return 'remove the ``` lines';
    if (this.text.includes('\x1b[')) return "the file holds a terminal's colour codes: save it again without them";
    const near = this.text.slice(Math.max(0, offset - 200), offset + 200);
    return near.includes('\u00a0')
      ? 'there is a no-break space (U+00A0) near here: replace it with a blank'
      : undefined;
  }

  *#tokens(): Generator<CST.Token> {
    const parser = new Parser(this.#lines.addNewLine);
    this.#lines.addNewLine(0);
    for (const lexeme of new Lexer().lex(this.text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_NESTING) throw new YamlError(`nested more than ${MAX_NESTING} deep`, parser.offset);
    }
    yield* parser.end();
  }
}

export function offsetOf(node: unknown): number | undefined {
  return (node as { range?: number[] } | null | undefined)?.range?.[0];
}

function childOf(node: unknown, step: string | number): { anchor: unknown; value: unknown } | undefined {
  if (isSeq(node)) return { anchor: node.items[Number(step)], value: node.items[Number(step)] };
  if (!isMap(node)) return undefined;
  const wanted = String(step).toLowerCase();
  const pair = node.items.find(({ key }) => isScalar(key) && key.source?.toLowerCase() === wanted);
  return pair && { anchor: pair.key, value: pair.value };
}
