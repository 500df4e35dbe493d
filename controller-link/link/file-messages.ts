import { Type, type Static } from '@sinclair/typebox';
import { name, nullable, text } from '../../workload/definitions/field-schemas.ts';
import { Trigger } from '../../workload/definitions/file-schemas.ts';
import { Probe } from '../../workload/plan/file-probes.ts';
import { filePath } from '../../workload/plan/records.ts';

// What passes between the controller and any agent about files. Streams are named by their name keys.

const stream = text(1000);

const StreamTrigger = Type.Object({
  stream,
  ...Trigger.properties,
  /** Another agent may look for the stream's files too. */
  shared: Type.Optional(Type.Boolean()),
});
export type StreamTrigger = Static<typeof StreamTrigger>;

export const fileCommands = [
  Type.Object({ type: Type.Literal('probes'), add: Type.Array(Probe), remove: Type.Array(name()) }),
  Type.Object({
    type: Type.Literal('triggers'),
    triggers: Type.Array(StreamTrigger),
    /** The agent has lost its journal, and with it the list of files that have fired. */
    doubt: Type.Optional(Type.Boolean()),
  }),
];
export type FileCommand = Static<(typeof fileCommands)[number]>;

export const fileReports = [
  Type.Object({ type: Type.Literal('found'), id: name() }),
  Type.Object({
    type: Type.Literal('triggered'),
    stream,
    file: filePath,
    key: name(),
    doubt: Type.Optional(Type.Boolean()),
    /** The agent knows that the key has been used. */
    repeat: Type.Optional(Type.Boolean()),
  }),
  Type.Object({ type: Type.Literal('trigger-state'), stream, path: filePath, trouble: nullable(text(1000)) }),
];
export type FileReport = Static<(typeof fileReports)[number]>;
