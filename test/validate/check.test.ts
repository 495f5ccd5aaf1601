import { Decimal } from 'decimal.js';
import { Fraction } from 'fraction.js';
import { describe, expect, test } from 'vitest';
import { bigfloat, solve } from '../../src/index.js';
import { check, problems } from '../../src/validate/index.js';
import { failureOf } from '../support.js';
import { CLEAN, FORMS } from '../table/forms.js';

const DECAY = "y' = -y; y(0) = 1";
const CIRCLE = "x'' = -x; x(0) = 1; x'(0) = 0; invariant energy = x^2 + x'^2";
const LORENZ = "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x(0) = -8; y(0) = 8; z(0) = 27";
const Long = Decimal.clone({ precision: 450 });
const range = (count, step = 1) => Array.from({ length: count }, (_, k) => k * step);
const decay = (times) => times.map((t) => [t, Math.exp(-t)]);
/** Euler's method on DECAY with a step of 1/2. */
const EULER = range(7).map((k) => [k / 2, 0.5 ** k]);
const tenDigits = (x) => Number(new Long(x).abs().toPrecision(10));

describe('errors', () => {
  test("are those of the closed forms for Euler's method", () => {
    const report = check(DECAY, EULER, { within: 0.11 });
    expect(report.variables.y).toEqual({
      absolute: { error: tenDigits(Math.exp(-1) - 1 / 4), row: 3, t: 1 },
      relative: { error: tenDigits(1 - Math.exp(3) / 64), row: 7, t: 3 },
      local: { error: tenDigits(Math.exp(-0.5) - 1 / 2), row: 2, t: 0.5 },
    });
    expect(report).toMatchObject({ passed: false, verdict: 'failed', proved: false, rows: 7, failedRows: 1 });
    expect(report.firstFailure).toMatchObject({ row: 3, t: 1, variable: 'y', reason: 'error' });
    expect(report.history.map(({ digits }) => digits).slice(0, 3)).toEqual([17, 0.75, 0.49]);
    expect(check(DECAY, EULER, { relative: 0.68 }).firstFailure.row).toBe(7);
    expect(check(DECAY, EULER, { within: 0.1, relative: 0.05 }).passed).toBe(true);
  });

  test('of correctly rounded doubles are seen', () => {
    const { maxError } = check(DECAY, [[1, Math.exp(-1)]]);
    expect(maxError).toBe(tenDigits(Long.exp(-1).minus(String(Math.exp(-1)))));
  });

  test('under the range of a double are measured, and never shown as zero', () => {
    const table = `t,y\n1,${Long.exp(-1).plus('3e-400').toFixed(420)}`;
    expect(String(check(DECAY, table, { arithmetic: bigfloat(20) }).maxError)).toBe('3e-400');
    expect(check(DECAY, table, { within: '2.9e-400' })).toMatchObject({ passed: false, maxError: 5e-324 });
    expect(check(DECAY, table, { within: '3.1e-400' }).history[0].log10Errors.y).toBeCloseTo(-399.523, 2);
  });

  test('of an exact table are zero, also where the solution is zero by cancellation', () => {
    const text = "x' = 1/10; y' = pi*cos(pi*t); z' = sin(x)^2 + cos(x)^2 - 1; x(0) = 0; y(0) = 0; z(0) = 0";
    const report = check(
      text,
      range(4).map((t) => [t, `${t}/10`, 0, 0]),
      { within: 0 },
    );
    expect(report).toMatchObject({ passed: true, maxError: 0, maxLocalError: 0, correctDigits: 17 });
    expect(report.variables.y.relative).toBeUndefined();
  });

  test('of a tiny variable beside a large one keep their digits', () => {
    const report = check("x' = 0; y' = -y; x(0) = 1e30; y(0) = 1", [[300, 1e30, 5e-131]]);
    expect(report.variables.y.absolute.error).toBe(tenDigits(Long.exp(-300).minus('5e-131')));
  });

  test('a single wrong row shows as local, and a shifted start as global only', () => {
    const shifted = range(5).map((t) => [t, 1.001 * Math.exp(-t)]);
    expect(check(DECAY, shifted).maxError).toBe(0.001);
    expect(check(DECAY, shifted).maxLocalError).toBeLessThan(1e-16);
    expect(check(DECAY, shifted, { startFromTable: true }).maxError).toBeLessThan(1e-16);
    shifted[3][1] += 0.01;
    expect(check(DECAY, shifted).variables.y.local).toEqual({ error: 0.01, row: 4, t: 3 });
  });

  test("the drift is that of the table's rows", () => {
    const rows = range(4).map((t) => [t, ...[Math.cos(t), -Math.sin(t)].map((x) => x * (1 + t / 10))]);
    const { invariants } = check(`${CIRCLE}; invariant zero = (x^2 + x'^2 - 1)/3; invariant tiny = 1e-60*energy`, rows);
    expect(invariants).toEqual({
      energy: { initial: 1, drift: 0.69, row: 4, t: 3 },
      zero: { initial: 0, drift: 0.23, row: 4, t: 3 },
      tiny: { initial: 1e-60, drift: 0.69, row: 4, t: 3 },
    });
  });
});

