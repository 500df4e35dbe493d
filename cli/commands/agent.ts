import { readFileSync } from 'node:fs';
import { startAgent } from '../../agent/start-agent.ts';
import { daemonLog } from '../../host/daemon-log.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { runDaemon } from '../daemon.ts';
import { defaultAgentFolder } from '../default-folders.ts';

interface AgentCommandOptions {
  readonly data?: string;
  readonly controller?: string[];
  readonly token?: string;
  readonly name?: string;
  readonly slots?: number;
  readonly pool?: string[];
  readonly label?: Record<string, string>;
  readonly ca?: string;
  readonly logLevel: string;
}

export function agent({
  data,
  controller,
  token,
  name,
  slots,
  pool,
  label,
  ca,
  logLevel,
}: AgentCommandOptions): Promise<never> {
  return runDaemon(() =>
    startAgent({
      data: data ?? defaultAgentFolder(),
      token,
      name,
      ca: ca === undefined ? undefined : readAuthority(ca),
      options: { controllers: controller, slots, pools: pool, labels: label },
      log: daemonLog('agent', logLevel),
    }),
  );
}

function readAuthority(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new Problem(
      'not-found',
      `Cannot read --ca ${path}: ${messageOf(error)}.`,
      'Give the path of a PEM certificate.',
    );
  }
}
