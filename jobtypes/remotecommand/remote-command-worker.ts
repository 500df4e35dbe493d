import { constants } from 'node:os';
import { messageOf } from '../../workload/problem.ts';
import { connectSsh, type SshConnection } from '../ssh/connect-ssh.ts';
import { work, WorkFailure, type Work } from '../worker/work.ts';
import { OutputSinks } from './output-sinks.ts';
import type { RemoteCommandSettings } from './remote-command-schema.ts';
import { runCommand, type RemoteEnd } from './run-command.ts';
import { ENDED, FIRST_AMBIGUOUS_CODE, NOT_SENT, OWN_FAILURE, UNKNOWN } from './verdict.ts';

await work(async (settings: RemoteCommandSettings, { secret }) => {
  const [connection, sinks] = await getReady(settings, secret);
  const end = await runCommand(connection, settings.command, sinks).catch((error: unknown): RemoteEnd => ({
    kind: 'unknown',
    cause: messageOf(error),
  }));
  const code = report(end, sinks);
  connection.client.end();
  return code;
});
// A server that has gone silent would keep the socket open. The empty write waits for the output before it.
process.stdout.write('', () => process.exit());

async function getReady(
  settings: RemoteCommandSettings,
  secret: Work['secret'],
): Promise<[SshConnection, OutputSinks]> {
  try {
    return [await connectSsh(settings, secret), new OutputSinks(settings)];
  } catch (error) {
    throw new WorkFailure(OWN_FAILURE, `${messageOf(error)} ${NOT_SENT}`);
  }
}

function report(end: RemoteEnd, sinks: OutputSinks): number {
  const failure = sinks.finish();
  switch (end.kind) {
    case 'refused':
      sinks.note(`The server allows this account no session: ${end.cause}. ${NOT_SENT}`);
      return OWN_FAILURE;
    case 'unknown':
      sinks.note(`${end.cause}. ${UNKNOWN}`);
      return OWN_FAILURE;
    case 'signalled': {
      sinks.note(`${ENDED} ${end.signal}`);
      const number = (constants.signals as Partial<Record<string, number>>)[end.signal];
      return number === undefined ? OWN_FAILURE : 128 + number;
    }
    case 'exited':
      if (failure !== undefined || end.code >= FIRST_AMBIGUOUS_CODE)
        sinks.note(`${ENDED} ${end.code}${failure === undefined ? '' : `, but ${failure}`}`);
      // Windows has codes over 255, whose low byte may be 0.
      return failure === undefined ? Math.min(end.code, OWN_FAILURE) : OWN_FAILURE;
  }
}
