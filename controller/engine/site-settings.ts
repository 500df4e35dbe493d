import type { StreamTrigger } from '../../controller-link/link/file-messages.ts';
import type { CalendarDefinition } from '../../workload/calendar/calendar-schema.ts';
import type { ResourceDefinition } from '../../workload/definitions/control-schemas.ts';
import type { DefinitionKind, Definitions, WorkstationDefinition } from '../../workload/definitions/workload-schema.ts';
import { Library } from '../../workload/library/library.ts';
import { nameKey } from '../../workload/names.ts';
import { capacityOf, type Capacity } from '../../workload/plan/usage.ts';
import { triggersIn } from '../files/stream-triggers.ts';
import { storedWorkload } from '../store/definition-queries.ts';
import type { Store } from '../store/tables.ts';

export type ResourceSetting = Pick<ResourceDefinition, 'quantity' | 'available'>;
/** Neither starts a job. A draining workstation's work also goes to its alternate. */
export type WorkstationState = 'paused' | 'draining';

/** The definitions that are not streams, and what operators have set over them, all by name key. */
export interface SiteSettings {
  readonly workstations: ReadonlyMap<string, WorkstationDefinition>;
  readonly calendars: ReadonlyMap<string, CalendarDefinition>;
  readonly resources: ReadonlyMap<string, ResourceDefinition>;
  readonly resourceSettings: ReadonlyMap<string, ResourceSetting>;
  readonly workstationStates: ReadonlyMap<string, WorkstationState>;
  readonly triggers: readonly StreamTrigger[];
  readonly library: Library;
}

export async function loadSiteSettings(store: Store): Promise<SiteSettings> {
  const library = new Library(await storedWorkload(store));
  const defined = <Kind extends DefinitionKind>(kind: Kind): Map<string, Definitions[Kind]> =>
    new Map(library.all(kind).map((definition) => [nameKey(definition.name), definition]));
  const rows = await store.selectFrom('settings').selectAll().execute();
  const set = <Value>(kind: string): Map<string, Value> =>
    new Map(rows.filter((row) => row.kind === kind).map((row) => [row.name_key, JSON.parse(row.body) as Value]));
  return {
    workstations: defined('workstation'),
    calendars: defined('calendar'),
    resources: defined('resource'),
    resourceSettings: set('resource'),
    workstationStates: set('workstation'),
    triggers: triggersIn(library.all('stream')),
    library,
  };
}

export function siteCapacity({ resources, resourceSettings, workstations, workstationStates }: SiteSettings): Capacity {
  const names = new Set([...workstations.keys(), ...workstationStates.keys()]);
  return capacityOf(
    [...resources].map(([key, resource]) => ({ ...resource, ...resourceSettings.get(key) })),
    [...names].map((name) => {
      const { limit, alternate } = workstations.get(name) ?? {};
      const state = workstationStates.get(name);
      return {
        name,
        limit,
        paused: state && true,
        diverted: (state === 'draining' && alternate !== undefined) || undefined,
      };
    }),
  );
}
