import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { checkWorkload } from '../../workload/definitions/check-workload.ts';
import { passwordSecretFor } from '../../workload/import/ibm-job-types.ts';
import { memberReader } from '../../workload/import/zos/member-reader.ts';
import { namesIn } from '../../workload/import/zos/names-in.ts';
import { startMember } from '../../workload/import/zos/start-member.ts';
import { numbered, readWith } from './read-with.js';

const read = (text, options) => readWith(memberReader, text, options);
const jobrec = (keywords, script = '') => `//JOBREC\n${keywords}\n//END JOBREC\n${script}`;
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const SCAN = '//*%OPC SCAN\n';
const CONTEXT = { zone: 'UTC', inputArrival: Date.parse('2027-03-09'), now: 0 };
const cwd = mkdtempSync(join(tmpdir(), 'outrider-members-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const PLAIN = `//* closes the books\n${jobrec(
  'JOBUSR(fin)\nWRKDIR(/srv/\\\nfin)\n//* why\nENVVAR1(MODE=a (b)=c)\nPARM10(ten)\nPARM2( two)\nSTDINPUT(/in)',
  '\n#!/bin/sh\n./close.sh \\\n  "$MODE" &\n',
)}`;
const PLAIN_JOB = {
  name: 'PAYDAY',
  with: { script: '#!/bin/sh\n./close.sh   "$MODE" &', args: [' two', 'ten'] },
  ...{ user: 'fin', cwd: '/srv/fin', env: { MODE: 'a (b)=c' }, stdin: { file: '/in' } },
};

test.each([
  ['clean', PLAIN],
  ['numbered', numbered(PLAIN)],
  [
    'untidy',
    PLAIN.replace(/JOBREC|END/g, (word) => word.toLowerCase()).replace(
      /^([A-Z]+\d*)\(/gm,
      (_, word) => `\n\t${word.toLowerCase()}\t(`,
    ),
  ],
])('a %s member becomes a plain job', (_, text) => {
  const { document, errors, warnings, kept } = read(text);
  expect(document).toEqual({ streams: [{ name: 'PAYDAY', jobs: [PLAIN_JOB] }] });
  expect([...errors, ...warnings, ...kept, ...checkWorkload(document, JOB_TYPES)]).toEqual([]);
});

test.each([
  [jobrec('JOBCMD(executable)\nPARM(a)', '/bin/pay'), { with: { program: '/bin/pay', args: ['a'] } }],
  [
    jobrec('JOBUSR(a) WRKDIR(/b)\nENVVAR(A=:-))\nENVVAR2(B=:-()', 'x'),
    { run: 'x', user: 'a', cwd: '/b', env: { A: ':-)', B: ':-(' } },
  ],
  ['SUBMIT: CMD(CALL PAY)', { type: 'ibmi', with: { command: 'SUBMIT: CMD(CALL PAY)' } }],
  [`${SCAN}x 2>&1`, { run: 'x 2>&1' }],
  [jobrec('', `${'x'.repeat(71)} 20270101`), { run: `${'x'.repeat(71)} 20270101` }],
  ['//*%OPC RECOVER\nx', { run: 'x', recovery: 'rerun' }],
  [
    '//*%OPC RECOVER RESTART=YES\n//*%OPC RECOVER TIME=0000-2400\nx',
    { run: 'x', recovery: { action: 'rerun', attempts: 2 } },
  ],
  ['//*%OPC RECOVER RESTART=N\n//*%OPC RECOVER\nx', { run: 'x', recovery: 'stop', kept: { RECOVER: '' } }],
])('%j is converted', (text, keys) => {
  const { job, errors } = read(text, { name: '-' });
  expect({ job, errors }).toEqual({ job: { name: 'MEMBER', ...keys }, errors: [] });
});

test.each([
  ['no #! line', 'echo "$1"; cat; echo err >&2; exit 3'],
  ['a shell', '#!/bin/sh\necho "$1"; cat; echo err >&2; exit 3'],
  [
    'another interpreter',
    `#!${process.execPath}\n/*\nEND_OF_SCRIPT\n*/const fs = require('fs');\nfs.writeSync(1, process.argv[2] + '\\n' + fs.readFileSync(0)); fs.writeSync(2, 'err\\n'); process.exit(3)`,
  ],
])('output goes to its file, whatever the name, with %s', (_, script) => {
  const file = `it's $(an) out; file`;
  const { job } = read(jobrec(`PARM(one)\nSTDOUTPUT(${file})\nSTDERROR(${file})`, script));
  writeFileSync(join(cwd, 'script'), job.with.script);
  const { status, stdout, stderr } = spawnSync('sh', ['script', ...job.with.args], {
    cwd,
    input: 'in\n',
    encoding: 'utf8',
  });
  expect([status, stdout + stderr, readFileSync(join(cwd, file), 'utf8')]).toEqual([3, '', 'one\nin\nerr\n']);
});

