import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { startGateway } from '../support/gateways.js';
import { needs } from '../support/needs.js';
import { isAlive, residentBytes } from '../support/processes.js';
import { Relay } from '../support/relay.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite((site) => site.startController());
const MB = 1024 * 1024;

test('a collector that answers 503, loses acknowledgements and restarts still gets each byte once', async () => {
  const answers = [];
  const script = [503, 'lose-answer', 'pass', 'lose-answer', 503, 'pass'];
  const onRequest = ({ url }) =>
    url.endsWith('/logs') ? answers[answers.push(script[answers.length] ?? 'pass') - 1] : undefined;
  await site.startAgent('A1', [], await startGateway(site, { onRequest }));
  const data = randomBytes(3 * MB);
  const [job] = await site.submit([
    {
      run: `head -c ${2 * MB} data; ${site.gate('go')}; tail -c ${MB} data`,
      cwd: site.folder,
      stdin: { file: site.write('data', data) },
    },
  ]);
  await until(() => answers.length > script.length);
  await site.controller.stop('SIGKILL');
  site.open('go');
  await site.startController();
  await site.reaches(job, 'SUCC');
  expect((await site.output(job)).equals(data)).toBe(true);
});

for (const how of ['SIGTERM', 'SIGKILL']) {
  test(`5 MB with no final newline is byte-identical when the agent gets ${how} as the job exits`, async () => {
    const agent = await site.startAgent('A1');
    const data = Buffer.concat([randomBytes(5 * MB), Buffer.from('end')]);
    const [job] = await site.submit([{ run: `cat ${site.write('data', data)}; kill -${how.slice(3)} ${agent.pid}` }]);
    await agent.ended;
    await site.startAgent('A1');
    expect(await site.reaches(job, 'SUCC', 'ABEND', 'LOST')).toMatchObject({ status: 'SUCC', logBytes: data.length });
    expect((await site.output(job)).equals(data)).toBe(true);
    expect(site.stdlists('A1')[0].match(/= Exit Status/g)).toHaveLength(1);
  });
}

needs('linux')('100 MB with no newline to a slow collector leaves memory flat and other jobs unaffected', async () => {
  const relay = await Relay.before(site);
  const agent = await site.startAgent('A1', [], relay);
  await site.run({ run: 'head -c 1000000 /dev/zero' });
  const before = residentBytes(agent.pid);
  relay.bytesPerSecond = MB;

  const [large] = await site.submit([{ run: `head -c ${100 * MB} /dev/zero` }]);
  await site.reaches(large, 'SUCC');
  expect((await site.run({ run: 'echo small' })).output).toBe('small\n');
  await site.agentIs('A1', true);
  expect(statSync(site.logFiles().find((path) => path.includes(large.id))).size).toBeLessThan(100 * MB);
  const backlogged = residentBytes(agent.pid);

  relay.bytesPerSecond = Infinity;
  expect((await site.output(large)).equals(Buffer.alloc(100 * MB))).toBe(true);
  expect(Math.max(backlogged, residentBytes(agent.pid)) - before).toBeLessThan(40 * MB);
});

needs('linux')('a size cap is marked in the log, holds across a restart, and leaves the result alone', async () => {
  await site.startAgent('A1');
  const [submitted] = await site.submit([
    { run: `seq 100000; ${site.gate('go')}; seq 500 900; exit 0`, maxLogSize: '1KB' },
  ]);
  await site.prints(submitted, /log ends here/);
  await until(() => readdirSync(site.path('A1/slots')).some((name) => name.endsWith('.overflow')));
  const { pid } = await site.reaches(submitted, 'EXEC');
  await site.agents.A1.stop('SIGKILL');
  site.open('go');
  await until(() => !isAlive(pid));
  await site.startAgent('A1');
  const kept = Array.from({ length: 400 }, (_, line) => `${line + 1}\n`)
    .join('')
    .slice(0, 1024);
  const output = `${kept}\n[outrider: the log ends here, because it reached its limit of 1 KB]\n`;
  expect(await site.ended(submitted)).toMatchObject({
    status: 'SUCC',
    message: 'The log was cut short',
    output,
    logBytes: output.length,
  });
  expect(site.stdlists('A1')[0]).toContain(output);
});

