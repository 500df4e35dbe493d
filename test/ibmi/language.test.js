import { expect, test } from '@jest/globals';
import { emulate, putObject } from '../support/emulation.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();
const run = (source) =>
  emulate(site.path('ibmi'), { source: source.replaceAll('; ', '\n').replace(/SAY (.*)/g, 'SNDPGMMSG MSG($1)') });
const program = (name, source) => putObject(site.path('ibmi'), `QGPL.LIB/${name}`, source.replaceAll('; ', '\n'));

test.each([
  ['unquoted text folds, and quoted text does not', "SAY abc; SAY 'It''s abc'", "ABC|It's abc"],
  ['+ drops the blanks of the next line, and - keeps them', "SNDPGMMSG 'a +\n   b-\n  c'", 'a b  c'],
  ['comments stand where blanks can', "/* a +\n b */ SNDPGMMSG /* x */ 'a /* b */' /* c", 'a /* b */'],
  ['positions can be skipped', "SNDPGMMSG *N CPF9897 QCPFMSG 'x'; SAY 'on'", 'on'],
  ['hexadecimal is EBCDIC', "SAY X'C1817D'", "Aa'"],
  [
    'a value sets the length',
    "DCL &A *CHAR VALUE('ab'); DCL &B *CHAR; SAY &A || '.' || &B || '.'",
    `ab.${' '.repeat(32)}.`,
  ],
  ['a number is zero-filled after its minus', 'DCL &N *DEC (4 1) -4.5; DCL &C *CHAR 6; CHGVAR &C &N; SAY &C', '-004.5'],
  ['text becomes a number, with its decimals cut', "DCL &N *DEC (5 2); CHGVAR &N '-12,349'; SAY %CHAR(&N)", '-12.34'],
  [
    'the three joins',
    "DCL &A *CHAR 3 'a'; SAY &A *CAT ' b'; SAY &A *TCAT ' b'; SAY &A |> 'b'; SAY &A|<'b'",
    'a   b|a b|a b|ab',
  ],
  [
    'precedence',
    'DCL &N *DEC (7 2); CHGVAR &N (2 + 3 * -4 / 8); SAY %CHAR(&N); CHGVAR &N ((&N+1)*4-1); SAY %CHAR(&N)',
    '.50|5.00',
  ],
  [
    'small letters sort before capitals, and those before digits',
    "IF ('z' < 'A' *AND 'Z' *LT '0' & 'a' = 'a  ') THEN(SNDPGMMSG Y)",
    'Y',
  ],
  [
    '*NOT, *OR and their symbols',
    'DCL &L *LGL; IF (*NOT &L *AND (1 ¬= 1 | 2 ^> 2)) (SNDPGMMSG Y); IF COND(¬(&L)) THEN(SNDPGMMSG Z)',
    'Y|Z',
  ],
  ['%SST as source and target', "DCL &A *CHAR 5 'abcde'; CHGVAR %SST(&A 2 2) %SUBSTRING(&A 4 2); SAY &A", 'adede'],
  [
    '%BIN as source and target',
    "DCL &A *CHAR 2; CHGVAR %BIN(&A) -2; IF (&A = X'FFFE') (SNDPGMMSG %CHAR(%BINARY(&A 1 2)))",
    '-2',
  ],
  [
    'an overlay shares storage, and packed numbers are packed',
    "DCL &A *CHAR 3; DCL &N *DEC (5 0) STG(*DEFINED) DEFVAR(&A 1); CHGVAR &N -123; IF (&A = X'00123D') (SNDPGMMSG Y)",
    'Y',
  ],
  ['text that EBCDIC lacks stays whole', "DCL &A *CHAR 9; CHGVAR &A 'é€給与'; SAY &A", 'é€給与'],
  ['%SWITCH', "CHGJOB SWS('1X0XXXX1'); IF %SWITCH(1X0XXXX1) (SNDPGMMSG Y); IF (%SWITCH(0XXXXXXX)) (SNDPGMMSG N)", 'Y'],
  [
    'the newer functions',
    "SAY %TRIM('  a ') || %UPPER('b') || %CHAR(%SCAN('c' 'abc')) || %CHAR(%CHECKR(' ' 'ab  ')) || %CHAR(%INT('7.9'))",
    'aB327',
  ],
  [
    'ELSE pairs with the nearest IF',
    'IF (1 = 1) THEN(IF (1 = 2) THEN(SNDPGMMSG A)); ELSE (SNDPGMMSG B); ELSE (SNDPGMMSG C)',
    'B',
  ],
  [
    'IF with groups',
    'IF (1 = 2) DO; SAY A; ENDDO; ELSE CMD(IF (1 = 1) THEN(DO)); SAY B; SAY C; ENDDO; ELSE (SNDPGMMSG D)',
    'B|C',
  ],
  ['DOWHILE tests first, and DOUNTIL last', "DOWHILE '0'; SAY A; ENDDO; DOUNTIL '1'; SAY B; ENDDO", 'B'],
  [
    'DOFOR includes its end, in either direction',
    'DCL &I *INT; DOFOR &I 1 2; SAY %CHAR(&I); ENDDO; DOFOR &I 4 0 BY(-2); SAY %CHAR(&I); ENDDO',
    '1|2|4|2|0',
  ],
  [
    'LEAVE and ITERATE take a label',
    "DCL &I *INT; OUT: DOFOR &I 1 9; DOWHILE '1'; IF (&I = 1) (ITERATE OUT); IF (&I = 3) (LEAVE OUT); LEAVE; ENDDO; SAY %CHAR(&I); ENDDO",
    '2',
  ],
  [
    'SELECT takes the first that holds',
    "SELECT; WHEN '0' (SNDPGMMSG A); WHEN '1' DO; SAY B; ENDDO; WHEN '1' (SNDPGMMSG C); OTHERWISE (SNDPGMMSG D); ENDSELECT",
    'B',
  ],
  ['GOTO, to a label on its own line and on ENDPGM', 'PGM; GOTO B; A:; SAY A; GOTO END; B:GOTO A; END: ENDPGM', 'A'],
  ['subroutines', 'DCL &R *INT; CALLSUBR S RTNVAL(&R); SAY %CHAR(&R); SUBR S; SAY IN; RTNSUBR 4; ENDSUBR', 'IN|4'],
  [
    'the first MONMSG that matches wins, and control goes on behind them',
    'DLTF X; MONMSG CPF9800 EXEC(SNDPGMMSG A); MONMSG CPF2100 EXEC(DO); SAY B; ENDDO; MONMSG CPF0000 EXEC(SNDPGMMSG C); SAY D',
    'B|D',
  ],
  [
    "a command's MONMSG wins over the program's",
    'MONMSG CPF0000 EXEC(GOTO E); DLTF X; MONMSG CPF2105; SAY A; DLTF X; SAY B; E: SAY C',
    'A|C',
  ],
  [
    'a MONMSG with no EXEC skips the command',
    'MONMSG (CPF2105 MCH1211); DLTF X; IF (1 / 0 = 1) (SNDPGMMSG A); SAY B',
    'B',
  ],
  [
    'CMPDTA matches the start of the data',
    'DLTF ABC; MONMSG CPF2105 CMPDTA(B) EXEC(SNDPGMMSG A); MONMSG CPF2105 CMPDTA(AB) EXEC(SNDPGMMSG B)',
    'B',
  ],
  [
    'CPF0000 catches an MCH message only as a function check',
    'DCL &N *DEC 1; DCL &ID *CHAR 7; CHGVAR &N 10; MONMSG CPF0000; RCVMSG MSGTYPE(*EXCP) MSGID(&ID); SAY &ID',
    'MCH1210',
  ],
  [
    'RCVMSG takes the oldest, until the id is blank',
    "DCL &ID *CHAR 7; CRTLIB A; CRTPF A/B RCDLEN(1); L: RCVMSG MSGTYPE(*COMP) MSGID(&ID); IF (&ID = ' ') RETURN; SAY &ID; GOTO L",
    'CPC2102|CPC7301',
  ],
  [
    'a command after IF or ELSE needs no parentheses',
    'IF (1 = 2) GOTO END; ELSE IF (1 = 1) THEN(SNDPGMMSG A); END: RETURN',
    'A',
  ],
  [
    'RCVMSG does not receive a message twice',
    "DCL &ID *CHAR 7; CRTLIB A; L: RCVMSG RMV(*NO) MSGID(&ID); IF (&ID = ' ') RETURN; SAY &ID; GOTO L",
    'CPC2102',
  ],
  ['the lines of a member lose their numbers', '000100270101SNDPGMMSG A\n000200270101SNDPGMMSG B', 'A|B'],
])('%s', async (_what, source, said) => {
  expect(await run(source)).toMatchObject({ code: 0, said, note: undefined });
});

