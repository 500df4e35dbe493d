import { SaxesParser } from 'saxes';
import { messageOf } from '../../problem.ts';
import { TooManyErrors, type Migration } from '../migration.ts';

const MAX_XML_NESTING = 32;

const CDATA = /<!\[CDATA\[[^]*?(?:\]\]>|$)/g;

/**
 * Names are matched by their local part, in any letter case. It remembers what has been asked for, so that a reader can
 * list all that it has not converted.
 */
export class XmlElement {
  readonly children: XmlElement[] = [];
  text = '';
  /** Where it ends in the file. */
  end = 0;
  #isRead = false;
  readonly #attributes: Map<string, { name: string; value: string; isRead?: true }>;

  constructor(
    readonly name: string,
    attributes: Readonly<Record<string, string>>,
    readonly offset: number,
  ) {
    const own = Object.entries(attributes).filter(([key]) => !/^(xmlns|xsi)(:|$)/.test(key));
    this.#attributes = new Map(own.map(([key, value]) => [local(key).toLowerCase(), { name: local(key), value }]));
  }

  is(...names: string[]): boolean {
    return names.some((name) => name.toLowerCase() === this.name.toLowerCase());
  }

  /** Undefined if it is empty. Of several names, the first that it has. */
  attribute(...names: string[]): string | undefined {
    const found = names.map((name) => this.#attributes.get(name.toLowerCase())).find(Boolean);
    if (found) found.isRead = true;
    return found?.value === '' ? undefined : found?.value;
  }

  /** Every element of these names below it, at any depth, but not those inside one that is found. */
  all(...names: string[]): XmlElement[] {
    return this.children.flatMap((child) => (child.is(...names) ? child.#read() : child.all(...names)));
  }

  own(...names: string[]): XmlElement[] {
    return this.children.filter((child) => child.is(...names)).map((child) => child.#read());
  }

  find(...names: string[]): XmlElement | undefined {
    for (const child of this.children) {
      const found = child.is(...names) ? child.#read() : child.find(...names);
      if (found) return found;
    }
    return undefined;
  }

  /** The text of the first such element, without the blanks around it; undefined if that is nothing. */
  value(...names: string[]): string | undefined {
    const text = this.find(...names)?.text.trim();
    return text === '' ? undefined : text;
  }

  /** Takes it, and all in it, as dealt with. */
  dismiss(): void {
    this.#read();
    for (const attribute of this.#attributes.values()) attribute.isRead = true;
    for (const child of this.children) child.dismiss();
  }

  /** Each text and attribute in it that has not been asked for. An empty element says nothing. */
  *unread(): Generator<{ name: string; value: string; offset: number }> {
    const { offset } = this;
    for (const { name, value, isRead } of this.#attributes.values())
      if (!isRead && value !== '') yield { name: `${this.name}/@${name}`, value, offset };
    if (!this.#isRead && this.text.trim() !== '') yield { name: this.name, value: this.text.trim(), offset };
    for (const child of this.children) yield* child.unread();
  }

  #read(): this {
    this.#isRead = true;
    return this;
  }
}

/** `base` is where the text starts in its file. Nothing outside the text is ever read: a DOCTYPE is refused. */
export function parseXml(
  text: string,
  base: number,
  migration: Migration,
  fill: (text: string, offset: number) => string = (same) => same,
): XmlElement | undefined {
  const lead = text.length - text.trimStart().length;
  const parser = new SaxesParser({ position: false });
  const [top, here] = [new XmlElement('', {}, base), (): number => base + lead + parser.position];
  const open = [top];
  let start = base;
  const addText = (more: string): void => {
    const parent = open.at(-1) ?? top;
    parent.text += fill(more, parent.offset);
  };
  parser.on('doctype', () => parser.fail('a DOCTYPE is not accepted, since its entities could read files; remove it'));
  parser.on('opentagstart', ({ name }) => (start = here() - name.length - 2));
  parser.on('opentag', ({ name, attributes }) => {
    const filled = Object.entries(attributes as Record<string, string>).map(
      ([key, value]) => [key, fill(value, start)] as const,
    );
    const element = new XmlElement(local(name), Object.fromEntries(filled), start);
    open.at(-1)?.children.push(element);
    if (open.push(element) > MAX_XML_NESTING + 1) parser.fail(`nested more than ${MAX_XML_NESTING} deep`);
  });
  parser.on('closetag', () => ((open.pop() ?? top).end = here()));
  parser.on('text', addText);
  parser.on('cdata', addText);
  try {
    parser.write(text.slice(lead)).close();
    return top.children[0];
  } catch (error) {
    if (error instanceof TooManyErrors) throw error;
    // The parser takes all that follows a lone & for the name of an entity, and fails far away.
    const lone = /&(?!#?\w{1,20};)/.exec(
      text.slice(start - base, here() - base).replace(CDATA, (data) => ' '.repeat(data.length)),
    );
    if (lone) migration.error(start + lone.index, 'faulty XML: write & as &amp;');
    else
      migration.error(
        Math.max(base, Math.min(here() - 1, base + text.length)),
        `faulty XML: ${messageOf(error).replace(/\.$/, '')}`,
      );
    return undefined;
  }
}

/** The local name of the first element, in small letters; undefined if the text is not XML. */
export function rootOf(text: string): string | undefined {
  if (!/^\s*<[^<]/.test(text)) return undefined;
  const head = text.slice(0, 100_000).replace(/<!--[^]*?(?:-->|$)/g, '');
  return /<(?:[\w.-]{1,100}:)?([A-Za-z][\w.-]{0,100})[\s>/]/.exec(head)?.[1]?.toLowerCase() ?? '';
}

function local(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
