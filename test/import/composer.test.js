import { describe, expect, test } from '@jest/globals';
import { runsAfter } from '../../workload/calendar/runs.ts';
import { lookupIn, timetableOf } from '../../workload/calendar/timetable.ts';
import { Renames } from '../../workload/import/renames.ts';
import { HOUR, PurePlan } from '../support/pure-plan.js';
import { jsdl, linked, modelOf, read } from '../support/reading.js';

const JOB = 'J DOCOMMAND "true"';
const schedule = (head, jobs = JOB) => `SCHEDULE WS#S\n${head}\n:\n${jobs}\nEND\n`;
const streamOf = (head, jobs) => modelOf(schedule(head, jobs)).streams[0];
const jobOf = (keywords) => streamOf('', `P DOCOMMAND "true"\n${JOB} ${keywords}`).jobs[1];

describe('a job', () => {
  test.each([
    ['DOCOMMAND "echo \\"a b\\" d:\\x"', { run: 'echo "a b" d:\\x' }],
    ['DOCOMMAND "dir d:\\"', { run: 'dir d:\\' }],
    ['SCRIPTNAME "/opt/a.sh"', { with: { program: '/opt/a.sh' } }],
    ['SCRIPTNAME "/opt/a.sh -x"', { run: '/opt/a.sh -x' }],
    ['DOCOMMAND "SUBMIT: CMD(CALL A/B)"', { type: 'ibmi', with: { command: 'SUBMIT: CMD(CALL A/B)' } }],
    ['DOCOMMAND "x ^A^"\n STREAMLOGON CORP\\anna', { run: 'x ^A^', user: 'CORP\\anna', substitute: true }],
    [
      `TASK\n${jsdl('executable', '<x:executable workingDirectory="/a"><x:script>b</x:script></x:executable>')}\nRECOVERY CONTINUE`,
      { run: 'b', cwd: '/a', recovery: 'continue' },
    ],
  ])('defined by %j', (keywords, keys) => {
    expect(modelOf(`$JOBS\nWS#/F/J ${keywords}\n`).templates).toEqual([
      { name: 'WS#/F/J', workstation: 'WS', ...keys },
    ]);
  });

  test.each([
    [
      'AT 2230 EVERY 15 UNTIL 0100 + 1 day ONUNTIL CANC',
      { earliestStart: '22:30', every: '15m', latestStart: '01:00 +1d', onLatestStart: 'cancel' },
    ],
    [
      'AT 900 TZ Asia/Tokyo DEADLINE 2400 ONLATE KILL',
      { earliestStart: '09:00 Asia/Tokyo', deadline: '00:00 +1d', onDeadline: 'kill' },
    ],
    [
      'MAXDUR 80 ONMAXDUR KILL PRIORITY HI CONFIRMED NOP',
      { maxDuration: '1h20m', onMaxDuration: 'kill', priority: 100, confirm: true, nop: true },
    ],
    ['NEEDS 2 TAPE, OTHER#DISK', { needs: [{ name: 'WS#TAPE', quantity: 2 }, 'OTHER#DISK'] }],
    ['OPENS "/a", O#"/b c" (-s %p)', { opens: ['/a', { path: '/b c', test: '-s %p', workstation: 'O' }] }],
    ['PROMPT "!Books \\n\nclosed?"', { prompt: 'Books\nclosed?' }],
    ['FOLLOWS P, S.P IF ABEND | FAIL', { follows: ['P', { job: 'P', if: 'ABEND | FAIL' }] }],
    ['FOLLOWS O#T.@ PREVIOUS', { follows: [{ stream: 'O#T', match: 'previous', ifNone: 'runIfDefined' }] }],
    [
      'FOLLOWS T.X RELATIVE FROM -0130 TO 0100',
      { follows: [{ stream: 'WS#T', job: 'X', match: 'interval', from: '-1h30m', to: '1h', ifNone: 'runIfDefined' }] },
    ],
    [
      'JOIN ANY 1 OF FOLLOWS P FOLLOWS T.X ENDJOIN',
      { follows: [{ name: 'ANY', atLeast: 1, of: ['P', { stream: 'WS#T', job: 'X', ifNone: 'runIfDefined' }] }] },
    ],
    [
      'RCCONDSUCC "RC<3" SUCCOUTPUTCOND A "RC=4" OUTPUTCOND B "RC=5"',
      { success: '(RC<3) OR (RC=4)', conditions: { A: 'RC=4', B: 'RC=5' } },
    ],
    [
      'RECOVERY RERUN REPEATEVERY 0005 FOR 3 ATTEMPTS AFTER FIX ABENDPROMPT "Again?"',
      { recovery: { action: 'rerun', delay: '5m', attempts: 3, uses: 'WS#FIX', prompt: 'Again?' } },
    ],
  ])('with %j', (keywords, keys) => {
    expect(jobOf(keywords)).toEqual({ name: 'J', run: 'true', ...keys });
  });

  test('on an IBM i workstation runs CL, whichever file defines that', () => {
    const files = [
      '$JOBS\nAS#A DOCOMMAND "DSPLIBL"\nAS#B SCRIPTNAME "PAY/CLOSE"\nUX#C DOCOMMAND "ls"',
      'CPUNAME AS OS IBM_i END',
    ];
    expect(modelOf(files).templates.map(({ type, with: settings }) => [type, settings])).toEqual([
      ['ibmi', { command: 'DSPLIBL' }],
      ['ibmi', { command: 'PAY/CLOSE' }],
      [undefined, undefined],
    ]);
  });
});

