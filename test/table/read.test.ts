import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import Fraction from 'fraction.js';
import { describe, expect, test } from 'vitest';
import { exactAt, numberText } from '../../src/table/cells.js';
import { findColumns, parseColumnMap, recogniser } from '../../src/table/columns.js';
import { readTable } from '../../src/table/read.js';
import { splitLines } from '../../src/table/split.js';
import { timeAndState, trajectoryOf } from '../../src/table/trajectory.js';
import { InputError } from '../../src/support/errors.js';
import { CLEAN, FORMS, ROWS, VARIABLES } from './forms.js';

const fraction = (x) => x && new Fraction(x.num, x.den).toFraction();

function open(source, { variables = VARIABLES, columns = undefined, decimal = undefined } = {}) {
  const recognises = recogniser(timeAndState(variables), columns);
  return trajectoryOf(readTable(source, { name: 'run.csv', recognises, decimal }), { variables, columns });
}
const read = (source, options?) => [...open(source, options).rows].map(({ t, values }) => [t, ...values].map(fraction));
const x = { variables: ['x'] };
const EXPECTED = ROWS.map((row) => row.map((cell) => new Fraction(cell).toFraction()));

function inPieces(source, size) {
  const bytes = Buffer.from(source);
  return function* () {
    for (let i = 0; i < bytes.length; i += size) yield bytes.subarray(i, i + size);
  };
}

describe('forms of one table', () => {
  test.each(Object.entries({ clean: CLEAN, ...FORMS }))('%s', (_, source) => {
    expect(read(source)).toEqual(EXPECTED);
    for (const size of [1, 7]) expect(read(inPieces(source, size))).toEqual(EXPECTED);
  });
});

describe('columns', () => {
  test('may be only some of the variables, and the rest are reported', () => {
    const trajectory = open('y,energy,t\n1,2,3');
    expect(trajectory.variables).toEqual(['y']);
    expect(trajectory.notes()).toEqual([{ code: 'unread-columns', message: expect.stringContaining('"energy"') }]);
    expect(read('y,energy,t\n1,2,3')).toEqual([['3', '1']]);
  });

  test.each(['t=Zeit,x=3', 'x=ORT,t=1', 't,_,x'])('are named by hand with %s', (map) => {
    expect(read('Zeit;n;Ort\n0,5;1;2', { ...x, columns: parseColumnMap(map) })).toEqual([['1/2', '2']]);
  });

  test('go to the name that they spell exactly', () => {
    expect(read('T,x(exact),t,x\n1,2,3,4', { variables: ['x', 'T'] })).toEqual([['3', '4', '1']]);
    expect(read('U[1],Time,u[0](t)\n1,2,3', { variables: ['u[0]', 'u[1]'] })).toEqual([['2', '3', '1']]);
  });

  test('may have any name', () => {
    const variables = ['__proto__', 'constructor'];
    expect(read('constructor,t,__proto__\n1,2,3', { variables })).toEqual([['2', '3', '1']]);
    expect(read('[{"constructor":1,"t":2,"__proto__":3},{"t":4}]', { variables })).toEqual([
      ['2', '3', '1'],
      ['4', undefined, undefined],
    ]);
    expect(read('a,t\n1,2', { variables, columns: parseColumnMap('__proto__=a') })).toEqual([['2', '1']]);
  });

  test('may hold names', () => {
    const wanted = [{ name: 'name', aliases: ['body'] }, { name: 'mass' }];
    const text = 'Two bodies\nBody;Mass [kg]\n67P Churyumov;1,5e13\n433;2,5\n"Sun; the";1';
    const table = readTable(text, { name: 'bodies', recognises: recogniser(wanted) });
    expect(findColumns(table, wanted)).toEqual(
      new Map([
        ['name', 0],
        ['mass', 1],
      ]),
    );
    expect(
      [...table.rows].map((row) => [row.cells[0], fraction(exactAt(table, row, 1, numberText(table, row, 1)!))]),
    ).toEqual([
      ['67P Churyumov', '15000000000000'],
      ['433', '5/2'],
      ['Sun; the', '1'],
    ]);
  });
});

