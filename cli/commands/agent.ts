import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { AgentOptions } from '../../agent/options.ts';
import { startAgent } from '../../agent/start-agent.ts';
import { daemonLog } from '../../host/daemon-log.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { runDaemon } from '../daemon.ts';
import { defaultAgentFolder, ownFolders } from '../default-folders.ts';

interface AgentCommandOptions extends Omit<AgentOptions, 'controllers' | 'pools' | 'labels' | 'policy'> {
  readonly data?: string;
  readonly controller?: string[];
  readonly token?: string;
  readonly name?: string;
  readonly pool?: string[];
  readonly label?: Record<string, string>;
  readonly ca?: string;
  readonly policy?: string | false;
  readonly logLevel: string;
  /** For client commands; it means nothing here. */
  readonly profile?: string;
}

export function agent(given: AgentCommandOptions): Promise<never> {
  const { data, controller, token, name, pool, label, ca, logLevel, profile, policy, ...remembered } = given;
  return runDaemon(() =>
    startAgent({
      data: data ?? defaultAgentFolder(),
      token,
      name,
      ca: ca === undefined ? undefined : readAuthority(ca),
      proxy: 'always',
      options: { ...remembered, controllers: controller, pools: pool, labels: label, policy: policyOption(policy) },
      hidden: ownFolders(),
      log: daemonLog('agent', logLevel),
    }),
  );
}

/** As the agent remembers it. */
export function policyOption(given: string | false | undefined): string | undefined {
  return given === undefined ? undefined : given === false ? '' : resolve(given);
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