describe('run cycles give the days', () => {
  const CALENDARS = '$CALENDAR HOLIDAYS 03/02/2027 BANK 03/03/27 20270331 ENDS 3/6/27';
  test.each([
    ['ON MO,WE AT 0600', '03-01T06:00 03-03T06:00 03-08T06:00'],
    ['ON WORKDAYS', '03-01T00:00 03-03T00:00 03-04T00:00'],
    ['FREEDAYS BANK -SA ON WORKDAYS EXCEPT MO,TU,TH', '03-05T00:00 03-06T00:00 03-10T00:00'],
    ['ON TU FDNEXT', '03-03T00:00 03-09T00:00 03-16T00:00'],
    ['ON ENDS -2 WEEKDAYS, 03/20/2027', '03-04T00:00 03-20T00:00'],
    ['ON RUNCYCLE CALENDAR BANK', '03-03T00:00 03-31T00:00'],
    ['ON RUNCYCLE R VALIDFROM 03/02/2027 VALIDTO 03/06/2027 "FREQ=DAILY;INTERVAL=2;"', '03-02T00:00 03-04T00:00'],
    ['ON TH ( AT 1300 +3 DAYS ) EXCEPT 02/25/2027,03/04/2027', '03-14T13:00 03-21T13:00 03-28T13:00'],
    ['ON MO ( AT 0800 EVERY 0130 EVERYENDTIME 1000 )', '03-01T08:00 03-01T09:30 03-08T08:00'],
    ['ON MO AT 0900 TZ EST', '03-01T14:00 03-08T14:00 03-15T13:00'],
    ['ON REQUEST', ''],
  ])('%s', (head, instants) => {
    const files = [schedule(head), CALENDARS];
    const timetable = timetableOf(linked(files)[0], lookupIn(modelOf(files).calendars), 'UTC');
    const runs = [];
    for (const { at } of runsAfter(timetable, Date.parse('2027-02-28T23:00Z'))) if (runs.push(at) === 3) break;
    expect(runs.map((at) => new Date(at).toISOString().slice(5, 16)).join(' ')).toBe(instants);
  });
});

