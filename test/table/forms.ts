/** One table, and the same table as people save it. */
export const VARIABLES = ['x', "x'", 'y'];
export const HEADER = ['t', ...VARIABLES];
export const ROWS = [
  ['0', '1', '0', '2.5'],
  ['0.5', '0.8775825618903727161162815826038296519916', '-0.479425538604203', '1.5163266492815836'],
  ['1', '0.5403023058681398', '-0.8414709848078965', '0.9196986029286058'],
  ['1.5', '0.0707372016677029', '-0.9974949866040544', '0.5578254003710745'],
];

const join = (rows, separator = ',', end = '\n') => rows.map((row) => row.join(separator) + end).join('');
const cells = (change) => ROWS.map((row) => row.map(change));
const commas = cells((cell) => cell.replace('.', ','));
const all = [HEADER, ...ROWS];
const quotedRows = (rows) => rows.map((row) => row.map((cell) => `"${cell}"`));
const shifted = (letter) =>
  cells((cell) => `${cell.replace('.', '')}.0${letter}-0${`00${cell.split('.')[1]?.length ?? 0}`.slice(-2)}`);
const column = (i) => `[${ROWS.map((row) => row[i])}]`;
const utf16 = (text) => Buffer.from(text, 'utf16le');

export const CLEAN = join(all);

export const FORMS = {
  semicolons: join(all, ';'),
  tabs: join(all, '\t'),
  blanks: join(all, ' '),
  'aligned blanks': join(
    all.map((row) => row.map((cell) => cell.padStart(45))),
    '',
  ),
  'tabs and spaces': join(
    all.map((row, i) => row.map((cell) => '\t'.repeat(i % 3) + cell)),
    ' \t',
  ),
  'a space after each comma': join(all, ', '),
  'a separator after each row': join(all, ',', ',\n'),
  Markdown:
    '```\n' +
    join(
      [HEADER, HEADER.map(() => '---'), ...ROWS].map((row) => ['', ...row, '']),
      ' | ',
    ) +
    '```\n',
  quotes: join(quotedRows(all)),
  'quotes and spaces': join(quotedRows(all), ' , '),
  'decimal commas and semicolons': join([HEADER, ...commas], ';'),
  'decimal commas and tabs': join([HEADER, ...commas], '\t'),
  'decimal commas and blanks': join(commas, ' '),
  'decimal commas in quotes': join(quotedRows([HEADER, ...commas])),
  'UTF-8': Buffer.from(`Lösung μ\n${CLEAN}`),
  'UTF-8 with a mark': Buffer.from(`\ufeff${CLEAN}`),
  'a string with a mark': `\ufeff${CLEAN}`,
  'UTF-16': utf16(`\ufeff${join(all, '\t', '\r\n')}`),
  'UTF-16, big end first': utf16(`\ufeff${CLEAN}`).swap16(),
  'UTF-16 with no mark': utf16(CLEAN),
  'Windows-1252': Buffer.from(`L\xf6sung\nt (\xb5s),x,x\x92,y\n${join(ROWS)}`, 'latin1'),
  'Windows line ends': join(all, ',', '\r\n'),
  'old Mac line ends': join(all, ',', '\r'),
  'mixed line ends': CLEAN.replace('\n', '\r\n').replace(/\n(?=1,)/, '\r'),
  'no last line end': CLEAN.trim(),
  'a title': `Run 3, with 2 solvers\n\n${CLEAN}`,
  'a title with an inch mark': `The 5" pendulum\n${CLEAN}`,
  'a title in brackets': `[run 1]\n${CLEAN}`,
  'a title and no header': `Oscillator, run 3\n${join(ROWS)}`,
  'settings above': `sep=,\ntolerance,1e-6\nrows,4\n${CLEAN}`,
  comments: `# made by my solver\n% version 2\n${CLEAN.replace('\n1,', ' # a note\n// restart\n! again\n1,')}# done\n`,
  'a comment of four words and no header': `# made by my solver\n${join(ROWS, ' ')}`,
  'empty rows': `\n${CLEAN.replaceAll('\n', '\n\n,,,\n  \n')}`,
  'a row of units': join([HEADER, ['s', 'm', 'm/s', '-'], ...ROWS]),
  'a row of groups': join([['', 'state', '', ''], ...all]),
  'a header behind #': `# made by my solver\n# ${join(all, ' ')}`,
  'a header behind # with its own separator': `# y x' x t\n${join(ROWS.map((row) => row.toReversed()))}`,
  'a labelled header': `# columns: y [m] x' [m/s] x [m] t [s]\n${join(
    ROWS.map((row) => row.toReversed()),
    ' ',
  )}`,
  'a repeated header': join([HEADER, ROWS[0], ROWS[1], HEADER, ROWS[2], ROWS[3]]),
  'upper case': CLEAN.toUpperCase(),
  'another order': join(all.map((row) => row.toReversed())),
  'x(t)': join([['t', 'x(t)', "x'(t)", 'y(t)'], ...ROWS]),
  time: join([['Time (s)', 'x', 'dx/dt', 'y [m]'], ...ROWS]),
  timestamp: join([['timestamp', 'x', 'xdot', 'y'], ...ROWS]),
  'an index from pandas': join([['', ...HEADER], ...ROWS.map((row, i) => [i, ...row])]),
  'an index from R': join([...quotedRows([HEADER]), ...ROWS.map((row, i) => [`"${i + 1}"`, ...row])], ' '),
  'a named index': join([['step', ...HEADER], ...ROWS.map((row, i) => [i, ...row])]),
  'a column of remarks': join([
    [...HEADER, 'remark'],
    ...ROWS.map((row, i) => [...row, i % 2 ? '"so, ""good""\nso far"' : '']),
  ]),
  'no header': join(ROWS),
  'D exponents': join(shifted('D'), '  '),
  'exponents with no letter': join(shifted(''), '  '),
  'typographic minus signs': CLEAN.replaceAll('-', '\u2212'),
  fractions: CLEAN.replace('2.5', '5/2'),
  'JSON from SciPy': `{"message": "reached 1.5", "t": ${column(0)},\n "y": [${[1, 2, 3].map(column)}], "t_events": null}`,
  'JSON with a list for each time': `{"t": ${column(0)}, "y": [${ROWS.map((row) => `[${row.slice(1)}]`)}]}`,
  'JSON columns': `{${HEADER.map((name, i) => `"${name}": ${column(i)}`)}}`,
  'JSON records': `[${ROWS.map((row) => `{${row.map((cell, i) => `"${HEADER[i]}": ${cell}`)}}`)}]`,
  'JSON rows': JSON.stringify(all),
  'JSON from solve': JSON.stringify({
    t: '1.5',
    samples: ROWS.map(([t, x, v, y]) => ({ t, state: { x, "x'": v, y } })),
  }),
  'JSON in Markdown, under a comment': `// my run\r\n\`\`\`json\r\n${JSON.stringify(all)}\r\n\`\`\`\r\n`,
  'JSON in UTF-16': utf16(`\ufeff${JSON.stringify(ROWS)}`),
};
