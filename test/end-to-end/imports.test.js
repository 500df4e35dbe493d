import { userInfo } from 'node:os';
import { describe, expect, test } from '@jest/globals';
import { ROOT } from '../support/command.js';
import { needs } from '../support/needs.js';
import { until } from '../support/until.js';
import { controllerAndAgent, expectRefusal, sharedSite } from '../support/use-site.js';

const EXAMPLE = `${ROOT}examples/composer.txt`;
const site = sharedSite(controllerAndAgent);
const outputs = (jobs) => Promise.all(jobs.map(async (job) => (await site.ended(job)).output));
const submit = async (stream, more) => (await site.api('POST', '/occurrences', { stream, ...more })).jobs;
const applied = async (name, text, ...args) => {
  const { code, stderr } = await site.cli('apply', site.write(name, text), ...args);
  expect([code, code && stderr]).toEqual([0, 0]);
};

describe('composer files', () => {
  test('run here as they are, under another user', async () => {
    const { json, stderr } = await site.cli('run', EXAMPLE, '--map', `batch=${userInfo().username}`, '--json');
    expect(json.jobs).toMatchObject([
      { name: 'COUNT', status: 'SUCC', returnCode: 4, output: 'Counting in Zürich\n', properties: { rows: '0' } },
      { name: 'NO_DATA', status: 'SUCC', output: expect.stringMatching(/^0 rows on \d{8}\n$/) },
    ]);
    expect(stderr).toMatch(/composer.txt:22:2: kept: TASKTYPE has no effect/);
    expectRefusal(await site.cli('check', EXAMPLE, '--map', 'LNX2=A1'), /no workstation or user is called "LNX2"/);
  });

  test('are applied one by one, and a changed job or variable reaches the streams that use it', async () => {
    const stream = 'SCHEDULE A1#DAILY ON EVERYDAY AT 2359 +2 DAYS : SAY END\nSCHEDULE A1#NOW : SAY END';
    expectRefusal(await site.cli('apply', site.write('streams.txt', stream)), /the job "A1#SAY" is not defined/);
    await applied('jobs.txt', '$JOBS A1#SAY DOCOMMAND "echo ^A^ ^B^ \\^A\\^"\n$PARM A "one"');
    await applied('streams.txt', stream);
    const [{ occurrence: before }] = await site.jobs('stream=DAILY&planned=true');
    await applied('parms.txt', '$PARM B "two"');
    expect(await outputs(await submit('A1#NOW'))).toEqual(['one two ^A^\n']);
    expect(await outputs(await submit('NOW', { variables: { A: 'mine' } }))).toEqual(['mine two ^A^\n']);
    expect(
      (await site.events()).filter(({ type, occurrence }) => type === 'occurrence.withdrawn' && occurrence === before),
    ).toHaveLength(1);
    expectRefusal(await site.cli('apply', '--delete-other', 'template=A1#SAY'), /the job "A1#SAY" is not defined/);
    expect((await site.cli('export', '--format', 'composer')).stdout).toMatch(
      / B "two"[^]*\$JOBS\nA1#SAY\n[^]*SCHEDULE A1#DAILY/,
    );
  });

  test('with streams of one name neither replace each other nor are stored twice', async () => {
    const [first, second] = ['X', 'Y'].map((workstation) => `SCHEDULE ${workstation}#SAME : END\n`);
    await applied('x.txt', first);
    await applied('y.txt', second, '--map', 'Y=A1');
    await applied('y.txt', second);
    const { json } = await site.cli('apply', site.write('both.txt', first + second), '--json');
    expect(json.changes.map(({ action, name }) => `${action} ${name}`)).toEqual(['unchanged SAME', 'unchanged Y#SAME']);
  });

  test("give a fault-tolerant agent its run cycle's values, which it uses with the controller away", async () => {
    await site.startAgent('FT', ['--fault-tolerant']);
    const tables = [
      { name: 'CYCLE', variables: { WHO: 'cycle' } },
      { name: 'OWN', variables: { WHO: 'stream', WHAT: 'own' } },
    ];
    const jobs = [{ name: 'J', run: `echo ^WHO^ \${WHAT} >>${site.path('said')}`, substitute: true }];
    await site.apply({
      tables,
      streams: [
        { name: 'KEPT', workstation: 'FT', table: 'OWN', runCycles: [{ cron: '* * * * * *', table: 'CYCLE' }], jobs },
      ],
    });
    await until(() => site.read('said'));
    await site.controller.stop('SIGKILL');
    const said = site.read('said').length;
    await until(() => site.read('said').length > said + 10);
    expect(new Set(site.read('said').trim().split('\n'))).toEqual(new Set(['cycle own']));
    await site.agents.FT.stop();
    await site.startController();
  });
});

