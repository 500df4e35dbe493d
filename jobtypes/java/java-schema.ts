import { Type, type Static } from '@sinclair/typebox';
import { closed, filledText, text, textMap } from '../../workload/definitions/field-schemas.ts';
import { MAX_ARGUMENT_LENGTH, type JobTypeSchema } from '../../workload/definitions/workload-schema.ts';

// java takes a word that starts with "-" for an option, and one with "@" for a file of options.
const path = { maxLength: 4096, pattern: '^[^-@\\u0000][^\\u0000]*$', title: 'a path not starting with "-" or "@"' };
const propertyName = Type.String({ pattern: '^[^=\\u0000]{1,1000}$', title: 'a name with no "="' });

const JavaSettings = Type.Object(
  {
    jar: Type.Optional(Type.String({ ...path, description: 'A JAR file on the agent' })),
    class: Type.Optional(
      Type.String({
        maxLength: 1000,
        pattern: '^[^-@\\s\\u0000][^\\s\\u0000]*$',
        title: 'the name of a class, such as com.example.Main',
        description: "A class with a main method. Default: the jar's own",
      }),
    ),
    classpath: Type.Optional(
      Type.Array(Type.String(path), { maxItems: 1000, description: 'JAR files, folders of classes, and FOLDER/*' }),
    ),
    args: Type.Optional(Type.Array(text(MAX_ARGUMENT_LENGTH), { maxItems: 4096 })),
    properties: Type.Optional(textMap(propertyName, text(MAX_ARGUMENT_LENGTH), 'System properties, passed with -D')),
    jvmOptions: Type.Optional(Type.Array(filledText(MAX_ARGUMENT_LENGTH, 'Such as -Xmx2g'), { maxItems: 1000 })),
    java: Type.Optional(Type.String({ ...path, description: 'The java program. Default: by JAVA_HOME or PATH' })),
  },
  closed,
);
export type JavaSettings = Static<typeof JavaSettings>;

export const javaSchema: JobTypeSchema = {
  name: 'java',
  settings: JavaSettings,
  check({ jar, class: main, classpath = [] }: JavaSettings) {
    if (main !== undefined) return undefined;
    if (jar === undefined) return 'a java job needs "jar" or "class"';
    return classpath.length > 0 ? 'java ignores "classpath" when it runs a jar; name the main "class" too' : undefined;
  },
};
