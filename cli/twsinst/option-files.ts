import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { JOB_MANAGER_INI, LOCALOPTS } from '../../agent/config/ibm-options.ts';
import { settingsOf } from '../../agent/config/settings.ts';
import { identityFile } from '../../agent/identity.ts';
import { optionsFile, type AgentOptions } from '../../agent/options.ts';
import { parseJoinToken } from '../../controller-link/credentials.ts';
import { isLoopback } from '../../controller-link/http/trust.ts';
import { openDataFolder } from '../../host/data-folder.ts';
import { readIfPresent } from '../../host/durable-file.ts';
import { messageOf } from '../../workload/problem.ts';
import { Failure, RC } from './failure.ts';
import type { Flags } from './flags.ts';
import type { Instance } from './instance.ts';

const DEFAULT_PORT = '31116';

/** The controller that the flags name. `like` is a join token or an earlier address, which tells whether it speaks TLS. */
export function controllerOf(
  { controller, tdwbhostname, tdwbport }: Flags,
  like: { token?: string; url?: string },
): string | undefined {
  if (controller !== undefined || (tdwbhostname ?? tdwbport) === undefined || tdwbport === '0') return controller;
  const earlier = like.url === undefined ? undefined : new URL(like.url);
  const named = tdwbhostname ?? earlier?.hostname ?? 'localhost';
  const host = named.includes(':') && !named.startsWith('[') ? `[${named}]` : named;
  const isPlain = earlier ? earlier.protocol === 'http:' : parseJoinToken(like.token ?? '').fingerprint === undefined;
  return `${isPlain && isLoopback(host) ? 'http' : 'https'}://${host}:${tdwbport ?? earlier?.port ?? DEFAULT_PORT}`;
}

/** The name and the controller go where IBM has them, so that people can change them there. What a file has already stays. */
export function writeOptionFiles(
  instance: Instance,
  flags: Flags,
  { name, controller }: { name?: string; controller?: string },
): void {
  const { agent, jmport, pool, policy } = flags;
  if (name !== undefined) setLine(join(instance.home, LOCALOPTS), '', /^[ \t]*this\s*cpu\s*=.*/im, `thiscpu = ${name}`);
  if (controller !== undefined)
    setLine(
      join(instance.home, JOB_MANAGER_INI),
      '[ResourceAdvisorAgent]\n',
      /^[ \t]*ResourceAdvisorUrl\s*=.*/im,
      `ResourceAdvisorUrl = ${controller}`,
    );
  const file = optionsFile(openDataFolder(instance.data));
  const isNew = flags.action === 'new';
  const options: AgentOptions = {
    ...{ ...file.peek(), home: instance.home },
    ...(jmport !== undefined && { metricsPort: Number(jmport) }),
    ...(isNew && /^(fta|both)$/i.test(agent ?? '') && { faultTolerant: true }),
    ...(isNew && pool !== undefined && { pools: pool.split(',') }),
    ...(isNew && policy !== undefined && { policy: resolve(policy) }),
  };
  file.write(options);
}

/** Returns the address of the installed agent's controller. */
export function requireConfiguration({ data }: Instance): string {
  try {
    const [url] = settingsOf(data, optionsFile(data).peek() ?? {}).settings.controllers ?? [];
    if (url === undefined) throw new Error('it names no controller');
    if (identityFile(data).peek() === undefined) throw new Error('the agent has no identity.json');
    return url;
  } catch (error) {
    throw new Failure(
      RC.configuration,
      `The configuration cannot be used: ${messageOf(error)}`,
      'Correct it, and run this again. Nothing was changed.',
    );
  }
}

function setLine(path: string, heading: string, pattern: RegExp, line: string): void {
  const text = readIfPresent(path) ?? '# "outrider config" shows which options have an effect.\n';
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(
    path,
    pattern.test(text) ? text.replace(pattern, () => line) : `${text.trimEnd()}\n${heading}${line}\n`,
  );
}