describe('the reference', () => {
  test('raises its precision through chaos', () => {
    const { state } = solve(LORENZ, { to: 60, arithmetic: bigfloat(50) });
    const row = [60, state.x.toNumber().toFixed(6), state.y.toNumber(), state.z.toNumber()];
    const report = check(LORENZ, [row]);
    expect(report.maxError).toBe(tenDigits(new Long(String(state.x)).minus(row[1])));
    expect(report.reference.digits).toBeGreaterThan(44);
    const capped = check(
      LORENZ,
      [
        [0, -8, 8, 27],
        [90, 0, 0, 0],
      ],
      { maxDigits: 30, local: false },
    );
    expect(capped).toMatchObject({
      verdict: 'undecided',
      undecidedRows: 1,
      firstUndecided: { reason: 'no-reference' },
    });
    expect(capped.firstUndecided.message).toMatch(/more than 30 digits/);
  });

  test('is not fooled by runs that part and meet again', () => {
    // The start is 1e-60 above the watershed, and both of the first runs lose that.
    const text = "u = x - 1/3; x' = u - u^3; x(0) = 1/3 + 1e-60";
    expect(check(text, [[200, '4/3']]).maxError).toBeLessThan(1e-40);
  });

  test('ends at a singularity, and the rows before it are judged', () => {
    const report = check("y' = y^2; y(0) = 1", 't y\n0.5 2.25\n1.5 -2');
    expect(report).toMatchObject({ passed: false, verdict: 'undecided', maxError: 0.25 });
    expect(report.firstUndecided.message).toMatch(/row 2 \(line 3, t = 1.5\).*singular near t = 1/);
  });

  test('follows events, and goes on past one that stops', () => {
    const ball = "y'' = -2; y(0) = 1; y'(0) = 0; event ground: y = 0 falling ";
    expect(check(`${ball} then y' = -y'/2`, "t y y'\n1 0 -2\n1.5 0.25 0\n2.25 0.0625 0.5").maxError).toBe(0.5);
    const report = check(`${ball} stop`, "t y y'\n0 1 0\n2 -3 -4");
    expect(report).toMatchObject({ passed: true, maxError: 0, maxLocalError: 0 });
    expect(report.notes[0]).toMatch(/ground stops the solution at t = 1/);
    expect(check(`${ball} stop`, 't y\n0.5 0.75\n2 -3', { prove: true })).toMatchObject({ undecidedRows: 1 });
  });

  test('takes delays and boundary conditions', () => {
    expect(check("y' = -y(t - 1); history y = 1", 't y\n1 0\n2 -0.6\n3 -0.125').maxError).toBe(0.1);
    const report = check("y'' = -y; y(0) = 0; y(pi/2) = 1", 't y\n0 0\n1 0.8');
    expect(report.maxError).toBe(tenDigits(Math.sin(1) - 0.8));
  });

  test('takes a stiff model by the implicit method', () => {
    const text = "y' = -1e7*(y - cos(t)) - sin(t); y(0) = 1";
    const report = check(text, [[1, 0.54]]);
    expect(report.maxError).toBe(tenDigits(Long.cos(1).minus(0.54)));
  });

  test('of a grid is the solution on that grid, with or without the boundary', () => {
    const text = 'grid x = 0 .. 1, nodes 3, order 2\nu_t = u_xx; u(x, 0) = sin(pi*x); u(0, t) = 0; u(1, t) = 0';
    const error = tenDigits(Math.exp(-1) - 0.3);
    for (const table of ['t,u[0],u[1],u[2]\n0.125,0,0.3,0', '0.125 0 0.3 0', '0.125 0.3', 't,u[1]\n0.125,0.3'])
      expect(check(text, table).variables['u[1]'].absolute.error).toBe(error);
  });
});

