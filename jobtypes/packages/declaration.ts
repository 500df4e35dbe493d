import { Type, type Static, type TObject } from '@sinclair/typebox';
import { closed, filledText, name } from '../../workload/definitions/field-schemas.ts';
import { compileWhole, schemaFindings } from '../../workload/definitions/schema-findings.ts';
import { quote } from '../../workload/names.ts';
import { messageOf } from '../../workload/problem.ts';

const settingNames = Type.Optional(Type.Array(name(), { maxItems: 100 }));

const Declaration = Type.Object(
  {
    name: Type.String({ pattern: '^[a-z][a-z0-9-]{0,39}$', title: 'up to 40 small letters, digits and "-"' }),
    worker: filledText(4096, 'A module in the package'),
    settings: Type.Unsafe<TObject>({
      type: 'object',
      required: ['type', 'properties'],
      properties: { type: { const: 'object', title: '"object"' }, properties: { type: 'object' } },
    }),
    secrets: settingNames,
    reads: settingNames,
  },
  closed,
);
export type Declaration = Static<typeof Declaration>;

const Manifest = Type.Object({
  outrider: Type.Object({ jobTypes: Type.Array(Declaration, { minItems: 1, maxItems: 50 }) }, closed),
});

/** The job types that a package.json declares. Throws what is wrong with them. */
export function declarationsIn(manifest: unknown): Declaration[] {
  const [finding] = schemaFindings(Manifest, manifest, [], 'the file');
  if (finding) throw new Error(finding.message);
  return (manifest as Static<typeof Manifest>).outrider.jobTypes.map((declared) => {
    const declaration = { ...declared, settings: { ...closed, ...declared.settings } };
    const fault = faultIn(declaration);
    if (fault !== undefined) throw new Error(`in the job type ${quote(declared.name)}, ${fault}`);
    return declaration;
  });
}

function faultIn({ settings, secrets = [], reads = [] }: Declaration): string | undefined {
  // A reference would lead elsewhere once this is part of the published schema, and $async would pass anything.
  const [, keyword] = /"(\$(?:ref|id|async))":/.exec(JSON.stringify(settings)) ?? [];
  if (keyword !== undefined) return `"settings" cannot use ${keyword}`;
  try {
    compileWhole(settings);
  } catch (error) {
    return `"settings" is not a JSON Schema that Outrider can use: ${messageOf(error)}`;
  }
  const stray = [...secrets, ...reads].find((key) => settings.properties[key]?.type !== 'string');
  return stray === undefined ? undefined : `${quote(stray)} must be one of its settings, of type "string"`;
}
