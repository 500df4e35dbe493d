import { existsSync, readdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { emulate, putObject } from '../support/emulation.js';
import { isAlive } from '../support/processes.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();
const root = () => site.path('ibmi');
const run = (source) =>
  emulate(root(), {
    source: `DCL &C *CHAR 60\nDCL &N *DEC (9 2)\n${source.replaceAll('; ', '\n').replace(/SAY (.*)/g, 'SNDPGMMSG MSG($1)')}`,
  });
const FILE = 'CRTLIB L; CRTPF L/F RCDLEN(5); QSH \'printf "one\\ntwo\\nthree\\n" >QSYS.LIB/L.LIB/F.FILE/F.MBR\'';

test.each([
  ['CHKOBJ X *FILE', 'CPF9801'],
  ['CHKOBJ NO/X *FILE', 'CPF9810'],
  ['CHKOBJ QCLSRC *FILE MBR(X)', 'CPF9815'],
  ['DLTLIB NO', 'CPF2110'],
  ['CRTLIB QGPL', 'CPF2111'],
  ['ADDLIBLE QGPL', 'CPF2103'],
  ['RMVLIBLE QSYS', 'CPF2104'],
  ['CRTLIB L; ADDLIBLE L; DLTLIB L', 'CPF2167'],
  ['CLRLIB QSYS', 'CPF2129'],
  ['DLTF X', 'CPF2105'],
  ['CLRPFM X', 'CPF3142'],
  ['CPYF X Y', 'CPF2817'],
  [`${FILE}; CRTPF L/G RCDLEN(5); CPYF L/F L/G`, 'CPF2817'],
  [`${FILE}; CRTPF L/G RCDLEN(5); CPYF L/G L/F MBROPT(*REPLACE)`, 'CPF2817'],
  ["CVTDAT '013127' %SST(&C 1 6)", 'CPF0819'],
  ['RTVDTAARA X &C', 'CPF1015'],
  ['CRTDTAARA X *LGL; CRTDTAARA X *LGL', 'CPF1023'],
  ['CHGDTAARA (*LDA (1025 1)) A', 'CPF1088'],
  ['CHGDTAARA (*LDA (1024 2)) A', 'CPF1089'],
  ['CRTDTAARA X *CHAR 2; CHGDTAARA X ABC', 'CPF1025'],
  ['SBMJOB CMD(DSPLIBL) JOBQ(NO)', 'CPF1338'],
  ['SBMJOB CMD(DSPLIBL) USER(QSECOFR)', 'CPF1338'],
  ['HLDJOB 999999/A/B', 'CPF1321'],
  ['HLDJOBQ NO', 'CPF3307'],
  ['CALL NO', 'CPF0001'],
  ["CVTDAT '023027' &C", 'CPF0555'],
  ["ADDENVVAR QIBM_QSH_CMD_ESCAPE_MSG Y; QSH 'exit 0'; QSH 'exit 3'", 'QSH0005'],
])('%s sends %s', async (source, id) => {
  expect((await run(source)).note).toMatch(new RegExp(`^${id}: .*line ${source.split('; ').length + 2}\\)$`));
});

test.each([
  [
    'the library list is searched in order',
    'CRTLIB A; CRTLIB B; CRTDTAARA A/D *CHAR 1 A; CRTDTAARA B/D *CHAR 1 B; ADDLIBLE A; ADDLIBLE B *LAST; RTVDTAARA D &C; SAY &C; CHGCURLIB B; RTVDTAARA D &C; SAY &C',
    'A|B',
  ],
  [
    'a library list can be saved and put back',
    'RTVJOBA USRLIBL(&C); CHGLIBL *NONE; CHGLIBL &C; RTVJOBA USRLIBL(&C); SAY &C',
    'QGPL       QTEMP',
  ],
  ['a name can be in variables', "CHGVAR &C 'QGPL'; CHKOBJ &C/QCLSRC *FILE; SAY Y", 'Y'],
  [
    'data areas hold numbers and parts',
    "CRTDTAARA N *DEC (5 2) 1.5; RTVDTAARA N &N; SAY %CHAR(&N); CRTDTAARA T *CHAR 5 'abcde'; CHGDTAARA (T (2 2)) 'X'; RTVDTAARA (QGPL/T (1 4)) &C; SAY &C",
    '1.50|aX d',
  ],
  [
    'records are copied, counted and cleared',
    `${FILE}; CPYF L/F QTEMP/G CRTFILE(*YES) FROMRCD(2); CPYF L/F G MBROPT(*ADD) NBRRCDS(1); RTVMBRD G NBRCURRCD(&N); SAY %CHAR(&N); CLRPFM G; RTVMBRD G NBRCURRCD(&N); SAY %CHAR(&N)`,
    '3.00|.00',
  ],
  [
    'a duplicate has no data unless it is asked for',
    `${FILE}; CRTDUPOBJ F L *FILE QGPL A; CRTDUPOBJ F L *FILE QGPL B DATA(*YES); RNMOBJ B *FILE C; RTVMBRD A NBRCURRCD(&N); SAY %CHAR(&N); RTVMBRD C NBRCURRCD(&N); SAY %CHAR(&N)`,
    '.00|3.00',
  ],
  [
    'a generic name deletes what it matches',
    'CRTPF PAY1 RCDLEN(1); CRTPF PAY2 RCDLEN(1); DLTF QGPL/PAY*; CHKOBJ QCLSRC *FILE; CHKOBJ PAY2 *FILE; MONMSG CPF9801 EXEC(SNDPGMMSG GONE)',
    'GONE',
  ],
  [
    'dates are converted',
    "CVTDAT '123127' &C *MDY *ISO; SAY &C; CVTDAT '2028-02-29' &C *ISO *JUL *NONE; SAY &C; CHGJOB DATE(010299); RTVJOBA CYMDDATE(&C); SAY &C",
    '2027-12-31|28060|0990102',
  ],
  ['QCMDEXC runs text', "CHGVAR &C 'CRTLIB MADE x'; CALL QCMDEXC (&C 11); CHKOBJ MADE *LIB; SAY Y", 'Y'],
  [
    'a message file gives text and severity',
    "CRTMSGF M; ADDMSGD USR0001 M 'Got &1 and &2' SEV(25) FMT((*CHAR 2) (*CHAR 3)); SNDPGMMSG MSGID(USR0001) MSGF(M) MSGDTA('abcde') TOPGMQ(*SAME) MSGTYPE(*ESCAPE); MONMSG USR0001; RCVMSG MSGTYPE(*EXCP) MSG(&C) SEV(&N); SAY &C |> %CHAR(&N)",
    'Got ab and cde 25.00',
  ],
  ["QSH's status is in its message", "QSH 'exit 7'; RCVMSG MSGTYPE(*COMP) MSGDTA(&C); SAY %CHAR(%BIN(&C 1 4))", '7'],
  [
    'a job knows its name',
    'RTVJOBA JOB(&C); SAY &C; RTVJOBA USER(&C); SAY &C; RTVJOBA CURUSER(&C); SAY &C',
    'MONPROC|QMAESTRO|TESTER',
  ],
  [
    'a spooled file is copied',
    'DSPLIBL; CRTPF S RCDLEN(80); CPYSPLF QPRTLIBL S; DLTSPLF QPRTLIBL; RTVMBRD S NBRCURRCD(&N); SAY %CHAR(&N)',
    '8.00',
  ],
  [
    'a program is made from a stream file',
    "QSH 'echo SNDPGMMSG MADE >tmp/p.clp'; CRTBNDCL P SRCSTMF('/tmp/p.clp'); CALL P",
    'MADE',
  ],
])('%s', async (_what, source, said) => {
  expect(await run(source)).toMatchObject({ code: 0, said });
});

test('jobs that add records at the same time lose none, and one that is ended takes its programs with it', async () => {
  putObject(root(), 'QGPL.LIB/ADDS.PGM', 'DCL &I *INT\nDOFOR &I 1 200\nCPYF L/F L/G MBROPT(*ADD)\nENDDO');
  await run(
    `${FILE}; CRTPF L/G RCDLEN(5)${'; SBMJOB CMD(CALL ADDS) JOBQ(QSYSNOMAX)'.repeat(2)}; SBMJOB K CMD(QSH 'sleep 600 & echo $! >tmp/pid\u003bwait')`,
  );
  const pid = Number(await until(() => site.read('ibmi/tmp/pid')));
  await run('ENDJOB K');
  await until(async () => !/JOBQ|ACTIVE/.test((await run('WRKSBMJOB')).report));
  expect([site.read('ibmi/QSYS.LIB/L.LIB/G.FILE/G.MBR').split('\n').length - 1, isAlive(pid)]).toEqual([1200, false]);
});

test('QTEMP and the local data area end with their job', async () => {
  await run("CRTDTAARA QTEMP/T *LGL; CHGDTAARA *LDA 'left'");
  expect(await run("SAY %SST(*LDA 1 4) || '.'; CHKOBJ T *DTAARA")).toMatchObject({
    said: '    .',
    note: expect.stringMatching(/^CPF9801/),
  });
});

test('an executable stands in for a program: it has parameters, overrides and the local data area, and can change them', async () => {
  const script =
    'echo "$1,$2,$(head -c 3 "$IBMI_LDA"),$(head -1 "$DD_INPUT")"; echo PARM1=back >>"$IBMI_RESULT"; printf new >"$IBMI_LDA"; echo oops >&2; exit "$2"';
  putObject(root(), 'QGPL.LIB/RPG.PGM', `#!/bin/sh\n${script}`);
  const done = await run(
    `${FILE}; OVRDBF INPUT L/F; CHGDTAARA *LDA 'lda'; CHGVAR &C '$(id) *'; CALL RPG (&C 0); SAY &C |> %SST(*LDA 1 3); CALL RPG (A 12); SAY NEVER`,
  );
  expect(done).toMatchObject({
    code: 12,
    said: 'back new',
    report: expect.stringContaining('\n$(id) *,0,lda,one\n'),
    note: expect.stringMatching(/^CEE9901/),
  });
  expect(await run('CALL RPG (A 12); MONMSG CPF0000 EXEC(SNDPGMMSG HANDLED)')).toMatchObject({
    code: 0,
    said: 'HANDLED',
  });
});

test("no name or path leads out of the system's folder", async () => {
  site.write('kept', 'outside');
  const refused = [
    "CRTLIB '../../x'",
    "CRTPF '../../../y' RCDLEN(1)",
    "CRTDTAARA '..'/A *LGL",
    "CRTSRCPF S; ADDPFM S '../../../../z'",
    "DLTF 'QGPL/../../*'",
  ];
  const paths = [
    "CALL QTWSTOOLS/CAT '../kept'",
    "CALL QTWSTOOLS/RMDIR '/..'",
    "CALL QTWSTOOLS/RMDIR ' '",
    "CALL QTWSTOOLS/RMDIR '/qsys.lib'",
    "CALL QTWSTOOLS/RMDIR '/tmp/../.work'",
    `RMVLNK '${site.path('kept')}'`,
  ];
  for (const source of [...refused, ...paths]) expect([source, (await run(source)).code]).toEqual([source, 40]);
  await run("CALL QTWSTOOLS/TOUCH '/../../made'");
  expect([readdirSync(site.folder).sort(), existsSync(site.path('ibmi/made'))]).toEqual([['ibmi', 'kept'], true]);
});