describe('rows', () => {
  test.each(['NaN', '-nan(ind)', 'inf', '-Infinity', 'NA', '', '1.#INF00', '*****', '#DIV/0!', '#N/A'])(
    'keep %j',
    (cell) => {
      expect(read(`t,x\n${cell},1\n1,${cell}\n2,3`, x)).toEqual([
        [undefined, '1'],
        ['1', undefined],
        ['2', '3'],
      ]);
    },
  );

  test("keep Python's NaN in JSON", () => {
    expect(read('{"t": [0, 1, 2], "y": [[NaN, -Infinity, null]]}', x).map((row) => row[1])).toEqual(
      Array(3).fill(undefined),
    );
  });

  test('know their lines and digits', () => {
    const rows = [...open('# note\r\nt,x\r\n\r\n1,0.00120e5\r\n0.12345,100\r\n1,1.0625', x).rows];
    expect(rows.map(({ row, line, digits }) => [row, line, digits])).toEqual([
      [1, 4, 2],
      [2, 5, 1],
      [3, 6, 5],
    ]);
  });

  test('come before the source has been read to its end', () => {
    function* endless() {
      for (let i = 0; ; i++) yield Buffer.from(`${i},1.5\n`.repeat(100));
    }
    const [first, second] = open(endless, x).rows;
    expect([first.line, second.line]).toEqual([1, 2]);
  });

  test('take 1,234 as a decimal when the table or the user says so', () => {
    expect(read('1,234;0,5', x)).toEqual([['617/500', '1/2']]);
    expect(read('1,234;2', { ...x, decimal: 'comma' })).toEqual([['617/500', '2']]);
  });
});

describe('refusals name the line and the cause', () => {
  test.each([
    ['', /^run.csv: the table is empty/],
    ['t,x\n', /^run.csv:1: there is no row of numbers/],
    ['t;x\n1;1,234\n', /^run.csv:2: "1,234" in column "x" may be 1.234 or 1234.*--decimal comma/],
    ['t;x\n0,5;1\n1,5;1.234\n', /^run.csv:3: "1.234" .* may be 1.234 or 1234/],
    ['t;x\n0,5;1\n1,5;1.234,5\n', /^run.csv:3: .*grouping of thousands/],
    ['t,x\n0,0,1,0\n0,5,1,25\n', /^run.csv:1: the header has 2 names, but line 2 has 4 cells. If commas/],
    ['t,x\n0,1\n1,2,3\n2,3\n', /^run.csv:3: "1,2,3" has 3 cells, but the table has 2 columns/],
    ['t,x\n0\n1,2\n2,3\n', /^run.csv:2: "0" has 1 cell/],
    ['about 0,1\n1,2\n2,3\n', /^run.csv:1: "about 0" in column 1 is not a number/],
    ['t,x\n0,1\nsolver failed\n', /^run.csv:3: "solver failed"/],
    ['t,x\n0,(1)\n1,2\n', /^run.csv:2: .*minus sign/],
    ['t,x\n0,10²\n1,2\n', /^run.csv:2: .*not a number/],
    ['t,x\n0,1\n1,"2\n', /^run.csv:3: a quote is opened/],
    ['t,x\n0,1e99999999999\n', /^run.csv:2: .*exponent/],
    ['0,0,1\n1,0.5,2\n', /^run.csv:1: there is no header, and 3 columns where "t", "x" make 2.*--columns/],
    ['s,x\n0,1\n', /^run.csv:1: there is no column for the time among "s", "x"/],
    ['t,x(1)\n0,1\n', /^run.csv:1: there is no column for any of the variables "x"/],
    ['t,x,x\n0,1,2\n', /^run.csv:1: columns 2 \("x"\) and 3 \("x"\) may each be "x"/],
    ['time,timestamp,x\n0,1,2\n', /may each be "t"/],
    ['{"t": [0, 1],\n"y": [[1, 2]}', /^run.csv:2: this is not valid JSON/],
    ['{"t": [0, 1], "y": [[1, 2, 3]]}', /"t" has 2 times/],
    ['{"t": [0, 1], "x": [1, [2]]}', /^run.csv, row 2: .* is not a number/],
    [Buffer.from('PK\x03\x04\x14\x00\x00\x00\x08\x00xl/'), /spreadsheet/],
  ])('%j', (source, message) => {
    expect(() => read(source, x)).toThrow(InputError);
    expect(() => read(source, x)).toThrow(message);
  });

  test.each([
    ['t,y', /"y", which is none of "t", "x"/],
    ['t,x,_', /has 2 columns, but columns gives 3 names/],
    ['t,t', /twice/],
    ['t=1,x=1', /column 1 two names/],
    ['t=Zeit', /there is no column "Zeit"/],
    ['t=1,x', /takes a list/],
  ])('--columns %s', (map, message) => {
    expect(() => read('t,x\n0,1', { ...x, columns: parseColumnMap(map) })).toThrow(message);
  });
});