test('variables are passed by reference, and constants as 32 characters or (15 5)', async () => {
  program(
    'sub.clle',
    "PGM (&A &B &N); DCL &A *CHAR 2; DCL &B *CHAR 32; DCL &N *DEC (15 5); CHGVAR &A 'xy'; SNDPGMMSG (&B |> %CHAR(&N)); ENDPGM",
  );
  expect((await run("DCL &V *CHAR 4 'abcd'; CALL SUB (&V 'text' 1.5); SAY &V")).said).toBe('text 1.50000|xycd');
  expect((await run("DCL &V *DEC (3 0); CALL SUB ('a' 'b' &V)")).note).toMatch(
    /^MCH1202.*not monitored in SUB, line 6/,
  );
  expect((await run("CALL SUB 'a'")).note).toMatch(/SUB takes 3 parameters, not 1/);
});

test('an escape ends its sender and is raised in the caller, and a status message only if that monitors it', async () => {
  const sends = (type) =>
    `MONMSG CPF0000; SNDPGMMSG MSGID(CPF9898) MSGF(QCPFMSG) MSGDTA('no input') MSGTYPE(${type}); SNDPGMMSG AFTER`;
  program('FAILS.PGM', sends('*ESCAPE'));
  program('STATUS.PGM', sends('*STATUS'));
  expect((await run('DCL &M *CHAR; CALL FAILS; MONMSG CPF9898 EXEC(RCVMSG MSGTYPE(*EXCP) MSG(&M)); SAY &M')).said).toBe(
    'no input.',
  );
  expect((await run('CALL STATUS; CALL STATUS; MONMSG CPF9898 EXEC(SNDPGMMSG CAUGHT)')).said).toBe('AFTER|CAUGHT');
  expect(await run('CALL FAILS; SAY NEVER')).toMatchObject({
    code: 40,
    said: '',
    note: 'CPF9898: no input. (not monitored in TEST, line 1)',
  });
});

