import { Type, type Static } from '@sinclair/typebox';
import { closed, duration, filledText, size, userName, workstation } from './field-schemas.ts';

// The keys that say which files to look for.

export const MAX_PATH_LENGTH = 4096;

const path = filledText(MAX_PATH_LENGTH, 'A file, a folder, or a pattern with * or ?');
const poll = Type.Optional(Type.Boolean({ description: 'Ask the system for no notifications' }));
const user = Type.Optional(userName("Whose rights count. Default: the job's user, else the agent's"));

/** For watch jobs and triggers alike. */
export const fileSelection = {
  path,
  recursive: Type.Optional(Type.Boolean({ description: 'Look in subfolders too' })),
  minSize: Type.Optional(size('A smaller file does not count')),
  marker: Type.Optional(filledText(255, 'A file that must be beside it. A * stands for its name, as in *.done')),
  poll,
};

export const Trigger = Type.Object(
  {
    ...fileSelection,
    interval: Type.Optional(duration('The time between scans. Default: 10s')),
    settle: Type.Optional(duration('How long a file must be unchanged. Default: three intervals')),
    maxAge: Type.Optional(duration('A file that was last changed longer ago is left alone')),
    workstation: Type.Optional(workstation("Where to look. Default: the stream's, else on every agent")),
    user,
  },
  closed,
);
export type Trigger = Static<typeof Trigger>;

export const Opens = Type.Object({
  path,
  test: Type.Optional(filledText(200, 'Such as "-s %p -a -r %p", or notempty. Default: -f %p')),
  interval: Type.Optional(duration('The time between scans. Default: 10s')),
  workstation: Type.Optional(workstation("Where to look. Default: the job's")),
  user,
  poll,
});
export type Opens = Static<typeof Opens>;

export const opensList = Type.Array(
  Type.Unsafe<string | Opens>({
    ...path,
    type: ['string', 'object'],
    properties: Opens.properties,
    required: ['path'],
    ...closed,
    title: 'a path, or a mapping with "path"',
  }),
  { maxItems: 100, description: 'Files that must be there first' },
);