describe('fuzzing', () => {
  const settings = { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 400) };
  const timeout = 60 * settings.numRuns;
  const onlyOurErrors = (source) => {
    try {
      expect(read(source).length).toBeGreaterThan(0);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message.length).toBeLessThan(2000);
    }
  };
  const piece = fc.constantFrom(
    ...',;\t |"#\r\n.-+eD/[]{}():0019\0\\\ufeff',
    't',
    'x',
    "x'",
    'y',
    'NaN',
    '1e999999999',
    '__proto__',
    '"t":',
    '"state":',
    'null',
  );

  test('damaged tables raise only our errors', { timeout }, () => {
    const edit = fc.tuple(
      fc.nat(),
      fc.nat(6),
      fc.oneof(
        piece.map((text) => Buffer.from(text)),
        fc.uint8Array({ maxLength: 2 }),
      ),
    );
    const damage = (bytes, [at, cut, put]) =>
      Buffer.concat([bytes.subarray(0, at % (bytes.length + 1)), put, bytes.subarray((at % (bytes.length + 1)) + cut)]);
    const edits = fc.array(edit, { minLength: 1, maxLength: 5 });
    fc.assert(
      fc.property(fc.constantFrom(...Object.values(FORMS)), edits, (form, list) =>
        onlyOurErrors(list.reduce(damage, Buffer.from(form))),
      ),
      settings,
    );
  });

  test('noise and any JSON raise only our errors', { timeout }, () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(1, 0.5, null, 't', 'x', true),
        fc.array(tie('value'), { maxLength: 4 }),
        fc.dictionary(fc.constantFrom('t', 'y', 'x', 'state', 'samples', 'length'), tie('value')),
      ),
    }));
    const noise = fc.array(piece, { size: 'medium' }).map((pieces) => pieces.join(''));
    fc.assert(
      fc.property(
        fc.oneof(
          noise,
          fc.uint8Array(),
          value.map((data) => JSON.stringify(data)),
        ),
        onlyOurErrors,
      ),
      settings,
    );
  });

  test('any numbers in any dialect come back whole', { timeout }, () => {
    const number = fc
      .tuple(fc.integer({ min: -2000, max: 2000 }), fc.stringMatching(/^(\.\d{1,5})?$/))
      .map((parts) => parts.join(''));
    const rows = fc.array(fc.tuple(number, number), { minLength: 1, maxLength: 4 });
    const dialect = fc.constantFrom(
      [',', '.'],
      [';', '.'],
      [';', ','],
      ['\t', ','],
      ['\t', '.'],
      [' ', '.'],
      [' ', ','],
    );
    fc.assert(
      fc.property(rows, dialect, fc.boolean(), (rows, [separator, mark], headed) => {
        const text = [...(headed ? [['t', 'x']] : []), ...rows]
          .map((row) => row.join(separator).replaceAll('.', mark))
          .join('\n');
        const decimal = mark === ',' ? 'comma' : undefined;
        expect(read(text, { ...x, decimal })).toEqual(
          rows.map((row) => row.map((cell) => new Fraction(cell).toFraction())),
        );
      }),
      settings,
    );
  });

  test('lines with no quote split as csv-parse splits them', { timeout }, () => {
    fc.assert(
      fc.property(fc.stringMatching(/^[a1,; \t#\\']+$/), fc.constantFrom(',', ';', '\t'), (line, delimiter) => {
        expect(splitLines([line], delimiter)).toEqual(
          parse(line, { delimiter }).map((row) => row.map((cell) => cell.trim())),
        );
      }),
      settings,
    );
  });

  test.each([
    ['digits', `t,x\n0,${'1'.repeat(2e5)}x`],
    ['decimals', `t,x\n0,.${'1'.repeat(2e5)}-1`],
    ['blanks', `t,x\n0,1${' '.repeat(2e5)}x`],
    ['quotes', `["${'\\"'.repeat(1e5)}`],
    ['brackets', '['.repeat(2e5)],
    ['a heading', `t,${'( '.repeat(2e4)}\n0,1`],
  ])('a long run of %s is refused', (_, source) => {
    expect(() => read(source, x)).toThrow(InputError);
  });
});
