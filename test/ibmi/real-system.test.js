import { mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { beforeEach, expect, test } from '@jest/globals';
import { ROOT } from '../support/command.js';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite(async (site) => {
  mkdirSync(site.path('pase'));
  for (const tool of ['system', 'qsh'])
    site.write(
      `pase/${tool}`,
      `#!/bin/sh\nexec '${process.execPath}' '${ROOT}test/support/pase-stand-in.js' '${site.path('state')}' ${tool} "$@"`,
      { mode: 0o755 },
    );
  await site.startController();
  await startAgent(site);
});
const startAgent = (site) => site.startAgent('A1', [], { env: { OUTRIDER_PASE_TOOLS: site.path('pase') } });
const setState = (state) => renameSync(site.write('next', JSON.stringify(state)), site.path('state'));
const ibmi = (command, settings) => ({ name: 'close', type: 'ibmi', with: { command, ...settings } });
const commands = () =>
  site
    .read('state.calls')
    .split('\n')
    .filter((line) => /^(?!SELECT)./.test(line));

beforeEach(() => {
  for (const name of readdirSync(site.folder)) if (name.startsWith('state')) rmSync(site.path(name));
  setState({});
});

test('a command runs through the system utility, and its exit status is the severity of its escape', async () => {
  expect(await site.run(ibmi('DSPLIBL'))).toMatchObject({ status: 'SUCC', output: 'QGPL USR\n' });
  expect((await site.run(ibmi('DSPLIBL NOSTDLIST:QPRTLIBL'))).output).toBe('');
  expect(await site.run(ibmi('DLTF $(x)*'))).toMatchObject({
    status: 'ABEND',
    returnCode: 45,
    message: expect.stringContaining('CPF2105'),
  });
  expect(commands().at(-1)).toBe('-e DLTF $(x)*');
  setState({ hasExit: true });
  await site.run(ibmi("SNDMSG 'a'"));
  expect(commands().at(-1)).toBe(`-e QSYS/CALL PGM(QTWS/JOBMANRC) PARM('SNDMSG ''a''${' '.repeat(4088)}' '0010')`);
});

test('a job is submitted held, released, and followed across a restart to its report', async () => {
  const [job] = await site.submit([
    ibmi("submit: cmd(call pay/close parm('eu')) jobq(qbatch) NOSTDLIST:QPJOBLOG", { unmonitored: 'wait' }),
  ]);
  expect((await site.reaches(job, 'WAIT')).message).toContain('004711/PAYOPS/CLOSE');
  await site.agents.A1.stop('SIGKILL');
  setState({ status: '*ACTIVE', asks: true });
  await startAgent(site);
  await until(async () => (await site.api('GET', '/prompts')).length > 0);
  await site.cli('reply', job.id, "it's");
  await until(() => commands().length === 3);
  setState({ status: '*OUTQ', completion: 'NORMAL' });
  expect(await site.ended(job)).toMatchObject({
    status: 'SUCC',
    output: expect.stringMatching(/QPRINT, spooled file 1.*\nline of QPRINT\n$/),
  });
  expect(commands()).toEqual([
    "-e QSYS/SBMJOB JOB(CLOSE) USER(*CURRENT) LOG(4 10 *SECLVL) INQMSGRPY(*RQD) HOLD(*YES) MSGQ(*NONE) CMD(call pay/close PARM('eu')) JOBQ(qbatch)",
    'QSYS/RLSJOB JOB(004711/PAYOPS/CLOSE)',
    "QSYS/SNDRPY MSGKEY(X'0000ABCD') MSGQ(QSYS/QSYSOPR) RPY('it''s') RMV(*NO)",
  ]);
});

test.each([
  [
    { status: '*OUTQ', completion: 'ABNORMAL', severity: 40 },
    { status: 'ABEND', returnCode: 40 },
  ],
  [
    { vanished: true, history: 'Job 004711/PAYOPS/CLOSE am 01.03.27 beendet; 0,1 Sekunden; Beendigungscode 0 .' },
    { status: 'SUCC' },
  ],
  [{ vanished: true, history: 'Job 004711/PAYOPS/CLOSE ended; end code 20 .' }, { status: 'ABEND' }],
  [{ vanished: true }, { status: 'LOST', returnCode: null }],
  [{ refuses: true }, { status: 'FAIL', message: expect.stringContaining('CPF1338') }],
  [{ sqlFails: true }, { status: 'FAIL', message: expect.stringContaining('SQLSTATE: 42704') }],
])('on a system with %j, a submitted job is %j', async (state, result) => {
  setState(state);
  expect(await site.run(ibmi('SUBMIT: CMD(CALL X)'))).toMatchObject(result);
});

test('a kill ends the job on the system', async () => {
  setState({ status: '*ACTIVE' });
  const [job] = await site.submit([{ ...ibmi('SUBMIT: CMD(CALL X)'), killGrace: '1m' }]);
  await site.reaches(job, 'EXEC');
  await site.api('POST', `/jobs/${job.id}/kill`);
  expect(await site.ended(job)).toMatchObject({ status: 'ABEND', reason: 'killed' });
  expect(commands().at(-1)).toBe('QSYS/ENDJOB JOB(004711/PAYOPS/CLOSE) OPTION(*IMMED)');
});
