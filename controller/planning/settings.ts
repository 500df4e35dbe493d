import type { AgentCapacity } from '../../controller-link/link/plan-messages.ts';
import { didYouMean, nameKey, quote } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { factsOf } from '../agents/agent-view.ts';
import type { ResourceSetting, WorkstationState } from '../engine/site-settings.ts';
import type { State } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';
import { addPending } from './pending.ts';

/** Overrides a resource's definition until it is reset. Returns the orders that this took. */
export async function setResource(
  turn: Turn,
  name: string,
  setting: ResourceSetting | undefined,
  actor: string,
): Promise<string[]> {
  const { resources, resourceSettings } = turn.state.settings;
  const resource = resources.get(nameKey(name));
  if (resource === undefined) {
    const hint = didYouMean(
      name,
      [...resources.values()].map((other) => other.name),
    );
    throw new Problem(
      'not-found',
      `There is no resource ${quote(name)}.`,
      `${hint}Define resources with: outrider apply FILE`,
    );
  }
  const changes = Object.entries(setting ?? {}).map((pair) => pair.join(' '));
  const message = setting
    ? `set resource ${resource.name} to ${changes.join(', ')}`
    : `reset resource ${resource.name}`;
  turn.note({ type: 'resource.set', actor, message });
  await saveSetting(turn, 'resource', name, setting && { ...resourceSettings.get(nameKey(name)), ...setting });
  return reloadSettings(turn, actor, message);
}

/** Undefined resumes it. Returns the orders that this took. */
export async function setWorkstation(
  turn: Turn,
  name: string,
  state: WorkstationState | undefined,
  actor: string,
): Promise<string[]> {
  const { workstations, workstationStates } = turn.state.settings;
  const known = [
    ...turn.state.agents().flatMap((agent) => [agent.name, ...(factsOf(agent)?.pools ?? [])]),
    ...[...workstations.values()].map((workstation) => workstation.name),
    ...workstationStates.keys(),
  ];
  const spelled = known.find((other) => nameKey(other) === nameKey(name));
  if (spelled === undefined)
    throw new Problem(
      'not-found',
      `There is no agent or pool ${quote(name)}.`,
      `${didYouMean(name, known)}See: outrider agents`,
    );
  turn.note({ type: `workstation.${state ?? 'resumed'}`, agent: spelled, actor });
  await saveSetting(turn, 'workstation', name, state);
  return reloadSettings(
    turn,
    actor,
    `${state === undefined ? 'resume' : state === 'paused' ? 'pause' : 'drain'} ${spelled}`,
  );
}

/** Takes up changed definitions or settings, and passes them to the agents that count for themselves. */
export async function reloadSettings(turn: Turn, actor: string, description: string): Promise<string[]> {
  const { state } = turn;
  const agents = state.agents().filter((agent) => factsOf(agent)?.faultTolerant !== undefined);
  const before = agents.map(({ name }) => JSON.stringify(capacityFor(state, name)));
  await state.loadSettings(await turn.store());
  return agents.flatMap(({ name: agent }, index) => {
    const capacity = capacityFor(state, agent);
    if (JSON.stringify(capacity) === before[index]) return [];
    const id = addPending(turn, { agent, actor, description });
    turn.send(agent, { type: 'capacity', id, capacity });
    return id;
  });
}

export function capacityFor({ plan: { capacity }, settings }: State, agent: string): AgentCapacity {
  const isLocal = (key: string): boolean => nameKey(settings.resources.get(key)?.workstation ?? '') === nameKey(agent);
  const resources = [...capacity.resources].flatMap(([key, resource]) => (isLocal(key) ? { key, ...resource } : []));
  return { resources, ...capacity.workstations.get(nameKey(agent)) };
}

async function saveSetting(turn: Turn, kind: 'resource' | 'workstation', name: string, value: unknown): Promise<void> {
  const store = await turn.store();
  await store.deleteFrom('settings').where('kind', '=', kind).where('name_key', '=', nameKey(name)).execute();
  if (value !== undefined)
    await store
      .insertInto('settings')
      .values({ kind, name_key: nameKey(name), body: JSON.stringify(value) })
      .execute();
}
