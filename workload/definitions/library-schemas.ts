import { Type, type Static } from '@sinclair/typebox';
import { closed, filledText, name, text, textMap } from './field-schemas.ts';

// What streams share by name, other than calendars and resources.

export const MAX_VALUE_LENGTH = 32_000;

export const kept = Type.Optional(
  textMap(name(), text(100_000), 'What an imported definition says that has no effect here, by its keyword'),
);

export const variableName = Type.String({
  // The slot's own shell variables start with __o_.
  pattern: '^(?!__o_)[A-Za-z_][A-Za-z0-9_]{0,255}$',
  title: 'a variable name: letters, digits and "_", not starting with a digit or "__o_"',
});

const count = (description: string) => Type.Optional(Type.Integer({ minimum: 1, maximum: 10_000, description }));

const VariableDetails = Type.Object({
  value: text(MAX_VALUE_LENGTH),
  required: Type.Optional(Type.Boolean({ description: 'In a member, a blank value is then an error' })),
  column: count('Where ?NAME puts it'),
  dependsOn: Type.Optional(
    Type.Object(
      {
        variable: name('The variable whose value chooses this one'),
        start: count('The first character of that value that counts'),
        length: count('How many characters count'),
        map: textMap(text(200), text(MAX_VALUE_LENGTH), 'From that value to this one. With no match, "value" holds'),
      },
      closed,
    ),
  ),
});
export type VariableDetails = Static<typeof VariableDetails>;
export type Variables = Record<string, string | VariableDetails>;

export const TableDefinition = Type.Object(
  {
    name: name('Unique among tables, whatever the letter case'),
    description: Type.Optional(text(4000)),
    default: Type.Optional(Type.Boolean({ description: 'It is searched last, for every job' })),
    variables: Type.Unsafe<Variables>({
      type: 'object',
      propertyNames: name(),
      additionalProperties: {
        ...text(MAX_VALUE_LENGTH),
        type: ['string', 'object'],
        properties: VariableDetails.properties,
        required: ['value'],
        ...closed,
        title: 'text, or a mapping with "value"',
      },
      maxProperties: 100_000,
    }),
    partial: Type.Optional(
      Type.Boolean({ description: 'Its variables join those that the table already has. Default: they replace them' }),
    ),
  },
  closed,
);
export type TableDefinition = Static<typeof TableDefinition>;

export const QuestionDefinition = Type.Object(
  {
    name: name('As in prompt: { name }'),
    text: filledText(1000, 'What the operator is asked'),
    waits: Type.Optional(Type.Boolean({ description: 'False holds nothing up. Default: true' })),
    kept,
  },
  closed,
);
export type QuestionDefinition = Static<typeof QuestionDefinition>;

export const TextDefinition = Type.Object({ name: name(), text: text(32 * 1024 * 1024) }, closed);
/** A z/OS member for FETCH, or an imported object that has no effect. */
export type TextDefinition = Static<typeof TextDefinition>;
