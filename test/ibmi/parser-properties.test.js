import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { unsupportedIn } from '../../dist/jobtypes/ibmi/cl/check-source.js';
import { expressionOf } from '../../dist/jobtypes/ibmi/cl/expression.js';
import { inApostrophes, textOf } from '../../dist/jobtypes/ibmi/cl/items.js';
import { parseCommand, parseSource } from '../../dist/jobtypes/ibmi/cl/parse.js';
import { ClError } from '../../dist/jobtypes/ibmi/cl/source-lines.js';
import { Variable } from '../../dist/jobtypes/ibmi/cl/variable.js';
import { encodeNews, encodeReport, NewsReader } from '../../dist/jobtypes/ibmi/news-stream.js';

const string = fc.string({ unit: fc.constantFrom(...`aZ '()/*+-&:"é`) }).map(inApostrophes);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    string,
    fc.constantFrom('A', 'PAY/*ALL', '&V', '-1.5', "X'C1'"),
    tie('list').map((inner) => `(${inner})`),
  ),
  list: fc.array(tie('value'), { minLength: 1, maxLength: 3 }).map((values) => values.join(' ')),
}));
const written = ({ keywords }) => [...keywords].map(([keyword, { items }]) => `${keyword}(${textOf(items)})`).join(' ');

test('a command is the same however it is cut into lines', () => {
  fc.assert(
    fc.property(
      fc.array(value, { minLength: 1, maxLength: 4 }),
      fc.array(fc.nat(), { maxLength: 5 }),
      (values, cuts) => {
        const parameters = values.map((one, index) => `K${index}(${one})`).join(' ');
        let source = `CMD ${parameters}`;
        for (const at of new Set(cuts.map((cut) => cut % source.length).sort((a, b) => b - a)))
          source = `${source.slice(0, at)}${source[at] === ' ' || at % 2 ? '-\r\n' : '+  \n    '}${source.slice(at)}`;
        expect(parseSource(`/* a */\n${source} /* b */\n`).map(written)).toEqual([parameters]);
      },
    ),
    { numRuns: 500 },
  );
});

test('any text is a program, or a mistake with a place inside it', () => {
  const words = [
    'PGM',
    'DCL &A *CHAR',
    'IF',
    'THEN(',
    'ELSE',
    'DO',
    'ENDDO',
    'GOTO',
    'L:',
    'L',
    'MONMSG CPF0000',
    'EXEC(',
    'CHGVAR',
    'SELECT',
    'WHEN',
    'SUBR',
    'SBMJOB CMD(',
  ];
  const piece = fc.constantFrom(
    ...words,
    '&A',
    '%SST(',
    '*N',
    '*AND',
    "X'",
    ...`()'+-*/"&|=1`,
    '/*',
    '*/',
    '\n',
    '\n',
    ' ',
    ' ',
    ' ',
  );
  const faultIn = (source) => {
    try {
      return unsupportedIn(source)[0];
    } catch (error) {
      return error;
    }
  };
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 25, size: 'max' }), (pieces) => {
      const source = pieces.join('');
      const fault = faultIn(source) ?? new ClError('', { line: 1, column: 1 });
      expect(fault).toBeInstanceOf(ClError);
      expect(fault.place.column).toBeLessThanOrEqual(source.split('\n')[fault.place.line - 1].length + 1);
    }),
    { numRuns: 5000 },
  );
});

test("arithmetic agrees with JavaScript's, with blanks or without", () => {
  const { term } = fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 4 },
      fc.integer({ min: 1, max: 99 }).map(String),
      fc.constant('&A'),
      tie('sum'),
      tie('sum').map((inner) => `(${inner})`),
    ),
    sum: fc.tuple(tie('term'), fc.constantFrom(' + ', ' - ', ' * '), tie('term')).map((parts) => parts.join('')),
  }));
  const frame = { variable: () => ({ units: 7n, scale: 0 }) };
  fc.assert(
    fc.property(term, fc.boolean(), (text, isTight) => {
      const expected = new Function(`return ${text.replace(/\d+/g, '$&n').replaceAll('&A', '7n')}`)();
      const [parameter] = parseCommand(
        `C (&A - &A + ${isTight ? `(&A*0+${text.replaceAll(' ', '')})` : text})`,
      ).positional;
      fc.pre(!isTight || !/\(\d[^&()]*[()]|\)[-+*\d]*\d[-+*]\d/.test(text.replaceAll(' ', '')));
      expect(expressionOf(parameter)(frame).units).toBe(expected);
    }),
    { numRuns: 500 },
  );
});

test('a number that fits comes back from its variable', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 15 }), fc.nat(9), fc.bigInt(), (length, places, any) => {
      const [decimals, units] = [Math.min(places, length), any % 10n ** BigInt(length)];
      expect(Variable.holding({ type: '*DEC', length, decimals }, { units, scale: decimals }).get()).toEqual({
        units,
        scale: decimals,
      });
    }),
  );
});

test("no report can pass for a monitor's news, however the output is split", () => {
  const part = fc.oneof(
    fc.constantFrom('a', '\n', '\x1e', encodeNews({ type: 'ended', code: 0 })),
    fc.record({ type: fc.constant('active'), at: fc.nat() }),
  );
  fc.assert(
    fc.property(fc.array(part), fc.integer({ min: 1, max: 30 }), (parts, size) => {
      const all = Buffer.concat(
        parts.map((one) => (one.type ? Buffer.from(encodeNews(one)) : encodeReport(Buffer.from(one)))),
      );
      const [reader, read] = [new NewsReader(), []];
      for (let at = 0; at < all.length; at += size) read.push(...reader.read(all.subarray(at, at + size)));
      expect(read.filter((one) => one.type)).toEqual(parts.filter((one) => one.type));
      expect(read.filter((one) => !one.type).join('')).toBe(parts.filter((one) => !one.type).join(''));
    }),
  );
});
