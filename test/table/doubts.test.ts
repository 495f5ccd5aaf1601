import { describe, expect, test } from 'vitest';
import { readBodies } from '../../src/celestial/index.js';
import { readMembers } from '../../src/ensemble/members.js';
import { recogniser } from '../../src/table/columns.js';
import { readTable } from '../../src/table/read.js';
import { timeAndState } from '../../src/table/trajectory.js';
import { check } from '../../src/validate/index.js';
import { CLEAN, FORMS, VARIABLES } from './forms.js';

const members = (table, columns?) => readMembers({ table, file: 'm.csv', columns }, ['x', 'mu']);
const linesNoted = (notes) => notes.map(({ code, message }) => `${code} ${/^line (\d+) of/.exec(message)?.[1]}`);
const BODIES = 'name,mass,x,y,vx,vy\nsun,1,0,0,0,0\nearth,3e-6,1,0,0,1\n';

describe('a first row with a slip is no row of units', () => {
  test.each(['Pi/6', '2*Pi', 'O.5', '1.2.3', '0.5 m', '10 kg', '5%', '1e', 'Sqrt(2)', '1..2'])('%s', (cell) => {
    for (const table of [`name,x\na,${cell}\nb,1\n`, `x\n${cell}\n1\n`])
      expect(() => members(table)).toThrow(`m.csv:2: "${cell}"`);
  });

  test('nor is one with another separator', () => {
    expect(() => members('name,x\na;0.5\nb,1\nc,2\n')).toThrow(/m.csv:2: .* has 1 cell/);
  });
});

describe('a line that may be a row, and is not read, has a note', () => {
  test.each(['m', '1/s', 'm/s^2', 'kg m-3', '10^24 kg', '[1e3 km]', 'm**2', 'Pi', 'one', ''])(
    'under the header: %j',
    (cell) => {
      const read = members(`name,x\n\na,${cell}\nb,1\n`);
      expect([read.length, linesNoted(read.notes)]).toEqual([1, ['skipped-row 3']]);
    },
  );

  test.each([
    ['name,x\n#1,0.5\nb,1\n', [2]],
    ['name,x\nb,1\n%a,pi/2\n!c,2\n// d,3 # too slow\n', [3, 4, 5]],
    ['name x mu\nb 1 2\n# c 2 3\n', [3]],
    ['x\n1\n#2\n', [3]],
    ['name,x,remark\na,1,"\nb,2,"\n', [3]],
  ])('behind a mark, or inside quotes: %j', (table, lines) => {
    const read = members(table);
    expect([read.length, linesNoted(read.notes)]).toEqual([1, lines.map((line) => `skipped-row ${line}`)]);
  });

  test('where the columns are named by hand', () => {
    expect(linesNoted(members('a,Pi/6\nb,1\n', ['name', 'x']).notes)).toEqual(['skipped-row 1']);
    expect(linesNoted(members('0;1\n1,2\n2,3\n', ['x', 'mu']).notes)).toEqual(['skipped-row 1']);
    expect(members('Ort,Masse\n1,2\n', ['x', 'mu']).notes).toEqual([]);
  });

  test('far down a long table, and however many there are', () => {
    const { notes } = members(`name,x\n${'a,1\n'.repeat(5000)}${'#b,2\n'.repeat(40)}`);
    expect(notes.length).toBe(11);
    expect(notes[0].message).toMatch(/^line 5002 /);
    expect(notes[10].message).toMatch(/lines 5012-5041 /);
  });

  test('in every reader', () => {
    expect(linesNoted(readBodies(`${BODIES}#2,1e-3,5,0,0,0.4\n`).notes)).toEqual(['skipped-row 4']);
    expect(JSON.stringify(check("y' = 1; y(0) = 0", 't,y\n0,0\n#1,7\n2,2\n').notes)).toMatch(/line 3 of the table/);
  });

  test('and a table of such lines alone is refused with the remedy, which works', () => {
    expect(() => members('name,x\n#1,0.5\n#2,1\n')).toThrow(/Line 2 is a comment.*quotes/);
    expect(members('name,x\n"#1",0.5\n"#2",1\n').map(({ name }) => name)).toEqual(['#1', '#2']);
  });
});

test('titles, settings, comments and repeated headers have none', () => {
  const recognises = recogniser(timeAndState(VARIABLES));
  const noted = Object.entries({ clean: CLEAN, ...FORMS }).filter(
    ([, source]) => readTable(source, { name: 'run.csv', recognises }).notes().length > 0,
  );
  expect(noted.map(([form]) => form)).toEqual(['a row of units']);
  expect(members('# run 2, 3 members\nname,x\n# the first, of 2\na,1\nmean,2\n').notes).toEqual([]);
});

describe('a row of sums', () => {
  test.each(['Total', 'SUM:', '" Grand total "'])('named %s is no body', (name) => {
    expect(() => readBodies(`${BODIES}${name},1.000003,1,0,0,1\n`)).toThrow(/^bodies:4: .*sum/);
  });

  test.each(['Summe', 'Total mass', 'Average', ''])('that may be named %j has a note', (name) => {
    expect(linesNoted(readBodies(`${BODIES}${name},1.000003,1,0,0,1\n`).notes)).toEqual(['doubtful-row 4']);
    expect(linesNoted(members(`name,x\na,1\nb,2\n${name},3\n`).notes)).toEqual(['doubtful-row 4']);
  });
});

describe('quotes keep the blanks inside them', () => {
  test.each([',', ';', '\t', '|', ' '])('between cells parted by %j', (separator) => {
    const name = ` a ${separator} "b" ${separator} c  `;
    const rows = [
      ['" name"', '"x "'],
      [`"${name.replaceAll('"', '""')}"`, '" 0.5 "'],
      ['d', '" pi "'],
    ];
    expect(members(rows.map((row) => ` ${row.join(` ${separator} `)} `).join('\n'))).toEqual([
      { member: 1, name, set: { x: '0.5' } },
      { member: 2, name: 'd', set: { x: 'pi' } },
    ]);
  });

  test('and in JSON', () => {
    expect(members('[{"name": " a ", "x": " 1 "}]')).toEqual([{ member: 1, name: ' a ', set: { x: '1' } }]);
  });
});

test('no value of JSON is passed over in silence', () => {
  expect(() => members('[{"x": 1}, {"x": 2, "mu": 3}]')).toThrow(/row 1: "mu" needs a finite value/);
  expect(members('{"x": [1, 2], "mu": 3}').notes).toEqual([
    { code: 'unread-columns', message: expect.stringContaining('"mu"') },
  ]);
});

test('the notes of a list of bodies are none of its items', () => {
  const bodies = readBodies(BODIES);
  expect([bodies.notes, Object.keys(bodies)]).toEqual([[], ['0', '1']]);
});
