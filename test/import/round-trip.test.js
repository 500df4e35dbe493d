import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { writeComposer } from '../../workload/export/write-composer.ts';
import { jsdl, modelOf, read } from '../support/reading.js';

const { constantFrom: oneOf } = fc;
const some = (...clauses) =>
  fc
    .tuple(...clauses.map((one) => fc.option(one, { freq: 2, nil: '' })))
    .chain((all) => fc.shuffledSubarray(all, { minLength: all.length }))
    .map((all) => all.join('\n'));
const join = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part))).map((all) => all.join(' '));
const text = fc
  .stringMatching(/^[a-z][a-zé '$#*<>:,()|\\]{0,12}[a-z]$/)
  .chain((words) => oneOf(`"${words}"`, `"${words} \\"q\\""`, `"${words} ^V^"`));
const time = oneOf('0600', '730', '2359', '1200 +1 DAYS', '0100 + 2 day');
const follows = join(
  'FOLLOWS',
  oneOf('O#T.@', 'T.X', '/F/T.@'),
  oneOf('', 'PREVIOUS', 'SAMEDAY', 'RELATIVE FROM -0100 TO +0030'),
  oneOf('', 'IF ABEND | SUCC'),
);
const starts = [
  ...[
    join('AT', time),
    oneOf('UNTIL 2300 +3 DAYS', 'UNTIL 0100 +5 DAYS ONUNTIL CANC'),
    fc.constant('DEADLINE 0500 +4 DAYS'),
    follows,
  ],
  ...[
    join('JOIN J', oneOf('1', 'ALL'), 'OF FOLLOWS A#B.@', follows, 'ENDJOIN'),
    join('OPENS', oneOf('"/a b"', 'O#"/c" (-s %p)')),
  ],
  ...[
    join('PROMPT', fc.oneof(text, oneOf('GO', '":note"'))),
    join('PRIORITY', oneOf('0', '50', 'HI', 'GO')),
    fc.constant('CRITICAL'),
  ],
];
const cycle = join(
  oneOf('ON', 'ON RUNCYCLE R', 'ON RUNCYCLE R VALIDFROM 01/01/2027 VALIDTO 01/01/2030 VARTABLE T'),
  oneOf('MO,FR', 'EVERYDAY', 'WORKDAYS', '03/01/2027,03/02/27', 'C +2 WORKDAYS', '"FREQ=MONTHLY;BYDAY=-1FR;"', 'TU, C'),
  oneOf('', 'FDNEXT', 'FDPREV'),
  fc.oneof(
    fc.constant(''),
    join('(', oneOf('AT', 'SCHEDTIME'), time, oneOf('', 'EVERY 0100 EVERYENDTIME 2359', 'DEADLINE 0100 +3 DAYS'), ')'),
  ),
);
const task = jsdl(
  'executable',
  '<x:executable workingDirectory="/a &quot;b"><x:script>a &lt; b\nc</x:script></x:executable>',
);
const definition = join(
  fc.oneof(join('DOCOMMAND', text), oneOf('SCRIPTNAME "/a/b"', 'DOCOMMAND "SUBMIT: CMD(DSPLIBL)"', `TASK ${task}`)),
  some(
    join('STREAMLOGON', oneOf('u', 'D\\u', '"^V^"')),
    join('DESCRIPTION', text),
    oneOf('TASKTYPE UNIX', 'INTERACTIVE'),
    oneOf('RCCONDSUCC "RC<4"', 'SUCCOUTPUTCOND A "RC=0" SUCCOUTPUTCOND B "RC=2"'),
    fc.constant('OUTPUTCOND E "RC=9"'),
    oneOf('RECOVERY STOP', 'RECOVERY RERUN REPEATEVERY 90 FOR 2 ATTEMPTS AFTER O#FIX ABENDPROMPT "Go?"'),
  ),
);
const entry = (name) =>
  join(
    oneOf(name, `O#${name}`, `WS#/F/X${name} AS ${name}`),
    fc.option(definition, { nil: '' }),
    some(...starts, oneOf('EVERY 0010', 'CONFIRMED', 'NOP', 'MAXDUR 0100 ONMAXDUR KILL', 'NEEDS 2 R', 'KEYJOB')),
  );
const composer = join(
  some(
    fc.constant('$CALENDAR C "days" 03/01/2027'),
    fc.constant('$RESOURCE WS#R 3'),
    join('$PROMPT GO', text),
    join('VARTABLE T MEMBERS V', text, 'END'),
    join('$PARM W', text),
    join('$JOBS O#FIX', definition),
    oneOf('CPUNAME O OS WNT NODE h TZ Europe/Oslo FOR MAESTRO TYPE FTA END', 'DOMAIN D MANAGER O END'),
  ),
  '\nSCHEDULE WS#S',
  some(
    cycle,
    cycle,
    ...starts,
    oneOf(
      'DRAFT',
      'CARRYFORWARD',
      'LIMIT 3',
      'FREEDAYS C -SU',
      'TIMEZONE Asia/Tokyo',
      'ONOVERLAP DONOTSTART',
      'MATCHING PREVIOUS',
      'KEYSCHED',
    ),
  ),
  '\n:',
  entry('A'),
  '\n',
  entry('B'),
  'FOLLOWS A\nEND',
);

test('what is read from composer and written back reads as the same model', () => {
  fc.assert(
    fc.property(composer, (source) => {
      const model = modelOf(source);
      const { text: written, faults } = writeComposer(model);
      expect(faults).toEqual([]);
      expect(modelOf(written)).toEqual(model);
    }),
    { numRuns: 300 },
  );
});

test('damaged composer or XML gives a workload or errors within the file, and never a crash', () => {
  const cut = fc.tuple(
    fc.oneof(composer, fc.constant(task)),
    fc.nat(),
    fc.nat(20),
    oneOf('', '"', '(', ':', '\n', '<<', ' END ', '#', '$', '<', ','),
  );
  fc.assert(
    fc.property(cut, ([source, place, length, insert]) => {
      const damaged = source.slice(0, place % source.length) + insert + source.slice((place % source.length) + length);
      const { workload, errors } = read(damaged);
      expect(workload === undefined).toBe(errors.length > 0);
      for (const line of errors) expect(Number(line.split(':')[1])).toBeLessThanOrEqual(damaged.split('\n').length);
    }),
    { numRuns: 500 },
  );
});

test('what composer cannot say is listed, not dropped', () => {
  const jobs = [{ name: 'J', run: 'x', permissions: {}, timeout: '90s' }];
  expect(writeComposer({ streams: [{ name: 'a b', runCycles: [{ cron: '* * * * *' }], jobs }] }).faults).toEqual([
    'stream "a b": composer has no form for the name "a b"',
    'stream "a b", run cycle 1: composer has no form for "cron"',
    'stream "a b", job "J": composer has no form for 90s, which is not whole minutes',
    'stream "a b", job "J": composer has no form for "permissions"',
  ]);
});
