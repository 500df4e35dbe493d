import { addressOf, secretsOf } from '../ssh/login-schema.ts';
import { workerType } from '../worker/worker-type.ts';
import type { RemoteCommandSettings } from './remote-command-schema.ts';
import { judgeEnding } from './verdict.ts';

export const remoteCommandJob = workerType<RemoteCommandSettings>({
  script: 'jobtypes/remotecommand/remote-command-worker.js',
  describe: (settings) => `ssh ${addressOf(settings)} ${settings.command.trim().replace(/\n.*/s, ' ...')}`,
  secrets: secretsOf,
  reads: ({ knownHosts }) => [knownHosts],
  judge: ({ ending }, tail) => judgeEnding(ending, tail),
});
