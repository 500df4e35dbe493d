import { existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { needs } from '../support/needs.js';
import { until } from '../support/until.js';
import { expectRefusal, freshSite, sharedSite } from '../support/use-site.js';

const sandboxed = needs('linux', 'bwrap');
const NO_BUBBLEWRAP = { env: { PATH: '/nowhere' } };
const denied = (text) => ({
  status: 'FAIL',
  reason: 'denied',
  returnCode: null,
  message: expect.stringContaining(text),
});

describe('under a host policy', () => {
  const site = sharedSite(async (site) => {
    for (const name of ['in/private', 'out', 'other']) mkdirSync(site.path(name), { recursive: true });
    for (const name of ['in/a', 'in/private/a', 'other/a']) site.write(name, 'text\n', { mode: 0o755 });
    symlinkSync('../other', site.path('in/link'));
    const permissions = {
      ...{ read: [site.path('in')], write: [site.path('out')], net: ['*.corp.test:443', '10.0.0.0/8'], env: ['APP_*'] },
      ...{ run: ['sh', 'cat'], deny: { read: [site.path('in/private')], net: ['10.9.0.0/16'] } },
    };
    site.write(
      'policy.json',
      JSON.stringify({ types: ['native', 'filewatch'], permissions, limits: { fileSize: '1KB' } }),
    );
    await site.startController();
    // It is remembered.
    await (await site.startAgent('A1', ['--policy', 'policy.json'])).stop();
    await site.startAgent('A1');
  });
  const run = (job) => site.run({ cwd: site.folder, ...(job.with ? {} : { run: 'echo ran' }), ...job });

  for (const [what, job, rule] of [
    ['no sandbox', {}, '"sandbox" is required'],
    ['another folder', { permissions: { read: ['other'] } }, '"permissions.read" does not include other'],
    ['the folder above', { permissions: { read: ['in/..'] } }, '"permissions.read"'],
    ['a link that leads out', { permissions: { read: ['in/link'] } }, '"permissions.read" does not include in/link'],
    ['a denied folder', { permissions: { read: ['in/private/a'] } }, '"permissions.deny.read" forbids'],
    ['to write what may be read', { permissions: { write: ['in'] } }, '"permissions.write"'],
    ['every port', { permissions: { net: ['a.corp.test'] } }, '"permissions.net" does not include a.corp.test'],
    ['all the network', { permissions: { net: true } }, '"permissions.net"'],
    ['a denied address', { permissions: { net: ['10.9.1.1:80'] } }, '"permissions.deny.net" forbids 10.9.1.1:80'],
    ['more variables', { permissions: { env: ['AP*'] } }, '"permissions.env"'],
    ['another program', { permissions: { run: ['ls'] } }, '"permissions.run" does not include ls'],
    ['every program', { permissions: { run: true } }, '"permissions.run"'],
    ['another program as its own', { with: { program: 'other/a' }, permissions: {} }, '"permissions.run"'],
    ['another file as its input', { stdin: { file: 'other/a' }, permissions: {} }, '"permissions.read"'],
    ['a higher limit', { permissions: {}, limits: { fileSize: '1MB' } }, '"limits.fileSize" is 1KB'],
    ['another type', { type: 'deno', with: { script: '1' } }, '"types" allows only native, filewatch'],
    ['to watch another folder', { type: 'filewatch', with: { path: 'other/*' } }, '"permissions.read"'],
    ['to watch what it is not granted', { type: 'filewatch', with: { path: 'in/a' }, permissions: {} }, 'not granted'],
  ]) {
    sandboxed(`a job that asks for ${what} is denied by name`, async () => {
      expect(await run(job)).toMatchObject({ ...denied(rule), output: '' });
    });
  }

  sandboxed("a job within it runs, with the policy's denials, programs and limits", async () => {
    const permissions = { read: ['in'], write: ['out'], net: ['a.corp.test:443', '10.1.0.0/16'], env: ['APP_X*'] };
    const job = await run({ run: 'cat in/a in/private/a; ls; cat /dev/zero >out/big', permissions });
    expect(job.output).toMatch(/^text\n.*Permission denied\n.*ls: not found/);
    expect(site.read('out/big')).toHaveLength(1024);
    const watch = await run({ type: 'filewatch', with: { path: 'in/**/a' } });
    expect(watch).toMatchObject({ status: 'SUCC', files: [site.path('in/a')] });
  });
});

describe('an agent', () => {
  const site = freshSite((site) => site.startController());

  test('with no bubblewrap on PATH refuses a job with permissions, gives the remedy, and does not run it', async () => {
    await site.startAgent('A1', [], NO_BUBBLEWRAP);
    const job = { run: `echo >${site.path('ran')}` };
    expect(await site.run({ ...job, permissions: { write: [site.folder] } })).toMatchObject(
      denied(process.platform === 'linux' ? 'or not on PATH. Install the package bubblewrap' : 'Use type: deno'),
    );
    expect(existsSync(site.path('ran'))).toBe(false);
    expect((await site.run(job)).status).toBe('SUCC');
  });

  sandboxed('in a pool gets only the jobs that it can confine, even while the one that can is away', async () => {
    await site.startAgent('PLAIN', ['--pool', 'P', '--slots', '100'], NO_BUBBLEWRAP);
    await (await site.startAgent('ABLE', ['--pool', 'P', '--slots', '1'])).stop();
    await site.agentIs('ABLE', false);
    const jobs = await site.submit([...Array(3).fill({ run: 'true', permissions: {} }), { run: 'true' }], {
      workstation: 'P',
    });
    expect(await site.ended(jobs[3])).toMatchObject({ status: 'SUCC', agent: 'PLAIN' });
    expect((await site.job(jobs[0])).waitingFor).toMatchObject([
      { text: 'an agent of P that has native, sandbox to come online' },
    ]);
    await site.startAgent('ABLE');
    expect((await site.settled(jobs)).slice(0, 3)).toMatchObject(Array(3).fill({ status: 'SUCC', agent: 'ABLE' }));
    const abilities = (await site.api('GET', '/agents')).map(({ name, abilities }) => [
      name,
      abilities.includes('sandbox'),
    ]);
    expect(Object.fromEntries(abilities)).toEqual({ ABLE: true, PLAIN: false });
  });

  needs('root')('refuses root, and users that its policy does not list', async () => {
    await site.startAgent('A1', ['--policy', site.write('policy.yaml', 'root: false\nusers: [root, nobody]\n')]);
    const jobs = await Promise.all([undefined, 'daemon', 'nobody'].map((user) => site.run({ run: 'id -un', user })));
    expect(await site.run({ type: 'filewatch', with: { path: site.path('policy.yaml') } })).toMatchObject(
      denied('"root" is false'),
    );
    expect(jobs).toMatchObject([
      denied('"root" is false'),
      denied('"users" allows only root, nobody'),
      { output: 'nobody\n' },
    ]);
  });

  test('does not start without the policy that it had, until it is told to forget it', async () => {
    await (await site.startAgent('A1', ['--policy', site.write('policy.yaml', 'types: [deno]')])).stop();
    rmSync(site.path('policy.yaml'));
    expectRefusal(
      await site.cli('agent', '--data', 'A1'),
      /Cannot use the policy .*policy.yaml: ENOENT/,
      /--no-policy/,
    );
    await site.startAgent('A1', ['--no-policy']);
    expect((await site.run({ run: 'true' })).status).toBe('SUCC');
  });

  test('with no bubblewrap still confines a deno job', async () => {
    await site.startAgent('A1', [], NO_BUBBLEWRAP);
    mkdirSync(site.path('in'));
    const [word, identity] = [site.write('in/word.json', '"REACHED"'), site.path('A1/identity.json')];
    const deno = (script, permissions, env) => site.run({ type: 'deno', with: { script }, permissions, env });
    const reads = (path) => `console.log(Deno.readTextFileSync('${path}'))`;
    const imports = (path) => `import x from '${path}' with { type: 'json' }; console.log(x)`;
    const refused = (text) => ({ status: 'ABEND', output: expect.stringMatching(text) });
    const all = { read: true };
    const jobs = await Promise.all([
      ...[deno(reads(word)), deno(reads(word), all), deno(reads(identity), all)],
      ...[deno(imports(word)), deno(imports(word), { read: [site.path('in')] }), deno(imports(identity), all)],
      ...[deno('1', { run: ['sh'] }), deno('1', {}, { LD_PRELOAD: 'x' }), deno('1', { read: ['/tmp/a,/etc'] })],
      deno('console.log(Deno.makeTempFileSync())'),
    ]);
    expect(jobs).toMatchObject([
      ...[refused(/--allow-read/), { output: '"REACHED"\n' }, refused(/NotCapable/)],
      ...[refused(/not-granted-for-reading/), { output: 'REACHED\n' }, refused(/not-granted-for-reading/)],
      ...[denied('Deno does not confine'), denied('LD_PRELOAD'), denied('has a comma'), { status: 'SUCC' }],
    ]);
    await until(() => !existsSync(jobs.at(-1).output.trim()));
  });
});

describe('a policy file', () => {
  const site = sharedSite();

  test.each([
    ['permisions: {}', /policy.yaml:1:1: unknown key "permisions"; the nearest valid key is "permissions"/],
    ['permissions:\n  read: [data]', /:2:10: "data" must be an absolute path/],
    ['permissions:\n  net: ["https://a.test/"]', /:2:9: .* is a URL/],
    ['types: [nativ]', /unknown job type "nativ". Did you mean "native"/],
    ['# nothing', /the file is empty/],
    ['root: nope', /"root" must be true or false/],
    ['root: false\n---\nroot: true', /:2:1: the file has a second document/],
  ])('with %j is refused', async (text, cause) => {
    expectRefusal(await site.cli('sandbox', '--policy', site.write('policy.yaml', text), '--', 'true'), cause);
  });

  sandboxed('is not moved by a link that a job could have made', async () => {
    for (const name of ['out', 'secret']) mkdirSync(site.path(name));
    symlinkSync('../secret', site.path('out/link'));
    const under = (permissions) => {
      const policy = site.write(
        'policy.json',
        JSON.stringify({ permissions: { write: [site.path('out')], ...permissions } }),
      );
      return site.cli('sandbox', '--policy', policy, '--allow-read=secret', '--', 'true');
    };
    expectRefusal(await under({ read: [site.path('out/link')] }), /"permissions.read" does not include secret/);
    expectRefusal(await under({ deny: { read: [site.path('out/link')] } }), /a link that jobs can change/);
  });

  test('is read as Windows saves it', async () => {
    site.write('policy.yaml', Buffer.from('\ufeffTypes: [Deno]\r\n', 'utf16le'));
    expectRefusal(await site.cli('sandbox', '--policy', 'policy.yaml', '--', 'true'), /"types" allows only Deno/);
  });
});
