import { expect, test } from '@jest/globals';
import { crontabReader } from '../../workload/import/crontab/crontab-reader.ts';
import { memberReader } from '../../workload/import/zos/member-reader.ts';
import { scriptLibraryReader } from '../../workload/import/zos/script-library-reader.ts';
import { numbered } from './read-with.js';

const READERS = { member: memberReader, library: scriptLibraryReader, crontab: crontabReader };
const claims = (text) => Object.keys(READERS).filter((name) => READERS[name].recognises(text));

const SAMPLES = [
  ['member', '//JOBREC\nJOBCMD(SCRIPT)\n//END JOBREC\nx'],
  ['member', '//jobrek\nJOBCMD(SCRIPT\n//end jobrec'],
  ['member', '#!/bin/sh\n//*%OPC SCAN\ncat <<E\n* * * * * x\nE'],
  ['member', 'SUBMIT: CMD(CALL PAY)'],
  ['library', "JOBREC JOBSCR('x')"],
  ['library', numbered('/* a */\nvarsub\njobrec jobusr(a)')],
  ['library', "JOBRC\n JOBCMD('x"],
  ['crontab', '# c\nA=1\n0 2 * * * x\n0 3 * * * y'],
  ['crontab', '0 25 * *\nwhat\nis this'],
  ['crontab', 'oops\n@dayly x'],
];

test.each(SAMPLES)('the %s reader alone claims %j', (name, text) => {
  expect(claims(text)).toEqual([name]);
});

test.each([
  [
    'YAML',
    (text) =>
      `# c\nstreams:\n  - name: A\n    jobs:\n      - name: B\n        member: |\n${text.replace(/^/gm, '          ')}`,
  ],
  ['YAML with a mistake', (text) => `---\nstream:\n${text}`],
  ['JSON', (text) => `{ "streams": [{ "jobs": [{ "run": "\n${text}" }] }] }`],
  ['XML', (text) => `<?xml version="1.0"?>\n<script>\n${text}\n</script>`],
  ['a composer job', (text) => `RECOVERY\n DOCOMMAND "\n${text}"\n STREAMLOGON a`],
  ['a composer stream', (text) => `* * * * * * *\nSCHEDULE A#B\n:\n${text}\nEND`],
])('no reader claims %s that holds such lines', (_, wrap) => {
  expect(SAMPLES.flatMap(([, text]) => claims(wrap(text)))).toEqual([]);
});

test.each(['', '# only a comment', 'submit: yes', '@echo off\ndir', 'echo hi'])('no reader claims %j', (text) => {
  expect(claims(text)).toEqual([]);
});