describe("a stream's times", () => {
  const planned = (head, jobs) => {
    const run = new PurePlan();
    run.schedule(linked(schedule(head, jobs))[0]);
    return run;
  };
  const firstTerms = (head) => planned(head).plan.occurrences()[0].terms;

  test("give way to its run cycle's, and count from the day that was picked", () => {
    const { earliest, latest } = firstTerms('ON MO ( AT 1300 +1 DAY ) AT 2200 UNTIL 0100 +2 DAYS');
    expect([earliest, latest]).toEqual(['2027-03-02T13:00Z', '2027-03-03T01:00Z'].map(Date.parse));
  });

  test.each([
    ['UNTIL 1400', 'SUPPR'],
    ['JSUNTIL 1400', 'READY'],
    ['JSUNTIL 1400 PROMPT "Go?"', 'SUPPR'],
  ])('%s leaves a job that is due at 1500 as %s', (limit, status) => {
    const run = planned(`ON MO AT 1300 ${limit}`, `${JOB} AT 1500`).pass(4 * HOUR);
    expect(run.plan.jobsOf(run.plan.occurrences()[0].id)[0].status).toBe(status);
  });

  test("may be in another zone than the stream's, as those of a job on a workstation there are", () => {
    const files = [
      schedule('', `${JOB} AT 0900 TZ Asia/Tokyo\nNY#K DOCOMMAND "x" AT 0900`),
      'CPUNAME NY TZ America/New_York END',
    ];
    const { plan } = new PurePlan().submit(linked(files)[0]);
    expect(plan.jobsOf('s').map(({ terms }) => terms.earliest)).toEqual(
      ['2027-03-01T00:00Z', '2027-03-01T14:00Z'].map(Date.parse),
    );
  });

  test.each([
    ['ON MO', '2h', '4h'],
    ['ON MO AT 0200', '-18h', '-16h'],
  ])('%s count FROM and TO within the production day', (head, from, to) => {
    const { streams } = modelOf(schedule(`${head} FOLLOWS T.@ FROM 0800 TO 1000`), { startOfDay: '06:00' });
    expect(streams[0].follows).toMatchObject([{ from, to }]);
  });

  test('turn FROM and TO into an interval', () => {
    expect(streamOf('ON MO AT 1000 FOLLOWS T.@ MATCHING FROM 2200 -1 DAY TO 1100').follows).toMatchObject([
      { from: '-12h', to: '1h' },
    ]);
  });
});

describe('names', () => {
  const TWO = [
    'SCHEDULE A#EOD : J DOCOMMAND "a" END',
    'SCHEDULE B#EOD FOLLOWS A#EOD.@, A#FEED.@ : A#J END\nSCHEDULE A#FEED : END',
  ];

  test('keep their workstation only where two streams share one', () => {
    const streams = linked(TWO);
    expect(streams.map(({ name }) => name)).toEqual(['A#EOD', 'B#EOD', 'FEED']);
    expect(streams[1].follows).toEqual([
      { stream: 'A#EOD', ifNone: 'run' },
      { stream: 'FEED', ifNone: 'run' },
    ]);
    expect(streams[1].jobs).toEqual([{ name: 'J', workstation: 'A', run: 'a' }]);
  });

  test('of a predecessor that nothing defines make the job wait, with a warning', () => {
    const text = schedule('', `LOAD DOCOMMAND "a"\n${JOB} FOLLOWS LOAX`);
    expect(read(text).warnings[0]).toMatch(/f1:5:28: .*"LOAX" is no job of this stream.* Did you mean "LOAD"/);
    expect(linked(text)[0].jobs[1].follows).toEqual([{ stream: 'LOAX', ifNone: 'wait' }]);
  });

  test('of jobs are followed by their folders and definitions', () => {
    const { jobs } = streamOf('', '/A/LOAD\n/B/LOAD AS LB\nZ FOLLOWS /B/LOAD, /A/LOAD IF SUCC');
    expect(jobs[2].follows).toEqual(['LB', { job: 'LOAD', if: 'SUCC' }]);
  });

  test('of users are mapped exactly, also in the table that a logon comes from', () => {
    const files = [schedule('', `${JOB} STREAMLOGON "^U^"\nK DOCOMMAND "x" STREAMLOGON ws`), '$PARM U "pay" DIR "pay"'];
    const { streams, tables } = modelOf(files, { renames: new Renames({ pay: 'test', WS: 'T' }) });
    expect([streams[0].jobs[1].user, tables[0].variables]).toEqual(['ws', { U: 'test', DIR: 'pay' }]);
  });

  test('may be keywords', () => {
    const { streams, tables } = modelOf('$PARM\nFOLDER "/a"\nEND "b"\nSCHEDULE WS#EVERY : WS#AT DOCOMMAND "x" END');
    expect([streams[0].name, streams[0].jobs[0].name, tables[0].variables]).toEqual([
      'EVERY',
      'AT',
      { FOLDER: '/a', END: 'b' },
    ]);
  });

  test('are mapped in full only for a copy, and not if that would make two streams one', () => {
    const mapped = (pairs, inFull = true) =>
      modelOf(TWO, { renames: new Renames(pairs, inFull) }).streams.map(
        ({ alias, workstation }) => `${alias} on ${workstation}`,
      );
    expect(mapped({ A: 'T' }, false)).toEqual(['A#EOD on T', 'B#EOD on B', 'A#FEED on T']);
    expect(mapped({ a: 'T' })).toEqual(['T#EOD on T', 'B#EOD on B', 'T#FEED on T']);
    expect(mapped({ A: 'T', B: 'T' })).toEqual(['A#EOD on T', 'B#EOD on T', 'A#FEED on T']);
  });
});

