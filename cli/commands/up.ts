import { dirname, join } from 'node:path';
import { identityFile } from '../../agent/identity.ts';
import { startAgent } from '../../agent/start-agent.ts';
import { pause } from '../../host/clock.ts';
import { daemonLog } from '../../host/daemon-log.ts';
import { Teardown } from '../../host/teardown.ts';
import { runDaemon } from '../daemon.ts';
import { defaultControllerFolder, ownFolders } from '../default-folders.ts';
import { print } from '../terminal/print.ts';
import { policyOption } from './agent.ts';
import { startFromOptions, type ControllerOptions } from './controller.ts';

const AGENT = 'LOCAL';
// The agent links at once unless it was revoked, which must not keep clients out.
const LINK_PATIENCE_MS = 5000;

export function up(
  options: ControllerOptions & { slots?: number; maxLogSize?: string; policy?: string | false },
): Promise<never> {
  return runDaemon(() =>
    Teardown.guard(async (teardown) => {
      const controller = await startFromOptions(options, teardown);
      const data = join(options.data ?? defaultControllerFolder(), 'agent');
      const log = daemonLog('agent', options.logLevel);
      const { slots, maxLogSize, keepLogs, keepLogsSize, keepHistory, keepHistoryJobs } = options;
      const agent = await startAgent({
        data,
        name: AGENT,
        token: await controller.joinTokenFor?.(AGENT, identityFile(data).read(log)?.credential),
        ca: controller.ca ?? undefined,
        proxy: 'except-loopback',
        options: {
          controllers: [controller.url],
          slots,
          maxLogSize,
          keepLogs,
          keepLogsSize,
          keepHistory,
          keepHistoryJobs,
          policy: policyOption(options.policy),
        },
        hidden: [dirname(data), ...ownFolders()],
        log,
      });
      teardown.add(() => agent.stop());
      await Promise.race([agent.linked, pause(LINK_PATIENCE_MS)]);
      print(`Outrider is up at ${controller.url}, with the agent ${AGENT}. Profile: ${await controller.publish()}`);
      return { stop: teardown.run };
    }),
  );
}
