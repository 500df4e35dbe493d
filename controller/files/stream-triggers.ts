import type { StreamTrigger } from '../../controller-link/link/file-messages.ts';
import type { StreamDefinition } from '../../workload/definitions/workload-schema.ts';
import { nameKey } from '../../workload/names.ts';
import { factsOf } from '../agents/agent-view.ts';
import type { AgentRecord } from '../engine/state.ts';

/** The triggers of all active streams, each with the workstation that it is for, if any. */
export function triggersIn(streams: readonly StreamDefinition[]): StreamTrigger[] {
  return streams.flatMap(({ name, status, workstation, triggers = [] }) => {
    return status === 'pending' ? [] : triggers.map((trigger) => ({ stream: nameKey(name), workstation, ...trigger }));
  });
}

/** Every member of a pool looks. A file that several of them see has one key, and so fires once. */
export function triggersFor(triggers: readonly StreamTrigger[], agent: AgentRecord): StreamTrigger[] {
  const facts = triggers.length > 0 ? factsOf(agent) : undefined;
  const names = [agent.name, ...(facts?.pools ?? [])].map(nameKey);
  const isElsewhere = ({ workstation = '' }: StreamTrigger): boolean => nameKey(workstation) !== nameKey(agent.name);
  const shared = new Set(triggers.filter(isElsewhere).map(({ stream }) => stream));
  const own = facts ? triggers.filter(({ workstation = agent.name }) => names.includes(nameKey(workstation))) : [];
  return own.map((trigger) => ({ ...trigger, shared: shared.has(trigger.stream) || undefined }));
}