describe('what a stream refers to', () => {
  const STREAM = schedule('', 'LOAD AS FIRST PROMPT GO\nLOAD FOLLOWS FIRST IF EMPTY PROMPT INFO');
  const OTHERS =
    '$JOBS\nWS#LOAD DOCOMMAND "a" OUTPUTCOND EMPTY "RC=4" RECOVERY STOP AFTER FIX\nFIX DOCOMMAND "b"\n$PROMPT GO "Go?" INFO ":Started"';

  test('is brought in, with a recovery job for each that needs one', () => {
    expect(linked([STREAM, OTHERS])[0].jobs).toMatchObject([
      { name: 'FIRST', run: 'a', prompt: { name: 'GO', text: 'Go?' }, recovery: { job: 'FIX' } },
      { name: 'LOAD', prompt: undefined, follows: [{ job: 'FIRST', if: '(RC=4)' }], recovery: { job: 'FIX_FOR_LOAD' } },
      { name: 'FIX', run: 'b' },
      { name: 'FIX_FOR_LOAD', run: 'b' },
    ]);
  });

  test('is a warning when it is missing from a check, and an error when the stream is to run', () => {
    expect(read(STREAM).warnings).toHaveLength(4);
    expect(read(STREAM, { elsewhere: 'nowhere' }).errors[0]).toMatch(/^f1:4:1: the job "WS#LOAD" is not defined/);
  });

  test('on a workstation that is ignored is not planned', () => {
    expect(linked([schedule(''), 'CPUNAME WS IGNORE END'])[0]).toMatchObject({
      status: 'pending',
      jobs: [{ nop: true }],
    });
  });
});