describe('a proof', () => {
  const error = Long.exp(-1).minus(0.25);
  test.each([
    [error.plus('1e-24').toFixed(40), 'passed'],
    [error.minus('1e-24').toFixed(40), 'failed'],
  ])('tells an error from a bound of %s', (within, verdict) => {
    const report = check(DECAY, EULER, { within, prove: true });
    expect(report).toMatchObject({ verdict, proved: true });
    expect(report.maxError).toBeCloseTo(error.toSD(10, Decimal.ROUND_UP).toNumber(), 15);
  });

  test('leaves a tie undecided, which a plain check passes', () => {
    const args = ["y' = 1/3; y(0) = 0", [[0.3, 0.11]]];
    expect(check(...args, { within: 0.01 }).passed).toBe(true);
    const report = check(...args, { within: 0.01, prove: true });
    expect(report).toMatchObject({ passed: false, verdict: 'undecided', proved: false });
    expect(report.firstUndecided.reason).toBe('too-close');
  });

  test('holds for every point of a range', () => {
    const verdict = (within) => check("y' = 0; y(0) = [1, 2]", [[1, 3]], { within, prove: true }).verdict;
    expect([0.9, 1.5, 2.1].map(verdict)).toEqual(['failed', 'undecided', 'passed']);
  });

  test('is undecided past a singularity, and raises its precision through chaos', () => {
    expect(check("y' = y^2; y(0) = 1", [[2, -1]], { within: 1, prove: true }).verdict).toBe('undecided');
    const { samples } = solve(LORENZ, { at: [40], arithmetic: bigfloat(40) });
    const table = samples.map(({ state }) => [40, ...Object.values(state).map(Number)]);
    expect(check(LORENZ, table, { within: 4e-15, prove: true })).toMatchObject({ passed: true, proved: true });
  });
});

