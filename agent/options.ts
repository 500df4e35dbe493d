import { join } from 'node:path';
import { Type, type Static } from '@sinclair/typebox';
import { controllerUrl } from '../controller-link/http/endpoint.ts';
import { AgentFacts } from '../controller-link/link/frames.ts';
import { schemaFindings } from '../workload/definitions/schema-findings.ts';
import { Problem } from '../workload/problem.ts';
import { StateFile } from './state-file.ts';

export const DEFAULT_SLOTS = 32;

const { slots, pools, labels } = AgentFacts.properties;

/** What an agent remembers from one start to the next. Only what was given is stored, never a default. */
const AgentOptions = Type.Partial(Type.Object({ controllers: Type.Array(Type.String()), slots, pools, labels }));
export type AgentOptions = Static<typeof AgentOptions>;

/** The remembered options, overridden by those given now. Call `remember` once the agent has been accepted. */
export function loadOptions(folder: string, given: AgentOptions): { options: AgentOptions; remember: () => void } {
  const [finding] = schemaFindings(AgentOptions, given);
  if (finding) throw new Problem('invalid', `Bad agent option: ${finding.message}.`, 'See: outrider agent --help');
  const file = new StateFile(
    join(folder, 'options.json'),
    AgentOptions,
    'Correct it, or delete it and give the options again.',
  );
  const stated = Object.entries<unknown>(given).filter(([, value]) => value !== undefined);
  const options: AgentOptions = { ...file.read(), ...Object.fromEntries(stated) };
  options.controllers = options.controllers?.map(controllerUrl);
  return { options, remember: () => file.write(options) };
}
