import { Type, type Static } from '@sinclair/typebox';
import { selectionFault } from '../../workload/definitions/check-files.ts';
import { closed, duration, oneOf } from '../../workload/definitions/field-schemas.ts';
import { fileSelection } from '../../workload/definitions/file-schemas.ts';
import type { JobTypeSchema } from '../../workload/definitions/workload-schema.ts';
import { parseDuration } from '../../workload/duration.ts';
import { CONDITION_NAMES } from './conditions.ts';

const FilewatchSettings = Type.Object(
  {
    ...fileSelection,
    condition: Type.Optional(oneOf(CONDITION_NAMES, 'Default: wcr')),
    interval: Type.Optional(duration('The time between scans. Default: 60s')),
    deadline: Type.Optional(duration('How long to wait. Default, and 0s: for ever')),
    returnCode: Type.Optional(Type.Integer({ minimum: 0, maximum: 255, description: 'At the deadline. Default: 4' })),
    minCount: Type.Optional(Type.Integer({ minimum: 1, maximum: 1_000_000, description: 'How many files it takes' })),
  },
  closed,
);
export type FilewatchSettings = Static<typeof FilewatchSettings>;

const LONGEST_DEADLINE_MS = 365 * 86_400_000;

export const filewatchSchema: JobTypeSchema = {
  name: 'filewatch',
  settings: FilewatchSettings,
  check: (settings) =>
    parseDuration((settings as FilewatchSettings).deadline ?? '0s') > LONGEST_DEADLINE_MS
      ? '"deadline" must be at most 365d'
      : selectionFault(settings),
};
