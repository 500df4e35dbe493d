// Run as `node gatekeeper.js COMMAND...`, outside the sandbox and as the job's user: starts the sandbox, makes the
// connections that its job is granted, and ends as the sandbox did.
import { spawn } from 'node:child_process';
import type { Socket as Datagrams } from 'node:dgram';
import { writeSync } from 'node:fs';
import type { Server, Socket } from 'node:net';
import type { Door } from './doors.ts';
import { Gate } from './gate.ts';
import { serveProxy } from './http-proxy.ts';
import { NameService } from './name-service.ts';
import { RULES_VARIABLE, type GateRules } from './network-stage.ts';
import { splice } from './splice.ts';

const gate = new Gate(JSON.parse(process.env[RULES_VARIABLE] ?? '') as GateRules, note);
const names = new NameService((name) => gate.mayLookUp(name));
const doors: { close(): unknown }[] = [];
const [program = '', ...args] = process.argv.slice(2);
const sandbox = spawn(program, args, { stdio: [0, 1, 2, 'ipc'] });

sandbox.on('message', (door: Door, handle?: Server | Datagrams) => {
  if (handle) doors.push(handle);
  if (door === 'done') sandbox.disconnect();
  else if (door === 'names') names.serve(handle as Datagrams);
  else {
    // A client may say all that it has to say, and close its half, before it reads the answer.
    Object.assign(handle as Server, { allowHalfOpen: true })
      .on('error', () => undefined)
      .on('connection', door === 'proxy' ? (client) => serveProxy(client, gate) : serveDirectly);
  }
});

sandbox.on('exit', (code, signal) => {
  if (signal) process.kill(process.pid, signal);
  process.exitCode = code ?? 1;
  for (const door of doors) door.close();
  gate.finish(() => (process.exitCode = code === 0 ? 1 : process.exitCode));
});

function serveDirectly(client: Socket): void {
  const address = client.localAddress?.replace(/^::ffff:/, '') ?? '';
  client.on('error', () => undefined);
  gate.connect(names.nameAt(address) ?? address, client.localPort ?? 0).then(
    (server) => splice(client, server),
    () => client.resetAndDestroy(),
  );
}

// process.stderr would change the mode of a pipe that the job shares.
function note(text: string): void {
  try {
    writeSync(2, `[outrider: ${text}]\n`);
  } catch {
    // The pipe is full, and the job has made it non-blocking.
  }
}