test('a transfer, a database job and a Java job get their settings', () => {
  const login = 'JOBUSR(EU\\pay)\nJOBPWD(AGENT)';
  const secret = { user: 'EU\\pay', passwordSecret: 'password.EU_pay' };
  const transfer = read(
    jobrec(
      `JOBTYPE(/file transfer)\nTRANSFERTYPE(UPLOAD)\nSERVER(bank:2222)\nLOCALFILE(a)\nREMOTEFILE(b)\nPROTOCOL(SSH)\nTIMEOUT(30)\nDELETEAFTERUPLOAD(YES)\nDELETEAFTERDOWNLOAD(YES)\n${login}`,
    ),
  );
  expect(transfer.job).toEqual({
    name: 'PAYDAY',
    type: 'filetransfer',
    with: {
      protocol: 'sftp',
      host: 'bank',
      port: 2222,
      ...secret,
      direction: 'upload',
      local: 'a',
      remote: 'b',
      deleteSource: true,
      idleTimeout: '30s',
    },
    kept: { DELETEAFTERDOWNLOAD: 'YES' },
  });
  expect(transfer.warnings).toEqual(like(/^11: .*outrider secret set password.EU_pay --data AGENT_DIR/));
  const database = read(
    jobrec(
      `JOBTYPE(/database)\nDBTYPE(MSSQL)\nSERVER(db)\nPORT(1433)\nDBNAME(a;b)\nSTATEMENT2(commit)\nSTATEMENT1(insert into t\nvalues(1))\n${login}`,
    ),
  );
  const connectionString = 'DRIVER={ODBC Driver 18 for SQL Server};SERVER=db,1433;DATABASE={a;b}';
  expect(database.job.with).toEqual({
    engine: 'odbc',
    connectionString,
    ...secret,
    statements: ['insert into t\nvalues(1)', 'commit'],
  });
  expect(database.warnings).toEqual(like(/ODBC/, /secret set/));
  const java = read(jobrec('JOBTYPE(/java)\nCLASSNAME(a.Pay)\nJARPATH(/lib/:/x.jar)\nJAVAPARM1(a.b=c)'));
  expect(java.job.with).toEqual({ class: 'a.Pay', classpath: ['/lib/*', '/x.jar'], properties: { 'a.b': 'c' } });
  expect(java.warnings).toEqual(like(/main method/));
  expect(passwordSecretFor('å b.c-d')).toBe('password.__b.c-d');
});

test('a code page with no transfer mode means text', () => {
  const keywords =
    'TRANSFERTYPE(DOWNLOAD)\nSERVER(ftpes://a)\nLOCALFILE(a)\nREMOTEFILE(b)\nJOBUSR(u)\nREMOTECODEPAGE(IBM-037)';
  const { job, warnings } = read(jobrec(`JOBTYPE(/file transfer)\n${keywords}`));
  expect(job.with).toMatchObject({ protocol: 'ftpes', host: 'a', mode: 'text', remoteEncoding: 'IBM-037' });
  expect(warnings).toEqual(like(/converted as text/));
});

test('what has no effect is kept, but never a password', () => {
  const { job, kept } = read(
    `//*%OPC NOP\n${jobrec('JOBUSER(a)\nWSNAME(LX01)\nJOBPWD(hunter2)\nWRKDIR(/a)\nWRKDIR(/b)', 'x')}`,
  );
  expect(job).toEqual({
    name: 'PAYDAY',
    run: 'x',
    cwd: '/b',
    kept: { 'OPC NOP': '', JOBUSER: 'a', WSNAME: 'LX01', JOBPWD: '(withheld)', WRKDIR: '/a' },
  });
  expect(kept).toEqual(like(/^1: .*SCAN/, /^3: .*nearest is "JOBUSR"/, /^4: WSNAME/, /^5: JOBPWD/, /^6: .*line 7/));
});