describe('the report', () => {
  test('lists what is kept, with its place', () => {
    const { workload, kept } = read(
      `FOLDER /FIN END\nUSERNAME WS#u PASSWORD "hunter2" END\n${schedule('KEYSCHED', `${JOB} CRITICAL MINDUR 0010`)}`,
    );
    expect(kept.map((line) => line.replace(/ has no effect.*/, ''))).toEqual(
      [
        '1:1: kept: FOLDER',
        '2:1: kept: USERNAME',
        '4:1: kept: KEYSCHED',
        '6:20: kept: CRITICAL',
        '6:29: kept: MINDUR',
      ].map((line) => `f1:${line}`),
    );
    expect(workload.streams[0].jobs[0].kept).toEqual({ CRITICAL: '', MINDUR: '0010' });
    expect(JSON.stringify(workload)).not.toContain('hunter2');
  });

  test.each([
    [schedule('ON RUNCYCLE R $RCG G'), /2:15: run cycle groups are not supported/],
    [schedule('STARTCOND FILECREATED WS#"/a" USER u INTERVAL 60'), /2:1: STARTCOND is not supported/],
    [schedule('FOLLOWS NET::WS#S.@'), /2:9: a dependency on another network/],
    [schedule('ON 31/12/2027'), /2:4: "31\/12\/2027" is no date .* --date-format/],
    [schedule('AT 2560'), /2:4: there is no such time/],
    [schedule('AT 0100 AT 0200'), /2:9: AT is given twice/],
    [schedule('CARYFORWARD'), /2:1: unknown keyword "CARYFORWARD"; did you mean CARRYFORWARD/],
    [schedule('', `${JOB} MINDUR 0010 ONMINDUR ABEND`), /4:20: ONMINDUR ABEND is not supported/],
    [schedule('', `${JOB} MAXDUR 120% ONMAXDUR KILL`), /4:20: MAXDUR as a share/],
    [schedule('', `${JOB}\nDESCRIPTON "x"`), /5:1: unknown keyword "DESCRIPTON"; did you mean DESCRIPTION/],
    [schedule('', 'J DOCOMMAND “true”'), /4:13: .* replace the curly quotes/],
    [
      schedule('', `${JOB} SUCCOUTPUTCOND A "contains(\${this.stdlist},x)"`),
      /conditions on properties or output are not supported/,
    ],
    [
      schedule('', `${JOB}\nK DOCOMMAND "x" FOLLOWS J IF NONE`),
      /5:25: "NONE" is not one of .* nor a condition of job "J"/,
    ],
    [`${schedule('')}CPUCLASS WS MEMBERS A B END`, /1:1: WS cannot be used: it is a class/],
    [`SCHEDULE S :\n${JOB}\nSCHEDULE T : END`, /1:1: the stream "S" has no END/],
    ['$JOBS\nA STREAMLOGON u\nB DOCOMMAND "x"', /2:1: "A" needs DOCOMMAND/],
  ])('refuses %j', (text, message) => {
    expect(read(text).errors).toEqual([expect.stringMatching(message)]);
  });

  test.each([
    [
      `$JOBS WS#J DOCOMMAND "old"\n${schedule('')}SCHEDULE WS#T : J END`,
      /"WS#J" is defined in several ways; this uses "old"/,
    ],
    [schedule('ON MO AT 0800 TZ Asia/Tokyo', `${JOB} AT 0900`), /name no zone are read in Asia.Tokyo/],
    [schedule('ON MO AT 0200 +1 DAY', `${JOB} AT 0300 +1 DAY`), /count from the day on which it starts/],
    [schedule('ON MO AT 0800 EXCEPT 03/01/2027 (AT 0000)'), /excludes only runs at 00:00/],
    [`VARTABLE T DIR "/t" END ${schedule('VARTABLE T', 'J DOCOMMAND "dir=a; ls ${dir}"')}`, /gets a table's value/],
  ])('warns of %j', (text, message) => {
    expect(read(text).warnings).toEqual([expect.stringMatching(message)]);
  });

  test('has all errors of all files in one pass, those of the native checks too', () => {
    const first = schedule('AT noon\nLIMIT x', 'A DOCOMMAND "x\nB DOCOMMAND "y" PRIORITY 500\nC DOCOMMAND "z" EVERY 0');
    const { errors } = read([first, '$CALENDAR C 02/30/2027']);
    expect(errors.map((line) => /^\w+:\d+/.exec(line)[0])).toEqual(['f1:2', 'f1:3', 'f1:5', 'f1:6', 'f1:7', 'f2:1']);
  });

  test('stops after a thousand errors', () => {
    const { errors } = read(`SCHEDULE S\n${'?\n'.repeat(1_000_000)}`);
    expect([errors.length, errors.at(-1)]).toEqual([1001, expect.stringContaining('stops here, after 1000 errors')]);
  });
});

test("a site's options apply to imported streams", () => {
  const options = {
    dateOrder: 'dmy',
    startOfDay: '06:00',
    highestReturnCode: 4,
    noError: ['J*.*.*.0010.TO.0019', 'X.*.*.0020'],
  };
  expect(linked(schedule('ON 01/02/27'), options)[0]).toMatchObject({
    startOfDay: '06:00',
    runCycles: [{ dates: ['2027-02-01'] }],
    jobs: [{ success: '(RC >= 0 AND RC <= 4) OR (RC >= 10 AND RC <= 19)' }],
  });
});
