import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { monitorEmulated } from '../../dist/jobtypes/ibmi/emulated-monitor.js';
import { ensureSystem } from '../../dist/jobtypes/ibmi/system/first-use.js';

/** Puts a file, such as `PAY.LIB/CLOSE.PGM`, in an emulated system's libraries. */
export function putObject(root, path, content) {
  const file = join(ensureSystem(root), 'QSYS.LIB', path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content, { mode: 0o755 });
}

/** Runs `{ source }` or `{ command }` in this process. `said` is the free text that it has sent, joined by bars. */
export async function emulate(root, what) {
  const [messages, report] = [[], []];
  const voice = {
    tell: () => undefined,
    print: (bytes) => report.push(String(bytes)),
    stop: new AbortController().signal,
  };
  const direct = { parameters: [], onMessage: (message) => messages.push(message) };
  const outcome = await monitorEmulated(
    { name: 'TEST', profile: 'TESTER', ...what },
    ensureSystem(root),
    voice,
    direct,
  );
  const said = messages.filter(({ id, type }) => id === '' && type === '*INFO').map(({ text }) => text);
  return { ...outcome, said: said.join('|'), ids: messages.map(({ id }) => id), report: report.join('') };
}
