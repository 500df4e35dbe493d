import type { Client, ClientChannel } from 'ssh2';
import { messageOf } from '../../workload/problem.ts';
import type { SshConnection } from '../ssh/connect-ssh.ts';
import type { OutputSinks } from './output-sinks.ts';

export type RemoteEnd =
  | { readonly kind: 'exited'; readonly code: number }
  | { readonly kind: 'signalled'; readonly signal: string }
  | { readonly kind: 'refused' | 'unknown'; readonly cause: string };

/** Sends the command, once, with this process's input. SIGTERM is passed on to it. */
export function runCommand({ client, broken }: SshConnection, command: string, sinks: OutputSinks): Promise<RemoteEnd> {
  return new Promise((resolve) => {
    let end: RemoteEnd | undefined;
    const lose = (cause: string): void => resolve(end ?? { kind: 'unknown', cause });
    // Else it would end this process with 1, which would pass for the command's own code.
    process.on('uncaughtException', (error) => lose(messageOf(error)));
    void broken.then((cause) => {
      // The exit status can come before the last of the output.
      if (end) sinks.cutShort();
      lose(`The connection broke after the command was sent: ${cause}`);
    });
    const killed = new Promise((stop) => process.on('SIGTERM', stop));

    client.exec(command, (error, channel) => {
      if (error) {
        // Only a refusal to open the channel, which has a reason's number, proves that the command was not sent.
        if ('reason' in error && typeof error.reason === 'number') resolve({ kind: 'refused', cause: error.message });
        else lose(`The server did not confirm the command: ${error.message}`);
        return;
      }
      channel.on('exit', (code: number | null, signal?: string) => {
        end = code === null ? { kind: 'signalled', signal: signal ?? '' } : { kind: 'exited', code };
      });
      channel.on('data', sinks.stdout).stderr.on('data', sinks.stderr);
      const closings = [channel, channel.stderr].map((stream) => new Promise((done) => stream.on('close', done)));
      void Promise.all(closings).then(() => lose('The session ended with no exit status'));
      // Input that comes after the command's end has nowhere to go.
      process.stdin.pipe(channel).on('error', () => undefined);
      void killed.then(() => {
        sinks.note('Asking the server to send SIGTERM to the command');
        terminate(client, channel);
      });
    });
  });
}

/** `channel.signal` does nothing once the input has ended, though the protocol allows it. */
function terminate(client: Client, channel: ClientChannel): void {
  const { _protocol: protocol } = client as unknown as { _protocol: { signal(id: number, name: string): void } };
  const { id, state } = channel.outgoing as { id: number; state: string };
  if (state === 'open' || state === 'eof') protocol.signal(id, 'TERM');
}
