import { existsSync, mkdirSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { ROOT } from '../support/command.js';
import { emulate, putObject } from '../support/emulation.js';
import { needs } from '../support/needs.js';
import { signal } from '../support/processes.js';
import { until } from '../support/until.js';
import { controllerAndAgent, expectRefusal, freshSite, sharedSite } from '../support/use-site.js';

const ibmi = (command, { with: settings, ...job } = {}) => ({ type: 'ibmi', with: { command, ...settings }, ...job });
const spooled = ({ output }) =>
  [...output.matchAll(/^----- (\w+), spooled file \d+ of job \d{6}\/(\S+) -----$/gm)].map(
    ([, file, job]) => `${job} ${file}`,
  );

function tools(site) {
  const root = () => site.path('A1/ibmi');
  return {
    put: (path, content) => putObject(root(), path, content),
    async cl(...commands) {
      const done = await emulate(root(), { source: commands.join('\n') });
      expect(done).toMatchObject({ code: 0 });
      return done.report;
    },
  };
}

describe("the definitions in IBM's manual", () => {
  const site = sharedSite(controllerAndAgent);
  const { put, cl } = tools(site);

  test('WRKOUTQ runs inside MONPROC, and its report has no job log', async () => {
    const job = await site.run(ibmi('WRKOUTQ OUTPUT(*PRINT)', { name: 'TEST_001', user: 'MINERMA' }));
    expect([job.status, job.returnCode, spooled(job)]).toEqual(['SUCC', 0, ['QMAESTRO/MONPROC QPRTSPLQ']]);
  });

  test('in extended mode it has the job and user given, or else those of the definition, and a job log', async () => {
    const run = (rest) =>
      site.run(ibmi(`SUBMIT: CMD(WRKOUTQ OUTPUT(*PRINT))\n${rest}`, { name: 'TEST_002', user: 'MINERMA' }));
    expect(spooled(await run('JOB(MYJOB) USER(PEPPE) '))).toEqual(['PEPPE/MYJOB QPRTSPLQ', 'PEPPE/MYJOB QPJOBLOG']);
    const job = await run('');
    expect(spooled(job)).toEqual(['MINERMA/TEST_002 QPRTSPLQ', 'MINERMA/TEST_002 QPJOBLOG']);
    expect((await site.events(`job=${job.id}`)).map(({ status }) => status).slice(-4)).toEqual([
      'INTRO',
      'WAIT',
      'EXEC',
      'SUCC',
    ]);
  });

  test('REPORTCL finds its programs only by one of the three remedies, or once QMAESTRO has their libraries', async () => {
    put('PEPPE.LIB/REPORTCL.PGM', 'CALL FIRST\nCALL SECOND');
    for (const path of ['PEPPE.LIB/FIRST.PGM', 'MINERMA.LIB/SECOND.PGM']) put(path, 'RETURN');
    await cl(
      ...['PEPPE', 'MINERMA'].flatMap((name) => [
        `CRTJOBD QGPL/${name}`,
        `CRTUSRPRF ${name} CURLIB(${name}) JOBD(${name})`,
      ]),
    );
    const submit = 'SUBMIT: CMD(CALL PGM(REPORTCL)) JOB(MYREPORT) JOBD(*USRPRF) JOBQ(QSYS/QSYSNOMAX) CURLIB(*USRPRF)';
    const statusOf = async (command) => (await site.run(ibmi(command, { name: 'TEST_003', user: 'PEPPE' }))).status;
    expect([await statusOf(`${submit} INLLIBL(*JOBD)`), await statusOf(`${submit} INLLIBL(PEPPE MINERMA)`)]).toEqual([
      'ABEND',
      'SUCC',
    ]);
    await cl('CHGJOBD QGPL/PEPPE INLLIBL(MINERMA)', 'CHGJOBD QGPL/MINERMA INLLIBL(PEPPE)');
    expect([
      await statusOf(`${submit} INLLIBL(*JOBD)`),
      await statusOf(`${submit} INLLIBL(*JOBD) USER(MINERMA)`),
    ]).toEqual(['SUCC', 'SUCC']);
    expect(await statusOf('CALL SECOND')).toBe('ABEND');
    await cl('CHGJOBD JOBD(QGPL/QMAESTRO) INLLIBL(QGPL MINERMA)');
    expect(await statusOf('CALL SECOND')).toBe('SUCC');
  });

  test('NOSTDLIST and LFTALOGS choose the spooled files', async () => {
    put('MSTRTEST.LIB/TESTONE.PGM', '#!/bin/sh\necho printed');
    const commands = ['CALL MSTRTEST/TESTONE', 'DSPLIBL', 'SUBMIT: CMD(WRKACTJOB)'];
    const files = (suffixes = []) =>
      Promise.all(
        commands.map(async (command, at) =>
          spooled(await site.run(ibmi(`${command} ${suffixes[at] ?? ''}`)))
            .join()
            .replace(/\S+?\/\S+ /g, ' ')
            .trim(),
        ),
      );
    const all = ['QPRINT', 'QPRTLIBL', expect.stringMatching(/QPJOBLOG/)];
    expect(await files()).toEqual(all);
    expect(await files(['NOSTDLIST:QPRINT', 'NOSTDLIST:QPRTLIBL', 'NOSTDLIST: QPDSPAJB, QPJOBLOG'])).toEqual([
      '',
      '',
      '',
    ]);
    await cl('ADDENVVAR ENVVAR(LFTALOGS) VALUE(NONE) LEVEL(*SYS)');
    expect(await files()).toEqual(['', '', '']);
    await cl("CHGENVVAR ENVVAR(LFTALOGS) VALUE('SPOOLS: QPRINT QPJOBLOG') LEVEL(*SYS)");
    expect(await files()).toEqual(['QPRINT', '', 'QPJOBLOG']);
    await cl("CHGENVVAR ENVVAR(LFTALOGS) VALUE('QPRINT') LEVEL(*SYS)");
    expect(await files()).toEqual(all);
  });

  test('submit: in small letters', async () => {
    await cl('CRTJOBD QGPL/TESTJOBD');
    const short = await site.run(ibmi('submit: job(testjob) cmd(dsplib lib(qtws))'));
    expect(short).toMatchObject({
      status: 'SUCC',
      output: expect.stringMatching(/QMAESTRO\/TESTJOB -----\nLibrary QTWS\n[^]*TWSEXEC +\*PGM/),
    });
    const long = await site.run(
      ibmi('submit: job(testjob) cmd(dsplib lib(qtws)) user(usera) jobd(qgpl/testjobd)', { user: 'userb' }),
    );
    expect(spooled(long)[0]).toBe('USERA/TESTJOB QPDSPLIB');
  });

  test('JAPJOB1 ends as it is told, with the severity as its exit status', async () => {
    const jobs = [
      "CALL QTWSTOOLS/JAPJOB1 PARM('1' '2')",
      "CALL QTWSTOOLS/JAPJOB1 PARM('0' '1')",
      "SUBMIT: CMD(CALL QTWSTOOLS/JAPJOB1 PARM('1' '0'))",
    ];
    const ended = await Promise.all(jobs.map((command) => site.run(ibmi(command))));
    expect(ended).toMatchObject([
      { status: 'ABEND', returnCode: 40 },
      { status: 'SUCC' },
      { returnCode: 40, output: expect.stringContaining('end code 20') },
    ]);
    expect(Date.parse(ended[0].endedAt) - Date.parse(ended[0].startedAt)).toBeGreaterThanOrEqual(2000);
  });

  test('TOUCH, CAT and RMDIR, and opens on a stream file and a database file', async () => {
    const opens = (path) => [{ path, test: '-e %p', interval: '100ms' }];
    const jobs = await site.submit([
      ibmi("CALL QTWSTOOLS/TOUCH PARM('/tmp/testfile')", { opens: opens('/QSYS.LIB/QGPL.LIB/QCLSRC.FILE') }),
      ibmi("CALL QTWSTOOLS/CAT PARM('/maestro/stdlist/2007.03.16/QMAESTRO')", {
        opens: opens('qsys.lib/qgpl.lib/later.file'),
      }),
      ibmi("submit: cmd(CALL PGM(QTWSTOOLS/RMDIR)\n PARM('/maestro/stdlist/2007.03.16')) USER(QMAESTRO)", {
        user: 'QMAESTRO',
        follows: ['J2'],
        opens: opens(site.folder),
      }),
    ]);
    await site.ended(jobs[0]);
    expect((await site.job(jobs[1])).status).toBe('HOLD');
    mkdirSync(site.path('A1/ibmi/maestro/stdlist/2007.03.16'));
    site.write('A1/ibmi/maestro/stdlist/2007.03.16/QMAESTRO', 'shown');
    await cl('CRTPF LATER RCDLEN(1)');
    expect(await site.settled(jobs)).toMatchObject(Array(3).fill({ status: 'SUCC' }));
    expect(String(await site.output(jobs[1]))).toMatch(/\nshown\n$/);
    expect(
      ['tmp/testfile', 'maestro/stdlist/2007.03.16'].map((path) => existsSync(site.path('A1/ibmi', path))),
    ).toEqual([true, false]);
  });

  test('USERRC overrides the exit code, and JOBMANRC turns the codes into SUCC and ABEND', async () => {
    put('QGPL.LIB/ENDS.PGM', '#!/bin/sh\necho "$2" >"$IBMI_RESULT"; exit "$1"');
    const commands = [
      "CALL ENDS (0 'A=')",
      "CALL ENDS (12 'A=')",
      "CALL ENDS (1 'USERRC=1240')",
      "CALL ENDS (0 'RETCODE=1')",
      "CALL ENDS (0 'RETCODE=2')",
      'DLTF NONE',
    ];
    const results = async () =>
      (await Promise.all(commands.map((command) => site.run(ibmi(command))))).map(
        (job) => `${job.status} ${job.returnCode}`,
      );
    expect(await results()).toEqual(['SUCC 0', 'ABEND 12', 'ABEND 1240', 'SUCC 0', 'SUCC 0', 'ABEND 40']);
    put(
      'QTWS.LIB/JOBMANRC.CLP',
      `PGM (&COMMAND &LENGTH)
      DCL &COMMAND *CHAR 4098
      DCL &LENGTH *CHAR 4
      DCL &RESULT *CHAR 20
      CALL QTWS/TWSEXEC (&COMMAND &LENGTH &RESULT)
      SNDMSG ('Result' |> &RESULT) TOUSR(*SYSOPR)
      IF (%SST(&RESULT 1 7) = 'CPF0000' *AND %SST(&RESULT 8 4) <= '0001' *AND %SST(&RESULT 12 4) = '0000') RETURN
      SNDPGMMSG MSGID(CPF0006) MSGF(QCPFMSG) MSGTYPE(*ESCAPE)`,
    );
    expect(await results()).toEqual(['SUCC 0', 'ABEND 12', 'ABEND 1240', 'SUCC 0', 'ABEND 30', 'ABEND 30']);
    expect((await cl('DSPMSG QSYSOPR')).match(/(?<=Result )\w+/g).sort()).toEqual([
      'CPF000000000000',
      'CPF000000000012',
      'CPF000000001240',
      'CPF000000010000',
      'CPF000000020000',
      'CPF210500000000',
    ]);
    await cl('DLTPGM QTWS/JOBMANRC');
  });

  test('what extended mode refuses is FAIL, by name, and a syntax error has its place', async () => {
    for (const parameter of ['HOLD(*NO)', 'SCDDATE(*MONTHEND)', 'scdtime(1200)', 'MSGQ(QSYSOPR)']) {
      const message = expect.stringContaining(`parameter ${parameter.split('(')[0].toUpperCase()} is not allowed`);
      expect(await site.run(ibmi(`SUBMIT: CMD(DSPLIBL) ${parameter}`))).toMatchObject({
        status: 'FAIL',
        returnCode: null,
        message,
      });
    }
    await cl('CRTUSRPRF LOCKED STATUS(*DISABLED)');
    const jobs = [
      ibmi('SUBMIT: CMD(DSPLIBL) JOBQ(NONE)'),
      ibmi("SUBMIT: CMD(SNDMSG 'a)"),
      ibmi('DSPLIBL)'),
      ibmi('DSPLIBL', { user: 'LOCKED' }),
      ibmi('DSPLIBL', { user: 'nobody' }),
    ];
    const said = (status, text) => ({ status, message: expect.stringContaining(text) });
    expect(await Promise.all(jobs.map((job) => site.run(job)))).toMatchObject([
      ...[said('FAIL', 'no job queue NONE'), said('FAIL', 'line 1, column 20'), said('ABEND', 'line 1, column 8')],
      ...[said('FAIL', 'LOCKED is disabled'), said('FAIL', 'use with.profile')],
    ]);
  });

  test('FILEWATCH: has its own ranges, defaults and endings', async () => {
    const watch = (parameters) => ibmi(`FILEWATCH: ${parameters}`);
    const missing = (rest) => site.run(watch(`FILE(QSYS.LIB/NO.LIB) Deadline(3600) ${rest}`));
    const rests = [
      'cond(wdl)',
      'COND(WMR)',
      'COND(wmc) RETCODE(256)',
      'COND(wmrc) RETCODE(11)',
      'COND(wcr) INTERVAL(4)',
      'COND(wcr) RETCODE(10)',
      'COND (wcr)',
      '',
    ];
    expect((await Promise.all(rests.map(missing))).map(({ status, returnCode }) => returnCode ?? status)).toEqual([
      0,
      20,
      256,
      11,
      'FAIL',
      'FAIL',
      'FAIL',
      'FAIL',
    ]);

    await cl('CRTLIB W', 'CRTPF W/F RCDLEN(9)', 'CRTPF W/OLD RCDLEN(9)');
    const places = {
      'qsys.lib/w.lib/f.file': 'wmr',
      'QSYS.LIB/W.LIB/F.FILE/NEW.MBR': 'wcr',
      '/QSYS.LIB/W.LIB/OLD.FILE': 'wdl',
      '/tmp/made (1)': 'wcr',
      [site.path('arrived')]: 'wcr',
    };
    const jobs = await site.submit(
      Object.entries(places).map(([path, condition]) =>
        watch(`COND(${condition}) FILE(${path}) DEADLINE(900) INTERVAL(5)`),
      ),
    );
    for (const job of jobs) await site.reaches(job, 'EXEC');
    expect((await site.api('GET', '/agents'))[0].running).toBe(0);
    await cl('ADDPFM W/F NEW', 'DLTF W/OLD', "CALL QTWSTOOLS/TOUCH '/tmp/made (1)'");
    site.open('arrived');
    expect(await site.settled(jobs)).toMatchObject(Array(5).fill({ status: 'SUCC' }));
  });

  test('child jobs are followed, with the local data area and values as text, unless the job says otherwise', async () => {
    put(
      'QGPL.LIB/PARENT.PGM',
      "DCL &A *CHAR 30 'it''s) JOBQ(NONE'\nCHGDTAARA *LDA 'lda'\nSBMJOB CMD(CALL CHILD PARM(&A)) JOB(KID)",
    );
    put('QGPL.LIB/CHILD.PGM', '#!/bin/sh\necho "$1 $(head -c 3 "$IBMI_LDA")"; exit 1');
    const commands = [
      'CALL PARENT',
      'SUBMIT: CMD(CALL PARENT)',
      'CALL PARENT :NOCHILDS',
      'SBMJOB CMD(CALL CHILD)',
      'SBMJOB CMD(CALL CHILD):CHILDS',
    ];
    const jobs = await Promise.all(commands.map((command) => site.run(ibmi(command))));
    expect(jobs.map(({ status }) => status)).toEqual(['ABEND', 'ABEND', 'SUCC', 'SUCC', 'ABEND']);
    expect(jobs[0]).toMatchObject({
      message: expect.stringMatching(/Child job \d{6}\/QMAESTRO\/KID ended/),
      output: expect.stringContaining("it's) JOBQ(NONE lda\n"),
    });
    await until(async () => !/JOBQ|ACTIVE/.test(await cl('WRKSBMJOB')));
  });

  test('kill and timeout end a loop, a waiting job and their children', async () => {
    await cl('CRTJOBQ HELD', 'HLDJOBQ HELD');
    const jobs = await site.submit([
      {
        type: 'ibmi',
        with: { source: 'SBMJOB CMD(DLYJOB 600) JOBQ(QSYSNOMAX)\nL: GOTO L' },
        timeout: '3s',
        killGrace: '10m',
      },
      ibmi('SUBMIT: CMD(DSPLIBL) JOBQ(HELD)', { killGrace: '10m' }),
    ]);
    await site.reaches(jobs[1], 'WAIT');
    await site.api('POST', `/jobs/${jobs[1].id}/kill`);
    expect(await site.settled(jobs)).toMatchObject([{ reason: 'timeout' }, { reason: 'killed', startedAt: null }]);
    expect(await cl('WRKACTJOB')).not.toContain('DLYJOB');
  });

  needs('linux', 'bwrap')('a job obeys its permissions', async () => {
    const job = (permissions) =>
      site.run({
        type: 'ibmi',
        with: { source: `SBMJOB CMD(QSH 'cat ${site.write('note', 'REACHED')}')` },
        permissions,
      });
    expect((await job({})).output).not.toContain('REACHED');
    expect(await job({ read: [site.path('note')] })).toMatchObject({
      status: 'SUCC',
      output: expect.stringContaining('REACHED'),
    });
  });
});

describe.each([[[]], [['--fault-tolerant']]])('an agent started with %j', (flags) => {
  const site = freshSite(async (site) => {
    await site.startController();
    await site.startAgent('A1', flags);
  });
  const { put, cl } = tools(site);
  const restart = async () => (await site.agents.A1.stop('SIGKILL')) && site.startAgent('A1');

  test('shows three jobs on a held queue as WAIT, and runs them one at a time by priority, across restarts', async () => {
    put(
      'QGPL.LIB/WORK.PGM',
      `#!/bin/sh\necho "$1(" >>${site.path('order')}; ${site.gate('go')}; sleep 0.3; echo ")" >>${site.path('order')}`,
    );
    await cl('CRTJOBQ QGPL/NIGHT', 'ADDJOBQE SBSD(QBATCH) JOBQ(NIGHT) MAXACT(1)', 'HLDJOBQ NIGHT');
    const jobs = await site.submit(
      [7, 2, 5].map((priority) => ibmi(`SUBMIT: CMD(CALL WORK 'p${priority}') JOBQ(NIGHT) JOBPTY(${priority})`)),
      { workstation: 'A1' },
    );
    for (const job of jobs) await site.reaches(job, 'WAIT');
    await restart();
    expect(await site.job(jobs[0])).toMatchObject({
      status: 'WAIT',
      waitingFor: [{ text: expect.stringContaining('job queue QGPL/NIGHT') }],
    });
    expect((await site.cli('cl', '--data', 'A1', 'RLSJOBQ NIGHT')).code).toBe(0);
    await site.reaches(jobs[1], 'EXEC');
    await restart();
    expect((await site.jobs()).map(({ status }) => status)).toEqual(['WAIT', 'EXEC', 'WAIT']);
    site.open('go');
    expect(await site.settled(jobs)).toMatchObject(Array(3).fill({ status: 'SUCC', attempt: 1 }));
    expect(site.read('order').replaceAll('\n', '')).toBe('p2()p5()p7()');
  });

  test('shows inquiries to the operator, and passes the replies on', async () => {
    const source = "DCL &R *CHAR 1\nSNDUSRMSG 'Go on?' VALUES(Y N) MSGRPY(&R)\nDLTF NONE\nQSH ('echo got' |> &R)";
    const [job] = await site.submit([{ type: 'ibmi', with: { source, unmonitored: 'wait' } }], { workstation: 'A1' });
    const answer = async (question, reply) => {
      await until(async () =>
        (await site.api('GET', '/prompts')).some(({ kind, text }) => kind === 'inquiry' && question.test(text)),
      );
      if (reply === 'y') await restart();
      expect((await site.cli('reply', job.id, reply)).code).toBe(0);
    };
    await answer(/^Go on\?/, 'maybe');
    await answer(/MAYBE is not a valid reply/, 'y');
    await answer(/^CPA0701 CPF2105 received by J1 at line 3/, 'I');
    expect(await site.ended(job)).toMatchObject({ status: 'SUCC', output: expect.stringContaining('got Y\n') });
    expect(await site.api('GET', '/prompts')).toEqual([]);
  });
});

describe('with no daemon', () => {
  const site = freshSite();

  test('a job that dies while it is active frees its queue', async () => {
    const first = site.start([
      'cl',
      '--data',
      'A1',
      `SUBMIT: CMD(QSH 'echo >${site.path('begun')}; until [ -e ${site.path('go')} ]; do sleep 0.05; done')`,
    ]);
    await until(() => site.read('begun'));
    const second = site.start(['cl', '--data', 'A1', 'SUBMIT: CMD(DSPLIBL)']);
    await until(async () => (await tools(site).cl('WRKJOBQ QBATCH')).includes('JOBQ'));
    signal(first.pid);
    expect((await second.ended).code).toBe(0);
    site.open('go');
    await first.ended;
  });

  test('the month-end example closes a period and prints its report', async () => {
    const { jobs } = (await site.cli('run', `${ROOT}examples/month-end.yaml`, '--json')).json;
    expect(jobs.map(({ status }) => status)).toEqual(['SUCC', 'SUCC', 'SUCC']);
    expect(jobs[1].output).toMatch(
      /MONTHEND, spooled file[^]*Payroll +-7450.50[^]*Period 202701 closed with a total of 1868.25/,
    );
    expect(jobs[2].output).toContain('202702');
  });

  test('cl runs a command or a source, however it was saved, and checks one', async () => {
    const source =
      "PGM (&A)\nDCL &A *CHAR 9\nDCL &R *CHAR 3\nSNDUSRMSG 'Sure?' MSGRPY(&R)\nSNDPGMMSG ('é' |> &A |> &R)\nSNDDST\nCPYF A B INCCHAR(X)\n";
    for (const bytes of [
      source,
      Buffer.from(`\ufeff${source.replaceAll('\n', '\r\n')}`, 'utf16le'),
      Buffer.from(source, 'latin1'),
    ]) {
      const ran = await site.start(['cl', '--file', site.write('p.clp', bytes), 'Word'], { input: 'yes\n' }).ended;
      expect(ran).toMatchObject({
        code: 40,
        stdout: 'é Word YES\n',
        stderr: expect.stringContaining('Command SNDDST is not supported'),
      });
    }
    const checked = await site.cli('cl', '--file', 'p.clp', '--check');
    expect(checked).toMatchObject({
      code: 1,
      stdout: 'p.clp:6:1: Command SNDDST is not supported\np.clp:7:10: Parameter INCCHAR of CPYF is not supported\n',
    });
    expect(await site.cli('cl', 'DSPLIBL')).toMatchObject({ code: 0, stdout: expect.stringMatching(/QGPL +USR/) });
    expectRefusal(
      await site.cli('cl', '--file', site.write('bad.clp', 'PGM\n  IF (1 = 1 RETURN')),
      /bad.clp:2:6: this parenthesis is not closed/,
    );
  });
});
