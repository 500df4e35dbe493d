import { join } from 'node:path';
import { Type, type Static } from '@sinclair/typebox';
import { TRANSPORTS } from '../controller-link/controller-addresses.ts';
import { controllerUrl } from '../controller-link/http/endpoint.ts';
import { AgentFacts } from '../controller-link/link/frames.ts';
import type { Log } from '../host/daemon-log.ts';
import { oneOf, size } from '../workload/definitions/field-schemas.ts';
import { schemaFindings } from '../workload/definitions/schema-findings.ts';
import { Problem } from '../workload/problem.ts';
import { RetentionOptions } from '../workload/retention.ts';
import { StateFile } from './state-file.ts';

export const DEFAULT_SLOTS = 32;
export const DEFAULT_MAX_LOG_SIZE = '4GB';

const { slots, pools, labels, faultTolerant } = AgentFacts.properties;

/** What an agent remembers from one start to the next. Only what was given is stored, never a default. */
const AgentOptions = Type.Partial(
  Type.Object({
    controllers: Type.Array(Type.String()),
    transport: oneOf(TRANSPORTS),
    ...{ slots, pools, labels, faultTolerant },
    maxLogSize: size("The most of one job's output that is kept"),
    policy: Type.String({ description: 'An absolute path; empty for none' }),
    home: Type.String(),
    metricsPort: Type.Integer({ minimum: 0, maximum: 65_535 }),
    ...RetentionOptions.properties,
  }),
);
export type AgentOptions = Static<typeof AgentOptions>;

export function optionsFile(folder: string): StateFile<typeof AgentOptions> {
  return new StateFile(join(folder, 'options.json'), AgentOptions);
}

/** The remembered options, overridden by those given now. */
export function loadOptions(folder: string, given: AgentOptions, log: Log): AgentOptions {
  const [finding] = schemaFindings(AgentOptions, given);
  if (finding) throw new Problem('invalid', `Bad agent option: ${finding.message}.`, 'See: outrider agent --help');
  const stated = Object.entries<unknown>(given).filter(([, value]) => value !== undefined);
  const options: AgentOptions = { ...optionsFile(folder).read(log), ...Object.fromEntries(stated) };
  return { ...options, controllers: options.controllers?.map(controllerUrl) };
}
