import { describe, expect, test } from 'vitest';
import { bigfloat, decimal, float64, Integrator, model, rational, solve } from '../../../src/index.js';
import { DoubleField } from '../../../src/integrator/double-field.js';
import { ordersOf, RUNGE_KUTTA_NAMES } from '../../../src/integrator/runge-kutta/tableaux.js';
import { evaluate } from '../../../src/model/evaluate.js';
import { randomModel } from '../../jet/random-models.js';

const GOMPERTZ = "y' = exp(-t)*y; y(0) = 1";
const gompertz = (t) => Math.exp(1 - Math.exp(-t));
const method = 'dormand-prince';

describe.each([float64, bigfloat(25), decimal(25)])('in $name', (arithmetic) => {
  // Lee and Schiesser, Ordinary and Partial Differential Equation Routines.
  test.each([
    ['euler', 1, 1, 1, '0.1184036125'],
    ['euler', 1, 0.1, 1, '0.0178364041'],
    ['modified-euler', 2, 1, 1, '-0.0137169464'],
    ['modified-euler', 2, 0.1, 10, '0.0006778883'],
    ['nystrom', 3, 1, 1, '-0.0083471276'],
    ['nystrom', 3, 0.1, 1, '-0.0000090358'],
    ['fehlberg', 4, 1, 1, '-0.0001703991'],
    ['fehlberg', 5, 1, 1, '-0.0001043662'],
    ['fehlberg', 5, 1, 10, '-0.0001636530'],
  ])('%s of order %i with step %d has the published Gompertz error at t = %d', (method, order, step, to, error) => {
    const { y } = solve(GOMPERTZ, { method, order, step, to, arithmetic }).state;
    expect((arithmetic.toNumber(y) - gompertz(to)).toFixed(10)).toBe(error);
  });
});

describe.each(RUNGE_KUTTA_NAMES)('%s', (method) => {
  test('has its order at the ends of steps, and one more inside the first', () => {
    const arithmetic = bigfloat(40);
    const error = (step, to, at) => {
      const { y } = solve("y' = t*y^2 + y^2; y(0) = 1", { method, step, to, at: [at], arithmetic }).samples[0].state;
      const exact = solve(`y' = 0; y(0) = 1/(1 - (${at}) - (${at})^2/2)`, { to: 0, arithmetic }).state.y;
      return arithmetic.log2Abs(arithmetic.sub(y, exact));
    };
    const [order] = ordersOf(method);
    expect(error('1e-4', '1e-3', '1e-3') - error('5e-5', '1e-3', '1e-3')).toBeCloseTo(order, 1);
    expect(error('1e-4', '1e-4', '3e-5') - error('5e-5', '5e-5', '1.5e-5')).toBeCloseTo(order + 1, 1);
  });

  test.each([10, -1])('adapts its steps to a tolerance, to t = %d', (to) => {
    const errors = [1e-5, 1e-8].map((tolerance) =>
      Math.abs(solve(GOMPERTZ, { method, tolerance, to }).state.y - gompertz(to)),
    );
    expect(errors[1]).toBeLessThan(errors[0] / 20);
    expect(errors[1]).toBeLessThan(method === 'euler' ? 1e-3 : 1e-6);
  });
});

test('steps are exact in rationals', () => {
  const run = solve("y' = y; y(0) = 1", { method: 'classical', step: 1, to: 2, arithmetic: rational() });
  expect(run.state.y.toFraction()).toBe(`${65 ** 2}/${24 ** 2}`);
});

test('the default tolerance is the precision, where the method can reach it', () => {
  expect(Math.abs(solve(GOMPERTZ, { method, to: 10 }).state.y - gompertz(10))).toBeLessThan(2e-15);
  expect(() => solve(GOMPERTZ, { method: 'euler', to: 1 })).toThrow(/Give it a step or a tolerance/);
  expect(() => solve(GOMPERTZ, { method, to: 1, arithmetic: rational() })).toThrow(/Give it a step or a tolerance/);
  expect(() => solve(GOMPERTZ, { method, to: 1, order: 3 })).toThrow(/has order 5 or 4/);
});

