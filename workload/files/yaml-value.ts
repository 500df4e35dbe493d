import { isAlias, isMap, isScalar, isSeq, visit, type Alias, type Document, type Scalar, type YAMLMap } from 'yaml';
import { Permissions } from '../definitions/permission-schemas.ts';
import {
  WorkloadDocument,
  JobDefinition,
  MAX_WORKLOAD_BYTES,
  type JobTypeSchema,
} from '../definitions/workload-schema.ts';
import { quote } from '../names.ts';
import { MAX_NESTING, offsetOf, YamlError } from './yaml-document.ts';

/** The parts of a JSON Schema that guide the reading. */
interface Shape {
  type?: string | string[];
  enum?: string[];
  /** The words that may stand in place of a mapping, where `enum` would rule the mapping out. */
  examples?: string[];
  items?: Shape;
  properties?: Record<string, Shape>;
  additionalProperties?: Shape | boolean;
}

// What each value costs against the size limit besides its text, so that aliases cannot multiply empty ones for free.
const VALUE_WEIGHT = 8;

/**
 * Converts a YAML document to plain data, guided by the workload schema. Where the schema wants text, a scalar is
 * taken as written (`run: true`, `007` and `1.10` stay what they look like), and keys match in any letter case.
 */
export function workloadValue(
  document: Document.Parsed,
  types: readonly JobTypeSchema[],
  shape: Shape = WorkloadDocument,
): unknown {
  return new Converter(document, types).convert(document.contents, shape, 0);
}

class Converter {
  readonly #targets = new Map<Alias, unknown>();
  #size = 0;

  constructor(
    document: Document.Parsed,
    private readonly types: readonly JobTypeSchema[],
  ) {
    // Alias.resolve() walks the whole document for each alias.
    const anchors = new Map<string, unknown>();
    visit(document, {
      Node: (_key, node) => {
        if (isAlias(node)) this.#targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  convert(written: unknown, shape: Shape | undefined, depth: number): unknown {
    const node = this.#enter(written, depth);
    if (isMap(node)) return this.#mapping(node, shape, depth);
    if (isSeq(node)) return node.items.map((item) => this.convert(item, shape?.items, depth + 1));
    const value = isScalar(node) ? scalarValue(node, shape) : null;
    // `permissions:` with nothing under it is the empty block.
    return value === null && shape?.properties === Permissions.properties ? {} : value;
  }

  #mapping(map: YAMLMap, shape: Shape | undefined, depth: number): object {
    const entries = this.#entries(map, shape, depth);
    const shapeOf = (key: string): Shape | undefined => {
      if (shape === JobDefinition && key === 'with') return this.#settingsShape(entries.get('type'), depth);
      if (shape?.properties) return Object.hasOwn(shape.properties, key) ? shape.properties[key] : undefined;
      return typeof shape?.additionalProperties === 'object' ? shape.additionalProperties : undefined;
    };
    return Object.fromEntries([...entries].map(([key, value]) => [key, this.convert(value, shapeOf(key), depth + 1)]));
  }

  #settingsShape(typeNode: unknown, depth: number): Shape | undefined {
    const type = this.convert(typeNode, { type: 'string' }, depth + 1);
    const wanted = typeof type === 'string' ? type.toLowerCase() : 'native';
    return this.types.find(({ name }) => name === wanted)?.settings;
  }

  #entries(map: YAMLMap, shape: Shape | undefined, depth: number): Map<string, unknown> {
    const entries = new Map<string, unknown>();
    const merged: unknown[] = [];
    for (const pair of map.items) {
      const node = this.#enter(pair.key, depth);
      if (!isScalar(node))
        throw faultAt(pair.key, 'a key must be plain text; put quotes round a value that starts with "{"');
      const written = node.source ?? '';
      const key = spelledAs(written, shape?.properties && Object.keys(shape.properties));
      if (entries.has(key)) throw faultAt(pair.key, `the key ${quote(written)} is given twice; remove one`);
      if (written !== '<<') entries.set(key, pair.value);
      else merged.push(...(isSeq(pair.value) ? pair.value.items : [pair.value]));
    }
    for (const source of merged) {
      const node = this.#enter(source, depth + 1);
      if (!isMap(node)) throw faultAt(source, '"<<" must be followed by an alias of a mapping');
      for (const [key, value] of this.#entries(node, shape, depth + 1)) if (!entries.has(key)) entries.set(key, value);
    }
    return entries;
  }

  #enter(written: unknown, depth: number): unknown {
    const node = isAlias(written) ? this.#targets.get(written) : written;
    if (node === undefined && isAlias(written)) {
      throw faultAt(
        written,
        `the alias *${written.source} has no anchor; put quotes round a value that starts with "*"`,
      );
    }
    // To YAML a lone "!" is a tag, and `run: ! grep -q ERROR log` would quietly turn into its opposite.
    if (isScalar(node) && node.tag === '!') throw faultAt(written, 'put quotes round a value that starts with "!"');
    this.#size += VALUE_WEIGHT + (isScalar(node) ? (node.source?.length ?? 0) : 0);
    if (depth > MAX_NESTING) throw faultAt(written, `nested more than ${MAX_NESTING} deep`);
    if (this.#size > 2 * MAX_WORKLOAD_BYTES) throw faultAt(written, 'aliases make this workload too large; use fewer');
    return node;
  }
}

function scalarValue(scalar: Scalar, shape: Shape | undefined): unknown {
  const wantsText = shape?.type?.includes('string') ?? false;
  if (wantsText && scalar.value !== null) return spelledAs(scalar.source ?? '', shape?.enum ?? shape?.examples);
  return shape?.type === 'integer' && /^[-+]?\d+$/.test(scalar.source ?? '') ? Number(scalar.source) : scalar.value;
}

function spelledAs(written: string, known: readonly string[] | undefined): string {
  if (known === undefined || known.includes(written)) return written;
  return known.find((name) => name.toLowerCase() === written.toLowerCase()) ?? written;
}

function faultAt(node: unknown, message: string): YamlError {
  return new YamlError(message, offsetOf(node) ?? 0);
}