describe('values', () => {
  const HOSTILE = `a "b" '$(touch pwned)' ^X^ \${tws.job.name}\nc`;

  test('reach a native job through its environment, as they are', async () => {
    await site.apply({ tables: [{ name: 'T', variables: { DIR: HOSTILE } }] });
    const envFrom = { SET: 'job:J1.text', OUT: 'job:J1.stdlist', DIR: 'dir', ME: 'tws.job.name' };
    site.write('set.sh', 'jobprop text early; jobprop text "$OWN"; echo printed');
    const jobs = await site.submit(
      [
        { run: `sh ${site.path('set.sh')}` },
        { run: 'printf "%s|" "$SET" "$OUT" "$DIR" "$ME" "^DIR^"', envFrom, follows: ['J1'] },
      ],
      { table: 'T', variables: { OWN: HOSTILE }, workstation: 'A1' },
    );
    expect((await outputs(jobs))[1]).toBe(`${HOSTILE}|printed|${HOSTILE}|J2|^DIR^|`);
  });

  needs('bwrap')('are set from inside a sandbox, with secrets masked', async () => {
    await site.start(['secret', 'set', 'key', '--data', 'A1'], { input: 'hunter2-hunter2' }).ended;
    const job = await site.run(
      { run: 'jobprop k "is $K"', secrets: { K: 'key' }, permissions: {} },
      { workstation: 'A1' },
    );
    expect(job.properties.k).toMatch(/^is (?!.*hunter)/);
  });

  test('that are missing or too large stop the job that needs them from starting', async () => {
    const jobs = await site.submit(
      [
        { run: 'for i in 1 2 3; do jobprop dir "$(printf %50000s x)"; done' },
        { run: 'echo rm -r ${job:J1.dir}/*', substitute: true, follows: ['J1'] },
      ],
      { workstation: 'A1' },
    );
    expect(await site.settled(jobs)).toMatchObject([
      { status: 'SUCC', message: expect.stringContaining('limit of 100 kB') },
      { status: 'FAIL', errorCode: 'OJCV', message: expect.stringContaining('has not set the property "dir"') },
    ]);
  });

  test("come from the agent's params, where a password is a masked secret", async () => {
    await site.cli('param', '--data', 'A1', '-c', 'password.anna', 'hunter2-hunter2');
    const jobs = await site.submit(
      [
        {
          run: 'param -c db.user anna && param -c f..x " a " && param "*.*.*" && param -fd "f..*" && ! param f..x 2>/dev/null',
        },
        {
          run: 'echo ${agent:db.user}; printf %s "${agent:password.${agent:db.user}}" | wc -c; echo ${password:A1#anna}',
          substitute: true,
          follows: ['J1'],
        },
      ],
      { workstation: 'A1' },
    );
    const [listed, used] = await outputs(jobs);
    expect(listed).toBe('f..x= a \ndb.user=anna\npassword.anna={encrypted}\n');
    expect(used).toMatch(/^anna\n15\n(?!.*hunter).+\n$/);
    expect(site.read('A1/ITA/cpa/config/jm_variables_files/jm_variables')).not.toContain('hunter');
  });
});

describe('a z-centric member', () => {
  const run = async (member, stream) =>
    (await site.settled(await site.submit([{ member }], { workstation: 'A1', ...stream })))[0];

  test('is tailored when it starts, with the member that it fetches and its JOBREC', async () => {
    site.write('COMMON', 'echo "$MODE in &SITE. on &OWSID."');
    const member = site.write(
      'pay.jcl',
      '//*%OPC SCAN\n//JOBREC\nENVVAR1(MODE=&MODE.)\n//END JOBREC\n//*%OPC FETCH MEMBER=COMMON\nexit 4\n',
    );
    const parms = site.write('parms.txt', '$PARM SITE "Oslo"');
    const { json } = await site.cli('run', member, '--with', parms, '--var', 'MODE=full', '--highrc', '4', '--json');
    expect(json.jobs).toMatchObject([
      { name: 'PAY', status: 'SUCC', returnCode: 4, output: 'full in Oslo on LOCAL\n' },
    ]);
  });

  test.each([
    [
      '//*%OPC SCAN\necho &NONE.',
      {},
      { status: 'FAIL', errorCode: 'OJCV', message: expect.stringMatching(/line 2.*NONE/) },
    ],
    ['//*%OPC SCAN\n//JOBREC\nJOBUSR(&OYY.\n//END JOBREC\ntrue', {}, { status: 'FAIL', errorCode: 'JCLI' }],
    ['//JOBREC\nWRKDIR(/no/such)\n//END JOBREC\ntrue', {}, { status: 'FAIL', errorCode: 'OSUB' }],
    ['//*%OPC SCAN\n//*%OPC NOP\nexit 1', {}, { status: 'SUCC', startedAt: null }],
    ['exit 8', { highestReturnCode: 4 }, { status: 'ABEND', errorCode: '0008' }],
    ['exit 12', { noError: ['J%.*.*.0010.TO.0019'] }, { status: 'SUCC', returnCode: 12 }],
  ])('%j with %j ends as z/OS would show it', async (member, stream, outcome) => {
    expect(await run(member, stream)).toMatchObject(outcome);
  });
});