test.each([
  ["y' = 7*t^6; y(0) = 0", 128],
  ["y' = if(t < 1, 0, 3); y(0) = 0", 3],
  ["y' = abs(t - 1); y(0) = 1", 2],
  ["y' = if(t > 1, 1/t, if(t < 0, log(t), 0)); y(0) = 0", Math.LN2],
  ["y' = x; x' = 1 + (sin(t)^2 + cos(t)^2 - 1); z' = x - t; x(0) = 0; y(0) = 0; z(0) = 0", 2],
])('zeros, kinks and jumps are passed: %s', (text, y) => {
  expect(solve(text, { method, to: 2 }).state.y).toBeCloseTo(y, 11);
  expect(solve(text, { method, to: 2, tolerance: 1e-12, arithmetic: bigfloat(20) }).state.y.toNumber()).toBeCloseTo(
    y,
    8,
  );
});

test('events are found, and one that starts at rest on its surface does not fire', () => {
  const text = "y'' = -2; y(0) = 1; y'(0) = 0\nevent top: y = 1\nevent bounce: y = 0 falling then y' = -y'/2";
  const { events } = solve(text, { method: 'classical', step: 0.3, to: 2.2 });
  expect(events.map(({ name, t }) => [name, t.toFixed(12)])).toEqual([
    ['bounce', '1.000000000000'],
    ['bounce', '2.000000000000'],
  ]);
});

test('invariants drift, and parameters may be changed', () => {
  const text = "param k = 1; x'' = -k*x; x(0) = 1; x'(0) = 0; invariant energy = k*x^2 + x'^2";
  expect(solve(text, { method: 'euler', step: 0.1, to: 1 }).invariants.energy.drift).toBeCloseTo(1.01 ** 10 - 1, 13);
  expect(new Integrator(text, { method }).set({ k: 4 }).advance(1).state.x).toBeCloseTo(Math.cos(2), 13);
});

test('a run that cannot go on says why, and where', () => {
  expect(() => solve("y' = y^2; y(0) = 1", { method, tolerance: 1e-9, to: 2 })).toThrow(
    /shrink to nothing near t = (1|0.99999)/,
  );
  expect(() => solve("y' = 1/(1 - t); y(0) = 1", { method: 'euler', step: 0.5, to: 2 })).toThrow(
    /^model:1:7: division by zero within the step from t = 0.5/,
  );
  expect(() => solve("y' = -100*y; y(0) = 1", { method: 'euler', step: 1, to: 500 })).toThrow(
    /too large for float64.*stable/,
  );
  expect(() => solve("y' = sqrt(1 - t); y(0) = 0", { method, tolerance: 1e-9, to: 2 })).toThrow(
    /sqrt.*just after t = (1|0.99999)/,
  );
});

describe('the quick evaluation in doubles agrees with the plain one', () => {
  const compare = (variables, rates, state) => {
    const out = [];
    const field = new DoubleField(rates, variables);
    field.setParams(new Map());
    const finite = field.evaluate(0.25, state, out);
    const plain = () =>
      evaluate(rates, float64, { variables: new Map(variables.map((name, i) => [name, state[i]])), time: 0.25 });
    if (!finite) expect(plain).toThrow();
    else
      plain().forEach((value, i) =>
        expect(Math.abs(out[i] - value)).toBeLessThanOrEqual(1e-13 * (1 + Math.abs(value))),
      );
  };

  test('on random smooth models', () => {
    for (let seed = 0; seed < 60; seed++) {
      const { variables, rates, initial } = randomModel(seed, {});
      compare(
        variables,
        rates,
        initial.map((value) => float64.fromExact(value)),
      );
    }
  });

  test.each([
    'max(0, min(2*x, 1), min(x, 2)) + sign(x)*abs(x - 1)',
    'if(x > 0 and 1/x < 1 or not x >= -1, 1, 2)',
    'if(1/x <= 1, 3, 4)',
    'min(1/x, 1)',
    'exp(log(x))',
    '1/x^-1 + x^0.5',
    'atan2(-x, -1) + atan2(x, x)',
  ])('on %s', (rate) => {
    for (const x of [-2, -1, 0, 0.5, 1, 3]) compare(['x'], model(`x' = ${rate}`).rates, [x]);
  });
});