test('a reply list can ignore, retry and dump', async () => {
  const source = "DCL &A *CHAR 3 'abc'\nDLTF X\nSNDPGMMSG ON";
  const replying = (reply) =>
    emulate(site.path('ibmi'), { source, replies: [{ id: 'CPA0700', text: 'CPF2105', reply }] });
  expect(await replying('i')).toMatchObject({ code: 0, said: 'ON' });
  expect(await replying('D')).toMatchObject({
    code: 40,
    report: expect.stringMatching(/QPPGMDMP[^]*&A +\*CHAR +3 +abc/),
  });
  expect((await replying('R')).ids.filter((id) => id === 'CPF2105')).toHaveLength(101);
});

test.each(
  [
    ["SAY A; SNDPGMMSG +\n  'open", 'line 3, column 3: this apostrophe is not closed'],
    ['DLTF FILE(A', 'line 1, column 10: this parenthesis is not closed'],
    ['DLTF A)', 'line 1, column 7: this parenthesis closes nothing'],
    ['CHGVAR VAR(&A) VALUE (1)', 'line 1, column 16: a value with no keyword follows a keyword'],
    ['SAY A; CHGVAR &NONE 1', 'line 2, column 8: the variable &NONE is not declared'],
    ['IF (1 =) RETURN', 'line 1, column 7: a value is missing'],
    ['DO; SAY A', 'line 1, column 1: this DO has no ENDDO'],
    ['SAY A; ELSE (RETURN)', 'line 2, column 1: this ELSE belongs to no IF'],
    ['GOTO NOWHERE', 'line 1, column 6: there is no label NOWHERE'],
    ['SAY A; DCL &A *CHAR', 'line 2, column 1: DCL must come before all other commands'],
    ['MONMSG CPF0000 EXEC(RETURN)', 'line 1, column 21: a MONMSG for the whole program can only have GOTO'],
    ['DO; ENDDO; MONMSG CPF0000', 'line 3, column 1: MONMSG must follow the command'],
    ['MONMSG CPF0000; SAY A; SNDPGMMSG MSG(Job ended)', 'line 3, column 19: an operator is missing'],
    ['LEAVE', 'line 1, column 1: LEAVE is not inside a loop'],
    [`SNDPGMMSG ${'('.repeat(50)}`, 'line 1, column 51: parentheses are nested more than 40 deep'],
    [
      `SNDPGMMSG '${'x +\n'.repeat(20_000)}'`.slice(0, 80_000),
      'line 1, column 1: the command is longer than the limit',
    ],
  ].map((row) => row.reverse()),
)('%s: nothing runs', async (fault, source) => {
  expect(await run(source)).toMatchObject({ code: 30, said: '', note: expect.stringContaining(fault) });
});

test.each([
  ['SNDDST TYPE(*LMSG)', 'Command SNDDST'],
  ['CPYF A B INCREL((*IF X *EQ 1))', 'Parameter INCREL of CPYF'],
  ['DSPLIBL OUTPUT(*OUTFILE)', 'OUTPUT(*OUTFILE) of DSPLIBL'],
  ['CRTPF A', 'SRCFILE(QDDSSRC) of CRTPF'],
  ['IF (%ADDRESS(A) = 1) RETURN', 'Function %ADDRESS'],
  ['MYLIB/DLTF X', 'Command MYLIB/DLTF'],
  ['SBMJOB CMD(RUNSQL X)', 'Command RUNSQL'],
])('%s is an escape that names it, and is named even when it is monitored', async (command, what) => {
  const note = expect.stringContaining(`${what} is not supported`);
  expect(await run(`${command}; SAY ON`)).toMatchObject({ code: 40, said: '', note });
  expect(await run(`MONMSG CPF0000; ${command}; SAY ON`)).toMatchObject({ code: 0, said: 'ON', note });
});

test('an error routine that is itself not supported does not go round for ever', async () => {
  expect((await run('DCLF X; MONMSG CPF0000 EXEC(GOTO E); E: SAY &FIELD')).note).toMatch(
    /&FIELD, a field of a file, is not supported.*1000 times/,
  );
});

test('a program that calls itself for ever is stopped', async () => {
  program('LOOP.PGM', 'CALL LOOP');
  expect((await run('CALL LOOP')).note).toMatch(/^CPF0822/);
});
