const SCALARS = { string: 'string', integer: 'number', number: 'number', boolean: 'boolean', null: 'null' };

/** Prints JSON Schemas as TypeScript types, by name where one has the shape of a named schema. */
export class TypePrinter {
  #names = new Map();

  /** `named` is a list of [name, schema]. Of two with one shape, the first lends its name. */
  constructor(named) {
    for (const [name, schema] of named.toReversed()) this.#names.set(shapeOf(schema), name);
    this.used = new Set();
  }

  print(schema) {
    if (schema.description?.includes('see /workload.schema.json')) return 'Workload';
    const name =
      (schema.properties ?? schema.enum) && this.#names.size > 0 ? this.#names.get(shapeOf(schema)) : undefined;
    if (name) this.used.add(name);
    return name ?? this.spellOut(schema);
  }

  spellOut(schema) {
    if (schema.$ref) throw new Error(`The client's types cannot follow ${schema.$ref}. Give the schema in place.`);
    if ('const' in schema) return JSON.stringify(schema.const);
    if (schema.allOf) return this.#allOf(schema);
    const choices = schema.anyOf ?? schema.oneOf;
    if (choices) return union(choices.map((choice) => this.print(choice)));
    if (schema.enum) return union(schema.enum.map((value) => JSON.stringify(value)));
    if (schema.type === undefined) return 'unknown';
    return union([schema.type].flat().map((type) => SCALARS[type] ?? this.#container(type, schema)));
  }

  #container(type, schema) {
    const { items = {}, properties, required = [], additionalProperties, patternProperties = {} } = schema;
    if (type === 'array')
      return Array.isArray(items) ? `[${items.map((item) => this.print(item))}]` : `(${this.print(items)})[]`;
    if (Object.keys(properties ?? {}).length === 0) {
      const values = Object.values(patternProperties)[0] ?? additionalProperties;
      return `Record<string, ${values === false ? 'never' : this.print(typeof values === 'object' ? values : {})}>`;
    }
    const members = Object.entries(properties).map(([key, value]) => {
      const optional = !required.includes(key) || 'default' in value;
      return `${comment(value.description)}${JSON.stringify(key)}${optional ? '?' : ''}: ${this.print(value)};`;
    });
    return `{${members.join('')}}`;
  }

  // Only a job has a list of if and then, one for each job type. It becomes a tagged union.
  #allOf({ allOf, ...base }) {
    if (!allOf.every((part) => part.if)) return allOf.map((part) => `(${this.print(part)})`).join(' & ');
    const cases = allOf.map(({ if: tag, then }) => ({
      ...tag,
      type: 'object',
      properties: { ...tag.properties, ...then.properties },
    }));
    const common = Object.entries(base.properties).filter(([key]) => !(key in cases[0].properties));
    const shared = this.spellOut({ ...base, properties: Object.fromEntries(common) });
    return `${shared} & (${union(cases.map((one) => this.print(one)))} | PackagedJob)`;
  }
}

export function comment(text) {
  return text ? `\n/** ${text.replaceAll('*/', '*\\/')} */\n` : '';
}

export function union(types) {
  return [...new Set(types)].join(' | ');
}

// The OpenAPI document rewords schemas, so they are compared by the types that they give.
function shapeOf(schema) {
  return new TypePrinter([]).spellOut(schema).replace(/\n\/\*\* .* \*\/\n/g, '');
}