describe('tables', () => {
  const MODEL = "x'' = -x; y' = -y; x(0) = 1; x'(0) = 0; y(0) = 2.5";
  const result = (table) =>
    JSON.stringify(check(MODEL, table), (key, value) => (/line|note/.test(key) ? undefined : value));
  const clean = result(CLEAN);

  test.each(Object.entries(FORMS))("with %s give the clean table's result", (_, table) => {
    expect(result(table)).toBe(clean);
    expect(JSON.parse(clean).maxError).toBeLessThan(3e-16);
  });

  test('may have times that fall, repeat, are shuffled, or lie on both sides of the start', () => {
    const { maxError, maxLocalError } = check(DECAY, EULER);
    for (const rows of [EULER.toReversed(), EULER.flatMap((row) => [row, row]), [...EULER, ...EULER]])
      expect(check(DECAY, rows)).toMatchObject({ maxError, maxLocalError });
    const report = check(DECAY, [...decay([3, -1, 0, 2, -3]), [-2, 7]]);
    expect(report.variables.y.absolute).toEqual({ error: tenDigits(Math.exp(2) - 7), row: 6, t: -2 });
  });

  test('longer than a batch give one result in either order', () => {
    const rows = range(4000).map((k) => [k / 250, Math.cos(k / 250), -Math.sin(k / 250)]);
    rows[3875][2] += 1e-5;
    // Batches are shorter for a model of more variables.
    const wide = [CIRCLE, ...range(12).map((k) => `u${k}' = 0; u${k}(0) = 0`)].join('\n');
    for (const table of [rows, rows.toReversed()]) {
      const report = check(wide, [['t', 'x', "x'"], ...table], { within: 1e-14, local: false });
      expect(report).toMatchObject({ failedRows: 1, firstFailure: { t: 15.5 } });
      expect(report.history.filter(({ digits }) => digits < 14).map(({ t }) => t)).toEqual([15.5]);
      expect(report.history).toHaveLength(1000);
    }
  });

  test('with close rows have the local errors of the closed form', () => {
    const rows = range(400).map((k) => [k / 1000, k === 390 ? 0.677 : Math.exp(-k / 1000)]);
    const { local } = check(DECAY, rows).variables.y;
    expect(local).toMatchObject({ row: 391, error: tenDigits(Long.exp(-0.001).mul(rows[389][1]).minus(0.677)) });
  });

  test.each(['NaN', 'inf', ''])('fail on an entry or a time of "%s"', (cell) => {
    const report = check(DECAY, `t,y\n0,1\n1,${cell}\n${cell},1\n2,0.135`);
    expect(report).toMatchObject({ passed: false, rows: 4, failedRows: 2, correctDigits: 0 });
    expect(report.firstFailure).toMatchObject({ row: 2, line: 3, reason: 'not-finite', variable: 'y' });
  });

  test('with wild rows are judged in bounded time', () => {
    const rows = range(30).map((k) => [k / 10, 1e9 * k, 1e9, 1e9]);
    const report = check(LORENZ, rows, { within: 1 });
    expect(report.failedRows).toBe(30);
    expect(report.notes[0]).toMatch(/local errors lack 10 restarts/);
  });

  test('may hold only some variables, under other names', () => {
    const report = check(CIRCLE, 'Zeit;Ort;Notiz\n1;0,5;a', { columns: { t: 'Zeit', x: 'Ort' } });
    expect(report.maxError).toBe(tenDigits(Math.cos(1) - 0.5));
    expect(report.notes.join()).toMatch(/not read: "Notiz".*no local errors.*energy is left out/);
  });

  test('give the start that the model lacks', () => {
    expect(check("y' = -y", decay([2, 3, 4])).maxError).toBeLessThan(2e-17);
    expect(failureOf(() => check("x'' = -x; x(0) = 1", [[1, 1, 0]])).message).toMatch(/not at the start/);
  });

  test('may be arrays of any numbers, or a solution', () => {
    const row = ['log(4)', new Fraction(1, 3)];
    expect(check(DECAY, [row, [0n, new Decimal(1)]]).maxError).toBe(0.08333333333);
    expect(check(DECAY, { t: Float64Array.of(0, 1), y: [Float64Array.of(1, 0.25)] }).maxError).toBe(0.1178794412);
    const { model } = problems.kepler;
    const run = solve(model, { to: 3, every: 1, arithmetic: bigfloat(50) });
    expect(check(model, run, { within: 1e-47 })).toMatchObject({ passed: true, rows: 4 });
    expect(failureOf(() => check(DECAY, 't,y\n0,1\n1,1\n2-1,1')).message).toMatch(/:4: "2-1".*not a number/);
  });

  test('may name a variable __proto__', () => {
    const { variables } = check("__proto__' = 0; __proto__(0) = 1", 't,__proto__\n1,3');
    expect(Object.entries(variables)[0][1].absolute.error).toBe(2);
  });
});

test.each([
  [{ within: -1 }, /must not be negative/],
  [{ withn: 1 }, /Did you mean/],
  [{ prove: 'yes' }, /must be true or false/],
  [{ method: 'euler' }, /cannot give a reference/],
  [{ maxDigits: 5 }, /at least 30/],
  [{ params: { k: 1 } }, /no parameter/],
])('the option %o is refused', (options, message) => {
  expect(() => check(DECAY, EULER, options)).toThrow(message);
});

test('with no bound a pass is not proved, and only the errors are', () => {
  const report = check(DECAY, [[1, 1000]], { prove: true });
  expect(report).toMatchObject({ passed: true, proved: false, noteCodes: ['no-bound'] });
  expect(report.maxError).toBeGreaterThan(1000 - Math.exp(-1));
  expect(check(DECAY, [[1, NaN]], { prove: true })).toMatchObject({ passed: false, proved: true });
});

test('a proof takes a row at the known time of a reset for the state before it', () => {
  const model = "y' = 1; y(0) = 0; event kick: t = 1 then y = 5";
  expect(check(model, 't y\n1 1\n2 6', { within: 1e-9, prove: true })).toMatchObject({ passed: true, proved: true });
});

test('notes are strings, with their codes beside them', () => {
  const { notes, noteCodes } = check(CIRCLE, 't x\n1 0.5', { initial: { x: [0.9, 1.1] } });
  expect(noteCodes).toEqual(['middle-of-range', 'no-local-errors', 'invariant-left-out']);
  expect(notes).toEqual([/middle/, /no local errors/, /energy is left out/].map((x) => expect.stringMatching(x)));
});
