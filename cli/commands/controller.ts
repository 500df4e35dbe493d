import { startController, type RunningController } from '../../controller/start-controller.ts';
import { daemonLog } from '../../host/daemon-log.ts';
import { Teardown } from '../../host/teardown.ts';
import { parseDuration } from '../../workload/duration.ts';
import { Problem } from '../../workload/problem.ts';
import { retentionOf, type RetentionOptions } from '../../workload/retention.ts';
import { runDaemon } from '../daemon.ts';
import { defaultControllerFolder } from '../default-folders.ts';

export interface ControllerOptions extends RetentionOptions {
  readonly data?: string;
  readonly listen: string;
  readonly tls?: boolean;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsCa?: string;
  readonly insecureHttp?: boolean;
  readonly db?: string;
  readonly advertise?: string;
  readonly heartbeat?: string;
  readonly logLevel: string;
}

export function controller(options: ControllerOptions): Promise<never> {
  return runDaemon(() =>
    Teardown.guard(async (teardown) => {
      await (await startFromOptions(options, teardown)).publish();
      return { stop: teardown.run };
    }),
  );
}

export async function startFromOptions(options: ControllerOptions, teardown: Teardown): Promise<RunningController> {
  const { tlsCert: cert, tlsKey: key, tlsCa: ca, db, advertise } = options;
  // Agents must leave a stalled controller of a cluster soon, as there is another to go to.
  const { heartbeat = db === undefined ? '5s' : '1500ms' } = options;
  if (advertise !== undefined && db === undefined)
    throw new Problem('invalid', '--advertise is for a controller in a cluster.', 'Add --db, or leave it out.');
  const certificate = cert !== undefined && key !== undefined ? { cert, key, ca } : undefined;
  if (certificate === undefined && (cert ?? key ?? ca) !== undefined) {
    throw new Problem(
      'invalid',
      'Your own certificate needs both --tls-cert and --tls-key.',
      'Give both, or neither for a generated one.',
    );
  }
  const heartbeatMs = parseDuration(heartbeat);
  if (heartbeatMs < 10 || heartbeatMs > 3_600_000) {
    throw new Problem('invalid', `--heartbeat cannot be ${heartbeat}.`, 'Choose a time from 10ms to 1h.');
  }
  const running = await startController({
    data: options.data ?? defaultControllerFolder(),
    listen: options.listen,
    tls: options.insecureHttp ? false : options.tls,
    certificate,
    db,
    advertise,
    heartbeatMs,
    retention: retentionOf(options),
    log: daemonLog('controller', options.logLevel),
  });
  teardown.add(() => running.stop());
  if (running.url.startsWith('https:')) process.on('SIGHUP', () => void running.renewCertificate());
  return running;
}
