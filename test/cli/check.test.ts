import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { taylorjet, temporaryFile } from './command.js';

const KEPLER = 'docs/examples/validate/kepler.ode';
/** One run of SciPy's RK45 at a tolerance of 1e-6. Its largest error is 0.00031104538544 by Kepler's equation. */
const table = (name) => `test/validate/tables/${name}`;

test.each(['rk45.csv', 'rk45-spreadsheet.csv', 'rk45-columns.txt'])('%s has its known error', (name) => {
  const { status, stdout } = taylorjet(`check ${KEPLER} ${table(name)} --within 0.1 --format json`);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ passed: true, rows: 41, maxError: '0.0003110453854' });
});

test('a failure names its row, and still prints and draws the report', () => {
  const plot = temporaryFile('errors.svg', '');
  const args = ['check', KEPLER, '-', '--within', '1e-5', '--prove', '--plot', plot];
  const { status, stdout, stderr } = taylorjet(args, readFileSync(table('rk45.csv')));
  expect(status).toBe(1);
  expect(stdout).toMatch(/vx +3\.111e-4 +12\.5[^]*energy[^]*correct digits[^]*failed in 36 rows, with proof/);
  expect(stderr).toMatch(/^<stdin> first fails at row 6 \(line 7, t = 2.5\): x is off/);
  expect(readFileSync(plot, 'utf8')).toContain('>bound<');
});

test('CSV has the errors of each row', () => {
  const file = temporaryFile('table.txt', '7 1 3\n8 2 NaN\n');
  const { stdout } = taylorjet(['check', '-', file, '--columns', '_,t,y', '--format', 'csv'], "y' = 1; y(0) = 1");
  expect(stdout).toBe('row,t,digits,error of y\n1,1,0.3,1\n2,2,0,NaN\n');
});

test.each([
  [`check ${KEPLER} nothing.csv`, /cannot read nothing.csv/],
  [`check ${KEPLER} docs`, /it is a folder/],
  [`check ${KEPLER} -`, /<stdin>:3: "oops"/],
  [`solve ${KEPLER} --to 1 --plot ${KEPLER}`, /must end in .svg/],
  [`solve ${KEPLER} --to 1 --plot nowhere/a.svg`, /cannot write nowhere/],
  [`solve ${KEPLER} --to 1 --plot-x x`, /Add --plot/],
  [`solve ${KEPLER} --to 1 --plot a.svg --plot-section up`, /no event "up"/],
])('%s is refused', (words, message) => {
  const { status, stderr } = taylorjet(words, 't,x\n0,1\n1,oops\n2,1\n');
  expect([status, existsSync('a.svg')]).toEqual([2, false]);
  expect(stderr).toMatch(message);
});

test.each(['solve', 'enclose'])('%s draws a run as far as it went, and prints what it would have', (command) => {
  const plot = temporaryFile('run.svg', '');
  const [plain, drawn] = [[], ['--plot', plot]].map((more) =>
    taylorjet([command, '-', '--to', '2', '--format', 'json', ...more], "y' = y^2; y(0) = 1"),
  );
  expect(drawn).toMatchObject({ status: 1, stdout: plain.stdout, stderr: plain.stderr });
  expect(readFileSync(plot, 'utf8')).toMatch(/aria-label="line"/);
});

test('with no bound, a pass is not called a proof', () => {
  const { stdout, stderr, status } = taylorjet(['check', KEPLER, '-', '--prove'], 't,x\n1,1000');
  expect(status).toBe(0);
  expect(stdout).toMatch(/largest error +at most 1.*\n.*\nverdict +passed, but no bound was given\n/);
  expect(stderr).toMatch(/^note: with no bound/m);
});