test('a log that cannot be read for a while is not taken for empty, and holds up no other', async () => {
  const agent = await site.startAgent('A1');
  const [job] = await site.submit([{ run: `${site.gate('go')}; echo kept` }]);
  await site.reaches(job, 'EXEC');
  await site.controller.stop();
  site.open('go');
  await until(() => site.stdlists('A1')[0].includes('Exit Status'));
  renameSync(site.path('A1/stdlist'), site.path('away'));
  await site.startController();
  await agent.until(() => agent.stderr.includes('Cannot read a log'));
  expect((await site.run({ run: 'echo other' })).output).toBe('other\n');
  rmSync(site.path('A1/stdlist'), { recursive: true });
  renameSync(site.path('away'), site.path('A1/stdlist'));
  expect((await site.ended(job)).output).toBe('kept\n');
});

test("a running job's log that is deleted on the controller is sent again", async () => {
  await site.startAgent('A1');
  const [job] = await site.submit([{ run: `echo one; ${site.gate('go')}; echo two` }]);
  await site.prints(job, /one/);
  rmSync(site.path('controller/logs'), { recursive: true });
  site.open('go');
  expect((await site.ended(job)).output).toBe('one\ntwo\n');
});

test('Latin-2 bytes are preserved, and shown by the declared encoding', async () => {
  await site.startAgent('A1');
  const file = site.workloadFile([{ name: 'J', run: "printf '\\243\\363d\\274\\n'", encoding: 'latin2' }]);
  expect((await site.cli('submit', file, '--logs')).stdout).toContain('J | Łódź\n');
  const [{ id }] = await site.api('GET', '/jobs');
  expect((await site.cli('logs', id, '--raw')).bytes).toEqual(Buffer.from([0xa3, 0xf3, 0x64, 0xbc, 10]));
  expect((await site.cli('logs', id)).stdout).toContain('\nŁódź\n');
  expect([
    (await site.cli('logs', id, '--json')).json.output,
    (await site.cli('run', file, '--json')).json.jobs[0].output,
  ]).toEqual(['Łódź\n', 'Łódź\n']);
});

test('a UTF-8 character that is split over two writes arrives whole', async () => {
  await site.startAgent('A1');
  const submit = site.start([
    'submit',
    site.workloadFile([
      { name: 'J', run: `printf '5 \\342\\202'; ${site.gate('go')}; printf '\\254\\n'`, encoding: 'utf-8' },
    ]),
    '--logs',
  ]);
  const [job] = await until(
    async () => (await site.api('GET', '/jobs?status=EXEC')).length > 0 && site.api('GET', '/jobs'),
  );
  const follower = site.start(['logs', job.id, '--follow']);
  await until(async () => (await site.output(job)).length === 4 && follower.stdout.endsWith('5 '));
  site.open('go');
  expect((await submit.ended).stdout).toContain('J | 5 €\n');
  expect((await follower.ended).stdout).toContain('\n5 €\n');
});

test('a secret printed byte by byte, with a restart and a change of the secret halfway, is masked everywhere', async () => {
  const secret = 'Tr0ub4dor&3-correct-horse';
  const setSecret = (input) => site.start(['secret', 'set', 'ledger', '--data', 'A1'], { input }).ended;
  const agent = await site.startAgent('A1', ['--log-level', 'debug']);
  await setSecret(secret);
  const spell = (range) => `for i in $(seq ${range}); do printf %s "$(printf %s "$PW" | cut -c "$i")"; done`;
  const [job] = await site.submit([
    {
      run: `printf 'is: '; ${spell('1 12')}; touch half; ${site.gate('go')}; ${spell('13 25')}; echo ' and more'; exit 1`,
      cwd: site.folder,
      secrets: { PW: 'ledger' },
    },
  ]);
  await site.prints(job, /is: /);
  await until(() => readdirSync(site.folder).includes('half'));
  await agent.stop('SIGKILL');
  await setSecret('another value');
  await site.startAgent('A1');
  site.open('go');
  expect((await site.ended(job)).output).toBe('is: *** and more\n');

  await until(() => readdirSync(site.path('A1/slots')).length === 0);
  const files = ['A1', 'controller'].flatMap((folder) =>
    readdirSync(site.path(folder), { recursive: true }).map((name) => site.path(folder, name)),
  );
  const everything = [
    ...files.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path, 'latin1')),
    JSON.stringify(await site.events()),
    agent.stderr,
    site.agents.A1.stderr,
  ];
  expect(everything.filter((text) => text.includes(secret.slice(0, 8)) || text.includes(secret.slice(-8)))).toEqual([]);
});
