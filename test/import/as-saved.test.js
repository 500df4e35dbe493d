import { execFileSync } from 'node:child_process';
import { describe, expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { needs } from '../support/needs.js';
import { jsdl, modelOf, read } from '../support/reading.js';

// Each with its keywords, which may be in any case.
const SAMPLES = {
  YAML: ['streams:\n  - name: S\n    jobs:\n      - name: J\n        run: echo Zürich\n', /streams|name|jobs|run/g],
  JSON: [
    '{\n  "streams": [\n    { "name": "S", "jobs": [{ "name": "J", "run": "echo Zürich" }] }\n  ]\n}\n',
    /streams|name|jobs|run/g,
  ],
  composer: [
    'schedule S\non mo\n:\nJ\n  docommand "echo Zürich"\n  recovery rerun\nend\n',
    /schedule|on mo|docommand|recovery rerun|end/g,
  ],
  JOBREC: ['//jobrec\n  jobusr(anna)\n//end jobrec\necho Zürich\n', /(end )?jobrec|jobusr/g],
  SCRPTLIB: ["jobrec\n  jobcmd('echo Zürich')\n  jobusr(anna)\n", /jobrec|jobcmd|jobusr/g],
  XML: [
    jsdl('executable', '<x:executable>\n  <x:script>echo Zürich</x:script>\n</x:executable>'),
    /executable|script|application/g,
  ],
  crontab: ['# Nightly\n0 2 * * mon  echo Zürich\n', /mon/g],
};

describe.each(Object.entries(SAMPLES))('%s', (format, [text, keywords]) => {
  const lowerCycles = (model) =>
    JSON.parse(JSON.stringify(model).replace(/"cron":"[^"]*"/g, (cron) => cron.toLowerCase()));
  const forms = {
    'a byte-order mark': `\uFEFF${text}`,
    'UTF-16': iconv.encode(text, 'utf-16le', { addBOM: true }),
    'UTF-16, big-endian and unmarked': iconv.encode(text, 'utf-16be'),
    'Windows-1252': iconv.encode(text, 'windows-1252'),
    CRLF: text.replaceAll('\n', '\r\n'),
    'keywords in capitals': text.replace(keywords, (word) => word.toUpperCase()),
    'blank lines': `\n \n${text.replace(/\n(?= )/g, '\n\n')}\n\n`,
    ...(format !== 'YAML' && { tabs: text.replace(/ {2,}/g, '\t') }),
  };

  test.each(Object.keys(forms))('with %s gives the same model', (form) => {
    expect(JSON.stringify(modelOf(text))).toContain('echo Zürich');
    expect(lowerCycles(modelOf(forms[form]))).toEqual(lowerCycles(modelOf(text)));
  });
});

test('YAML with tabs is refused, naming them', () => {
  expect(read(SAMPLES.YAML[0].replace(/ {2,}/g, '\t')).errors[0]).toMatch(/^f1:2:.*tab/i);
});

needs('iconv')(
  'an EBCDIC member of numbered 80-byte records needs its code page, and then reads as the clean one',
  () => {
    const lines = ['//JOBREC', 'JOBUSR(anna)', '//END JOBREC', 'test [ Zürich ]'];
    const records = lines.map((line, index) => line.padEnd(72) + String(index * 10 + 10).padStart(8, '0')).join('');
    const bytes = execFileSync('iconv', ['-f', 'UTF-8', '-t', 'IBM1047'], { input: records });
    expect(read(bytes).errors).toEqual([expect.stringMatching(/EBCDIC.*--encoding/)]);
    expect(modelOf(bytes, { encoding: 'IBM-1047' })).toEqual(modelOf(lines.join('\n')));
  },
);
