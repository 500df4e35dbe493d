import { readFileSync } from 'node:fs';
import type { AgentOptions } from '../../agent/options.ts';
import { startAgent } from '../../agent/start-agent.ts';
import { daemonLog } from '../../host/daemon-log.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { runDaemon } from '../daemon.ts';
import { defaultAgentFolder } from '../default-folders.ts';

interface AgentCommandOptions extends Omit<AgentOptions, 'controllers' | 'pools' | 'labels'> {
  readonly data?: string;
  readonly controller?: string[];
  readonly token?: string;
  readonly name?: string;
  readonly pool?: string[];
  readonly label?: Record<string, string>;
  readonly ca?: string;
  readonly logLevel: string;
  /** For client commands; it means nothing here. */
  readonly profile?: string;
}

export function agent(given: AgentCommandOptions): Promise<never> {
  const { data, controller, token, name, pool, label, ca, logLevel, profile, ...remembered } = given;
  return runDaemon(() =>
    startAgent({
      data: data ?? defaultAgentFolder(),
      token,
      name,
      ca: ca === undefined ? undefined : readAuthority(ca),
      proxy: 'always',
      options: { ...remembered, controllers: controller, pools: pool, labels: label },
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
