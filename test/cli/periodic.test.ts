import { expect, test } from 'vitest';
import { taylorjet } from './command.js';

const CYCLE = 'periodic docs/examples/orbits/van-der-pol.ode --period';

test('a proof says what it has proved', () => {
  const { stdout, stderr, status } = taylorjet(`${CYCLE} 13.3 --prove`);
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Proved\. Exactly one periodic orbit .*\n\nperiod +6\.6632868593231\d*\[/);
  expect(stderr).toMatch(/round this orbit 2 times/);
});

test('JSON and CSV', () => {
  const orbit = JSON.parse(taylorjet(`${CYCLE} 6.6 --digits 20 --format json`).stdout);
  expect(orbit).toMatchObject({ period: '6.6632868593231301897', multipliers: [{ re: '1', im: '0' }, {}], notes: [] });
  const [head, row] = taylorjet(`${CYCLE} 6.6 --prove --format csv`).stdout.split('\n');
  expect(head).toMatch(/^period.lo,period.hi,x.lo,/);
  expect(row.split(',')).toHaveLength(head.split(',').length);
});

test('a failed proof exits 1 and prints no result', () => {
  const { stdout, stderr, status } = taylorjet(
    'periodic - --period 6.28 --prove',
    "x'' = -x - x'/9; x(0) = 1; x'(0) = 0",
  );
  expect([status, stdout]).toEqual([1, '']);
  expect(stderr).toMatch(/^not proved: .*equilibrium/);
});

test('enclose lists events', () => {
  const model = "x'' = -x; x(0) = 1; x'(0) = 0; event zero: x = 0";
  const { stdout } = taylorjet('enclose - --at 1,2 --format csv', model);
  expect(stdout.split('\n').map((line) => line.split(',')[6])).toEqual(['event', '', 'zero', '', undefined]);
});

test('the notes of an enclosure are in JSON and on standard error, after a failure too', () => {
  const model = "x' = x^2; x(0) = 0; event kick: t = 1 then x = 1";
  for (const [to, status] of [
    [1.5, 0],
    [3, 1],
  ]) {
    const run = taylorjet(`enclose - --at 1 --to ${to} --format json`, model);
    const json = JSON.parse(run.stdout);
    const [{ code, message }] = (json.partial ?? json).notes;
    expect([run.status, code]).toEqual([status, 'sample-at-reset']);
    expect(run.stderr).toContain(`note: ${message}`);
  }
});
