import { Dopri } from 'dopri';
import { Solver } from 'odex';
import { describe, expect, test } from 'vitest';
import { bigfloat, rational, solve } from '../../src/index.js';
import { assertSolves, CheckError, convergence, equations, problems } from '../../src/validate/index.js';
import { failureOf } from '../support.js';

const { model: KEPLER } = problems.kepler;
const GROWTH = "y' = y; y(0) = 1";
const CLASSICAL = [1 / 6, 1 / 3, 1 / 3, 1 / 6];
const STEPS = [0.02, 0.01, 0.005, 0.0025];

const rungeKutta =
  (weights) =>
  ({ rates, initial, from, step, count }) => {
    let y = initial;
    for (let n = 0; n < count; n++) {
      const k = [];
      for (const c of [0, 0.5, 0.5, 1])
        k.push(
          rates(
            from + (n + c) * step,
            y.map((value, i) => value + (c && c * step * k.at(-1)[i])),
          ),
        );
      y = y.map((value, i) => value + step * weights.reduce((sum, weight, j) => sum + weight * k[j][i], 0));
    }
    return y;
  };

describe('convergence', () => {
  test.each([2, -2, '2*pi'])('finds the order of the classical method, to t = %s', (to) => {
    const { order, runs } = convergence(KEPLER, rungeKutta(CLASSICAL), { to, steps: STEPS });
    expect(Math.abs(order - 4)).toBeLessThan(0.15);
    expect(runs[0].evaluations).toBe(to === '2*pi' ? 4 * 315 : 400);
  });

  test('catches one wrong weight', () => {
    for (const index of CLASSICAL.keys()) {
      const weights = CLASSICAL.with(index, CLASSICAL[index] + 1e-6);
      expect(convergence(KEPLER, rungeKutta(weights), { to: 2, steps: STEPS }).order).toBeLessThan(0.1);
    }
    const { order } = convergence(KEPLER, rungeKutta([1 / 6, 1 / 2, 1 / 6, 1 / 6]), { to: 2, steps: STEPS });
    expect(order).toBeCloseTo(2, 1);
  });

  test("reports the errors of Euler's closed form", () => {
    const euler = ({ count }) => ({ y: (1 + 1 / count) ** count });
    const { runs } = convergence(GROWTH, euler, { to: 1, steps: ['1/4', 0.6, 0.5] });
    expect(runs.map(({ step }) => step)).toEqual([0.5, 0.25]);
    expect(runs[0].error).toBeCloseTo(Math.E - 2.25, 9);
    expect(runs[1].order).toBeCloseTo(Math.log2((Math.E - 2.25) / (Math.E - 1.25 ** 4)), 8);
  });

  test('leaves out runs that rounding rules or that blow up', () => {
    const solver = (trial) => (trial.step > 0.3 ? [NaN] : rungeKutta(CLASSICAL)(trial));
    const { order, runs } = convergence(GROWTH, solver, { to: 1, steps: [0.5, 0.02, 0.01, 1e-4, 5e-5] });
    expect(order).toBeCloseTo(4, 1);
    expect(runs.map(({ error, rounded }) => error && rounded)).toEqual([undefined, false, false, true, true]);
    expect(convergence("y' = 1; y(0) = 0", solver, { to: 1, steps: [0.2, 0.1] }).order).toBeNaN();
  });

  test('sees a high order in a long arithmetic', () => {
    const arithmetic = bigfloat(80);
    const taylor = ({ step, to }) => solve(GROWTH, { step, to, order: 20, arithmetic }).state;
    expect(convergence(GROWTH, taylor, { to: 1, steps: ['1/32', '1/64'], arithmetic }).order).toBeCloseTo(20, 1);
  });

  test('over tolerances finds that dopri is of order five', () => {
    const dopri = ({ rates, initial, from, to, tolerance }) =>
      new Dopri(rates, initial.length, { atol: tolerance, rtol: tolerance }).initialise(from, initial).run(to)([to])[0];
    const tolerances = [1e-7, 1e-8, 1e-9, 1e-10, 1e-11];
    const { order, proportionality } = convergence(problems.rigidBody.model, dopri, { to: 10, tolerances });
    expect(Math.abs(order - 5)).toBeLessThan(0.5);
    expect(proportionality).toBeCloseTo(1, 0);
  });

  test.each([
    [() => [1], { to: 1, steps: [0.1] }, /at least two/],
    [() => [1], { to: 1 }, /list of steps/],
    [() => [1], { to: 0, steps: STEPS }, /another time/],
    [() => [1, 2], { to: 1, steps: STEPS }, /list of 1 values/],
    [async () => [1], { to: 1, steps: STEPS }, /promise/],
  ])('refuses what it cannot measure (%#)', (solver, options, message) => {
    expect(() => convergence(GROWTH, solver, options)).toThrow(message);
  });
});

describe('equations', () => {
  const text = "param k = 2; x' = k*x*y + t; y' = sqrt(x); x(1) = 4; y(1) = k/4";

  test('are the rates and their derivatives', () => {
    const { variables, from, initial, rates, jacobian } = equations(text, { params: { k: 3 } });
    expect({ variables, from, initial }).toEqual({ variables: ['x', 'y'], from: 1, initial: [4, 0.75] });
    expect(rates(1, initial)).toEqual([10, 2]);
    expect(jacobian(1, initial).flat()).toEqual([2.25, 12, 0.25, 0]);
    const state = Float64Array.of(4, 1);
    expect(rates(0, state, state)).toEqual(Float64Array.of(12, 2));
    expect(rates(0, [-1, 1])).toEqual([NaN, NaN]);
    expect(() => rates([4, 1], 0)).toThrow(/time, and then a state of 2/);
  });

  test('work in any arithmetic, and need no start values', () => {
    const { rates, initial } = equations(text, { arithmetic: rational() });
    expect(rates(rational().fromExact({ num: 1n, den: 3n }), initial)[0].toFraction()).toBe('13/3');
    const bare = equations("y' = -y");
    expect(bare.rates(0, [2])).toEqual([-2]);
    expect(() => bare.initial).toThrow(/no start value/);
  });
});

test('the assertion passes odex at a loose bound, and explains a tight one', () => {
  const { rates, initial } = equations(KEPLER);
  const solver = Object.assign(new Solver(4), { absoluteTolerance: 1e-9, relativeTolerance: 1e-9 });
  const rows = [];
  solver.solve(rates, 0, initial, 10, (_, __, t, y) => void rows.push([t, ...y]));
  expect(assertSolves(KEPLER, rows, { within: 1e-6 }).rows).toBe(rows.length);
  const error = failureOf(() => assertSolves(KEPLER, rows, { within: 1e-12 }));
  expect(error).toBeInstanceOf(CheckError);
  expect(error).toMatchObject({ code: 'check-failed', report: { passed: false } });
  expect(error.message).toMatch(/rows fail, first row \d+ \(t = .*\n.*from one row to the next/);
  expect(() => assertSolves(KEPLER, rows, {})).toThrow(/Give within/);
});

test('notes say what was assumed, and why there is no order', () => {
  const codesOf = ({ notes }) => notes.map(({ code }) => code);
  const run = (model: string) => convergence(model, rungeKutta(CLASSICAL), { to: 1, steps: STEPS });
  expect(codesOf(run(GROWTH))).toEqual([]);
  expect(codesOf(run("y' = 1; y(0) = [1, 2]"))).toEqual(['middle-of-range', 'no-order']);
  expect(codesOf(equations("y' = 1; y(0) = [1, 2]"))).toEqual(['middle-of-range']);
});
