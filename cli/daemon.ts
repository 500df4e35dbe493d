import { pause } from '../host/clock.ts';

// A start that is still waiting for an unreachable controller by then is abandoned.
const START_PATIENCE_MS = 2000;

/** Runs a daemon until SIGTERM or SIGINT, and exits: the timers of jobs that run on must not keep the process alive. */
export async function runDaemon(start: () => Promise<{ stop(): Promise<void> }>): Promise<never> {
  const stopRequested = new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, resolve);
  });
  // The log goes to standard error, which may be a pipe that nobody reads any more.
  process.stderr.on('error', () => undefined);
  const daemon = await Promise.race([start(), stopRequested.then(() => pause(START_PATIENCE_MS))]);
  await stopRequested;
  await daemon?.stop();
  process.exit(0);
}