test.each([
  [jobrec('JOBTYPE(/xajob/r3batch)'), [/^2: .*unsupported/]],
  [`${SCAN}//*%OPC FETCH MEMBER=A\n${jobrec('JOBTYPE(/web service)')}`, [/^4: .*unsupported/]],
  [
    '//PAY JOB (1)\n//*%OPC RECOVER JOBCODE=8\n//*%OPC RECOVER ADDAPPL=A',
    [/^1: JCL is unsupported/, /^2: .*JOBCODE is unsupported/, /^3: .*ADDAPPL is unsupported/],
  ],
  [`${SCAN}//*%OPC BEGIN ACTION=INCLUDE\n//*%OPC RECOVER\n//*%OPC END ACTION=INCLUDE\nx`, [/^3: .*BEGIN block/]],
  [
    jobrec('JOBUSR(a\nWRKDIR(/b)\nwhat\nENVVAR(1=2)'),
    [/^1: .*nothing to run/, /^2: .*does not end/, /^4: expected/, /^5: .*NAME=value/],
  ],
  ['//JOBREC\nJOBUSR(a)\necho x', [/^1: .*no end/]],
  [
    jobrec('JOBTYPE(/database)\nDBTYPE(IMS)\nSERVER(a)\nPORT(x)\nSTATEMENT(a)\nCMDTYPE(JOB)'),
    [/^1: .*DBNAME/, /^3: .*"IMS"/, /^5: the port/, /^7: .*unsupported/],
  ],
  [`${SCAN}//*%OPC SETVAR X=(1)\n//*%OPC BEGIN ACTION=NOSCAN\nx`, [/^2: SETVAR/, /^3: .*no END/]],
])('%j has all its errors reported', (text, errors) => {
  expect(read(text).errors).toEqual(like(...errors));
});

test('a member with variables stays as it is written, and is read when it starts', () => {
  const text = `${SCAN}//*%OPC RECOVER\n${jobrec('JOBTYPE(/database)\nDBTYPE(MYSQL)\nSERVER(a)\nPORT(&PORT)\nDBNAME(b)\n//*%OPC FETCH MEMBER=sql')}`;
  const { document, job, errors } = read(numbered(text), { siblings: { SQL: numbered('STATEMENT(call pay(&OYMD))') } });
  expect({ job, errors }).toEqual({
    job: { name: 'PAYDAY', type: 'database', member: text, recovery: 'rerun' },
    errors: [],
  });
  expect(document.members).toEqual([{ name: 'SQL', text: 'STATEMENT(call pay(&OYMD))' }]);
  const start = (variables) =>
    startMember(job.member, { ...CONTEXT, variables, members: { SQL: document.members[0].text } });
  const settings = { engine: 'mysql', host: 'a', port: 1, database: 'b', statements: ['call pay(20270309)'] };
  expect(start({ PORT: '1' })).toEqual({ kind: 'job', keys: { type: 'database', with: settings } });
  expect(start({ PORT: 'x' })).toMatchObject({ kind: 'failed', code: 'JCLI', line: 7 });
  expect(start({})).toMatchObject({ kind: 'failed', code: 'OJCV', line: 7 });
});

test('a member can be a NOP or empty when it starts', () => {
  expect(startMember(`${SCAN}//*%OPC NOP\nx`, CONTEXT)).toEqual({ kind: 'nop' });
  expect(startMember(SCAN, CONTEXT)).toMatchObject({ code: 'JCLI' });
  expect(read(`${SCAN}//*%OPC FETCH MEMBER=GONE`)).toMatchObject({
    errors: [],
    warnings: like(/^2: .*not in this folder/),
  });
});

test.each([
  ['//*%OPC SEARCH NAME=(a,NOAPPL,GLOBAL)\n//*%OPC TABLE NAME=(B)', undefined, { tables: ['A', 'B'], members: [] }],
  ['//*%OPC TABLE NAME=T&A', undefined, { tables: 'any', members: [] }],
  ['//*%OPC FETCH MEMBER=&A', () => '', { tables: 'any', members: 'any' }],
  ['//*%OPC FETCH MEMBER=m', undefined, { tables: 'any', members: ['M'] }],
  ['//*%OPC FETCH MEMBER=m', () => '//*%OPC TABLE NAME=T', { tables: ['T'], members: ['M'] }],
  ['VARSUB TABLES(t,APPL)\nJOBREC JOBCMD(x)', undefined, { tables: ['T'], members: [] }],
])('the names in %j are known', (text, library, names) => {
  expect(namesIn(text, library)).toEqual(names);
});

test('any member starts as it is imported, with sequence numbers or without', () => {
  const line = fc.constantFrom(
    ...[
      '//JOBREC',
      '//END JOBREC',
      'JOBUSR(a)',
      'PARM1(a',
      'b)',
      ')',
      'x \\',
      '',
      '//* c',
      'STDERROR(e)',
      'JOBCMD(EXECUTABLE)',
      'JOBTYPE(/java)',
      'CLASSNAME(c)',
      'echo',
    ],
  );
  fc.assert(
    fc.property(fc.array(line, { maxLength: 5 }), fc.array(line, { maxLength: 3 }), (keywords, script) => {
      const text = jobrec(keywords.join('\n'), script.join('\n'));
      const { job, errors } = read(text);
      const { name, kept, ...keys } = job;
      expect(read(numbered(text)).job).toEqual({ name, kept, ...keys });
      const started = startMember(text, CONTEXT);
      expect(started.code ?? started.keys).toEqual(errors.length > 0 ? 'JCLI' : keys);
    }),
    { numRuns: 400 },
  );
});
