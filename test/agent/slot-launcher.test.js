import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { describe, expect } from '@jest/globals';
import fc from 'fast-check';
import { complete, launcherIn, watch } from '../support/executions.js';
import { needs } from '../support/needs.js';
import { pathOf } from '../support/path-of.js';
import { signal, slotProcessesUnder } from '../support/processes.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

// Each of these is /bin/sh somewhere.
describe.each(['dash', 'bash', 'busybox', 'mksh', 'ksh93'])('a slot under %s', (shell) => {
  const test = needs(shell, 'linux');
  let launcher;
  const site = freshSite((site) => {
    symlinkSync(pathOf(shell), site.path('sh'));
    launcher = launcherIn(site, site.path('sh'));
  });
  const prepare = (argv, { env = {}, stdin, ...request } = {}) =>
    launcher.prepare({ ...request, command: () => ({ argv, env, stdin }) });
  const run = async (...request) => complete(await prepare(...request));
  const sh = (script, request) => run(['/bin/sh', '-c', script], request);

  test('passes any argument and variable as data', async () => {
    const awkward = fc.constantFrom(
      '\n',
      '.',
      '\n.\n',
      'next',
      '\\',
      '$(exit 9)',
      '`x`',
      "'",
      '"',
      '*',
      ' ',
      '\t',
      '\r',
      '\x01',
      '\x7f',
      'é',
      '\u0081',
      '+',
      '%s',
    );
    const text = fc
      .array(fc.oneof(awkward, fc.string({ unit: 'grapheme' })))
      .map((parts) => parts.join('').replaceAll('\0', ''));
    await fc.assert(
      fc.asyncProperty(fc.array(text, { maxLength: 4 }), text, async (args, value) => {
        const { output } = await run(['/bin/sh', '-c', 'printf "%s\\000" "$V" "$@"', 'sh', ...args], {
          env: { V: value },
        });
        expect(output.split('\0').slice(0, -1)).toEqual([value, ...args]);
      }),
      { numRuns: 40 },
    );
  });

  test("reports the job's own pid, and gives it three descriptors and default signals", async () => {
    const { pid, output } = await sh('echo $$; ls /proc/$$/fd; grep SigIgn /proc/$$/status');
    // Whatever started the tests may have leaked a high-numbered descriptor into them.
    expect(output.replace(/^\d{3}\n/gm, (line, at) => (at > 0 ? '' : line))).toBe(
      `${pid}\n0\n1\n2\nSigIgn:\t0000000000000000\n`,
    );
  });

  test('tells a signal from an exit code that looks like one', async () => {
    expect((await sh('exit 143')).ending).toEqual({ kind: 'exited', code: 143 });
    expect((await sh('kill -TERM $$')).ending).toEqual({ kind: 'signalled', signal: 'SIGTERM' });
  });

  test('tells a failure to start from a program that exits 127', async () => {
    const failure = (message) => ({
      ending: { kind: 'not-started', message: expect.stringContaining(message) },
      output: '',
    });
    expect((await sh('no-such-program')).ending).toEqual({ kind: 'exited', code: 127 });
    expect(await run(['no-such-program'])).toMatchObject(failure('not found'));
    expect(await run([site.write('plain', 'true')])).toMatchObject(failure('not executable'));
    expect(await run([site.write('orphan', '#!/no/such\n', { mode: 0o755 })])).toMatchObject(
      failure('interpreter "/no/such"'),
    );
    expect(await run(['true'], { cwd: 'nowhere' })).toMatchObject(failure('nowhere does not exist'));
    expect(await run(['cat'], { stdin: 'nothing' })).toMatchObject(failure('stdin file nothing does not exist'));
  });

  test("passes none of one job's state to the next", async () => {
    mkdirSync(site.path('inner'));
    await sh('umask 777', {
      env: { FIRST: '1', IFS: 'e', PATH: '/nowhere' },
      cwd: 'inner',
      nice: 7,
      stdin: site.write('input', 'unread'),
    });
    expect((await sh('echo "[$FIRST]"; pwd; nice; cat; env | grep -c __o_')).output).toBe(`[]\n${site.folder}\n0\n0\n`);
  });

  test('is used again after a short job that left nothing', async () => {
    expect(await until(async () => (await sh('true')).slot === (await sh('true')).slot)).toBe(true);
  });

  test('keeps its status file within a disk block, and its records true, over a long run of jobs', async () => {
    const jobsBySlot = {};
    for (let code = 0; code < 110; code += 1) {
      const { ending, usage, slot } = await sh(`exit ${code}`);
      expect([ending, usage?.cpuMs >= 0]).toEqual([{ kind: 'exited', code }, true]);
      expect(site.read(`slots/${slot}.status`).length).toBeLessThan(4096);
      jobsBySlot[slot] = (jobsBySlot[slot] ?? 0) + 1;
    }
    expect(Object.keys(jobsBySlot).length).toBeLessThan(110);
  });

  test('keeps the output of a job that reopens /dev/stderr', async () => {
    // ksh93 makes its pipes from sockets, which Linux cannot reopen.
    const expected = shell === 'ksh93' ? /^one\n.*\nthree\n$/ : /^one\ntwo\nthree\n$/;
    expect((await sh('echo one; echo two >/dev/stderr; echo three')).output).toMatch(expected);
  });

  test("survives its job's `kill 0`, and is not used again", async () => {
    const { ending, slot } = await sh('kill 0; sleep 5');
    expect(ending).toEqual({ kind: 'signalled', signal: 'SIGTERM' });
    expect((await sh('true')).slot).not.toBe(slot);
  });

  test('is not used again when a leftover in a session of its own still holds its output', async () => {
    const first = await sh(`setsid sh -c "${site.gate('speak')}; echo intruder; touch spoke" & echo $!`);
    site.onClose(() => signal(Number(first.output)));
    expect((await sh(`touch speak; ${site.gate('spoke')}; echo mine`)).output).toBe('mine\n');
  });

  test('is not used again after a job has made its output non-blocking', async () => {
    await sh('dd if=/dev/null oflag=nonblock status=none');
    expect(await sh('head -c 3000000 /dev/zero').then(({ output }) => [output.length, output.at(-1)])).toEqual([
      3_000_000,
      '\0',
    ]);
  });

  test('kills its job, and lives to record it', async () => {
    const execution = await prepare(['/bin/sh', '-c', 'echo up; sleep 60']);
    const watched = watch(execution);
    await until(watched.output);
    execution.cancel(1000);
    expect(await watched.completion).toMatchObject({
      ending: { kind: 'signalled', signal: 'SIGTERM' },
      cancelled: true,
    });
  });

  test('leaves no process and no file when it is closed', async () => {
    await sh('true');
    launcher.close();
    await until(() => slotProcessesUnder(site.folder).length === 0);
    expect(readdirSync(site.path('slots'))).toEqual([]);
  });
});
