import { Type, type Static } from '@sinclair/typebox';
import { closed, filledText } from '../../workload/definitions/field-schemas.ts';
import type { JobTypeSchema } from '../../workload/definitions/workload-schema.ts';
import { adviseSshLogin, checkLogin, Login } from '../ssh/login-schema.ts';

// The command travels in one SSH packet, and a server need take none over 32 KiB.
const MAX_COMMAND_BYTES = 32_000;

const RemoteCommandSettings = Type.Object(
  {
    ...Login.properties,
    command: filledText(MAX_COMMAND_BYTES, "For the remote user's shell"),
    stdoutFile: Type.Optional(filledText(4096, 'A file on the agent that takes the output, in place of the log')),
    stderrFile: Type.Optional(filledText(4096, 'The same for standard error')),
  },
  closed,
);
export type RemoteCommandSettings = Static<typeof RemoteCommandSettings>;

export const remoteCommandSchema: JobTypeSchema = {
  name: 'remotecommand',
  settings: RemoteCommandSettings,
  check: (settings) =>
    Buffer.byteLength((settings as RemoteCommandSettings).command) > MAX_COMMAND_BYTES
      ? `"command" is over ${MAX_COMMAND_BYTES} bytes; give the script as the job's "stdin", with the command sh`
      : checkLogin(settings as RemoteCommandSettings),
  advise: (settings) => adviseSshLogin(settings as RemoteCommandSettings),
};
