import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { get } from 'node:https';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { pack } from 'tar-stream';
import { until } from '../support/until.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite(async (site) => {
  await site.startController(['--tls']);
  await site.startAgent('A1');
});

const restore = (file, ...args) => site.cli('restore', file, '--data', 'controller', ...args);

test('a backup taken under load restores onto an empty host: jobs, logs, definitions, keys and agents', async () => {
  const data = randomBytes(300_000);
  const [large, small] = [
    await site.run({ with: { program: 'cat', args: [site.write('data', data)] } }),
    await site.run({ run: 'echo small' }),
  ];
  await site.cli(
    'apply',
    site.workloadFile([{ name: 'PAY', run: 'echo paid >>paid', cwd: site.folder }], { name: 'PAYROLL' }),
  );
  await site.cli('submit', 'PAYROLL', '--key', 'march', '--wait');
  const load = await site.submit(Array(300).fill({ run: 'echo "$OUTRIDER_JOB_ID" | tee -a load', cwd: site.folder }));
  expect((await site.cli('backup', 'b.tgz', '--json')).json).toEqual({
    file: site.path('b.tgz'),
    bytes: statSync(site.path('b.tgz')).size,
  });
  expect(statSync(site.path('b.tgz')).mode & 0o077).toBe(0);
  await site.settled(load);
  const { url } = site.profile;
  await site.controller.stop('SIGKILL');
  renameSync(site.path('controller'), site.path('burnt'));

  expect((await restore('b.tgz')).code).toBe(0);
  await site.startController(['--tls'], { listen: new URL(url).host });
  await site.agentIs('A1', true);
  expect([(await site.output(large)).equals(data), String(await site.output(small))]).toEqual([true, 'small\n']);
  expect((await site.cli('submit', 'PAYROLL', '--key', 'march', '--json')).json.repeated).toBe(true);
  await site.cli('release', load[0].occurrence);
  expect((await site.settled(load)).filter(({ status }) => status !== 'SUCC')).toEqual([]);
  expect([site.read('paid'), site.read('load').trim().split('\n').sort()]).toEqual([
    'paid\n',
    load.map(({ id }) => id).sort(),
  ]);
  expect(String(await site.output(load.at(-1)))).toBe(`${load.at(-1).id}\n`);
});

test('after a restore, a job that was running gets its true result, and one that was waiting is held', async () => {
  const jobs = await site.submit([
    { run: `echo before; ${site.gate('go')}; echo after` },
    { run: 'echo run >>runs', cwd: site.folder, follows: ['J1'] },
  ]);
  await site.prints(jobs[0], /before/);
  await site.cli('backup', 'b.tgz');
  site.open('go');
  await site.settled(jobs);
  expectRefusal(await restore('b.tgz', '--replace'), /Another controller/);
  await site.controller.stop();
  expectRefusal(await restore('b.tgz'), /already holds a controller's store/, /--replace/);

  const { json } = await restore('b.tgz', '--replace', '--json');
  expect([json.heldJobs, readdirSync(json.replaced)]).toEqual([
    1,
    expect.arrayContaining(['controller.db', 'logs', 'tls']),
  ]);
  await site.startController();
  expect(await site.ended(jobs[0])).toMatchObject({ status: 'SUCC', output: 'before\nafter\n' });
  expect([await site.job(jobs[1]), site.read('runs')]).toMatchObject([{ status: 'HOLD', held: true }, 'run\n']);
});

test('a kill that is asked for after a restore, before the agent is back, reaches the job', async () => {
  const [job] = await site.submit([{ run: 'sleep 600' }]);
  await site.reaches(job, 'EXEC');
  await site.cli('backup', 'b.tgz');
  await Promise.all([site.agents.A1.stop(), site.controller.stop()]);
  await restore('b.tgz', '--replace');
  await site.startController();
  await site.cli('kill', job.id);
  await site.startAgent('A1');
  expect((await site.ended(job)).reason).toBe('killed');
});

test('a download that is broken off does not stand in the way of the next backup', async () => {
  await site.run({ with: { program: 'cat', args: [site.write('data', randomBytes(20_000_000))] } });
  const { url, ca, token } = site.profile;
  const [response] = await once(
    get(`${url}/api/v1/backup`, { ca, headers: { authorization: `Bearer ${token}` } }),
    'response',
  );
  expectRefusal(await site.cli('backup', 'b.tgz'), /Another backup is being made/);
  response.destroy();
  await until(async () => (await site.cli('backup', 'b.tgz')).code === 0);
});

test('a backup that is cut short, damaged, foreign or from a newer version is refused, and nothing changes', async () => {
  await site.cli('backup', 'b.tgz');
  await site.controller.stop();
  const [whole, store] = [readFileSync(site.path('b.tgz')), readFileSync(site.path('controller/controller.db'))];
  const archive = async (entries) => {
    const tar = pack();
    for (const [name, content] of Object.entries(entries)) tar.entry({ name }, content);
    tar.finalize();
    const chunks = [];
    for await (const chunk of tar) chunks.push(chunk);
    return gzipSync(Buffer.concat(chunks));
  };
  const cases = [
    [whole.subarray(0, whole.length - 6), /unexpected end/],
    [Buffer.concat([whole.subarray(0, -8), Buffer.alloc(4), whole.subarray(-4)]), /incorrect data check/],
    ['streams: []', /Cannot restore/],
    [await archive({ 'manifest.json': '{"format":1}', '../escaped': 'x' }), /it holds "..\/escaped"/],
    [await archive({ 'manifest.json': '{"format":99}' }), /format 99, from a newer Outrider/],
  ];
  for (const [content, cause] of cases)
    expectRefusal(await restore(site.write('bad.tgz', content), '--replace'), cause, /Nothing was changed/);
  expectRefusal(await restore('missing.tgz', '--replace'), /no such file/);
  expect([
    readFileSync(site.path('controller/controller.db')).equals(store),
    existsSync(site.path('controller/escaped')),
  ]).toEqual([true, false]);
});
