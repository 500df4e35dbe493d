import type { CalendarDefinition } from '../calendar/calendar-schema.ts';
import type { Variables } from '../definitions/library-schemas.ts';

/** Instants are in milliseconds. The names of tables and members match in any letter case. */
export interface TailoringContext {
  /** Where tailoring starts: at the SCAN directive (the default), at line 1, or never. */
  mode?: 'scan' | 'yes' | 'no';
  zone: string;
  inputArrival: number;
  now: number;
  application?: string;
  owner?: string;
  operation?: {
    number?: number;
    jobName?: string;
    extendedName?: string;
    workstation?: string;
    inputArrival?: number;
    latestStart?: number;
  };
  /** Without one, every day is a work day. */
  calendar?: CalendarDefinition;
  /** The occurrence's table. */
  variables?: Variables;
  globalTable?: Variables;
  tables?: Record<string, Variables>;
  members?: Record<string, string>;
}
