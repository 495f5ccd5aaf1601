import { describe, expect, test } from 'vitest';
import * as Q from '../../src/arithmetic/exact.js';
import {
  bigfloat,
  bigjs,
  complex,
  decimal,
  enclose,
  EnclosureError,
  float64,
  interval,
  rational,
} from '../../src/index.js';
import { endsOf, expectHolds, failureOf, text, widthOf } from '../enclosure/support.js';
import { expectDigits } from '../support.js';

const LORENZ = "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x(0) = 15; y(0) = 15; z(0) = 36";
/** x at t = 20, on which runs of Jorba and Zou's taylor at two precisions agree. */
const LORENZ_X = '14.3041462512760208207285232515843415753605538';
const KEPLER = "r = sqrt(x^2 + y^2); x'' = -x/r^3; y'' = -y/r^3; x(0) = 1/2; x'(0) = 0; y(0) = 0; y'(0) = sqrt(3)";
const DECAY = "x' = -x; x(0) = 1";

describe('widths', () => {
  test('Lorenz', () => expectHolds(enclose(LORENZ, { to: 20 }).state.x, LORENZ_X, { width: 2e-8 }));

  test('a Kepler orbit closes, and its errors grow only as a power of the time', () => {
    expectHolds(enclose(KEPLER, { to: '100*pi' }).state.y, '0', { width: 2e-12 });
  });

  test('a box that turns does not grow', () => {
    const { x } = enclose("x' = y; y' = -x; x(0) = [0.9, 1.1]; y(0) = 0 +- 0.1", { to: 300 }).state;
    const reach = '(abs(cos(300)) + abs(sin(300)))/10';
    const width = (Math.abs(Math.cos(300)) + Math.abs(Math.sin(300))) / 5 + 1e-9;
    for (const sign of '+-') expectHolds(x, `cos(300) ${sign} ${reach}`, { width });
  });

  test.each([
    ["x' = x^2/1e200; x(0) = 1e200", 0.5, '2e200'],
    ["x' = x^2*1e200; x(0) = 1e-200", 0.5, '2e-200'],
    ["x' = 1e300*x; x(0) = 1", 1e-300, 'exp(1)'],
    ["x' = 1e-300*x; x(0) = 1", -1e300, 'exp(-1)'],
    ["x' = -x; y' = y; x(0) = 1e-40; y(0) = 1e40", 10, '1e-40*exp(-10)'],
    ["x' = exp(-400)*y; y' = 1; x(0) = 0; y(0) = 1", 1, '3/2*exp(-400)'],
    ["x' = t^30; x(0) = 0", 1, '1/31'],
    ["x' = 3*t^2*x; x(0) = 1", 2, 'exp(8)'],
    ["x' = cos(t); x(1e15) = 0", '1e15 + 1', 'sin(1e15 + 1) - sin(1e15)'],
    ["param n = 3; x' = -x^n; x(0) = -1", 4, '-1/3'],
  ])('%s keeps its digits', (model, to, truth) => {
    const { x } = enclose(model, { to }).state;
    expectHolds(x, truth, { width: 1e-15 * Math.abs(x.lo) });
  });

  test('a set that doubles cannot resolve', () => {
    const { x } = enclose("x' = 1/(x - 1); x(0) = 1 + 1e-20", { to: 1e-39, arithmetic: bigfloat(40) }).state;
    expectHolds(x, '1 + sqrt(1e-40 + 2e-39)', { width: 1e-38 });
  });

  test('400 digits, whose errors are below the range of doubles', () => {
    const { x } = enclose("x' = 1 + x^2; x(0) = 0", { to: 0.5, arithmetic: bigfloat(400) }).state;
    expectHolds(x, 'tan(1/2)');
    expect(Q.log2Abs(Q.sub(...endsOf(x))) * Math.log10(2)).toBeLessThan(-398);
  });

  test('an invariant plane stays exact', () => {
    expect(enclose("x' = -x; y' = x*y; x(0) = [1, 2]; y(0) = 0", { to: 3 }).state.y).toEqual({ lo: 0, hi: 0 });
  });
});

test.each([float64, bigfloat(30), decimal(25), bigjs(25), rational(25)])(
  'bounds in $name hold as values and as printed',
  (base) => {
    for (const { t, state } of enclose(DECAY, { every: 0.125, to: 3, arithmetic: interval(base) }).samples) {
      const truth = `exp(-${text(endsOf(t)[0])})`;
      expect(interval(base).isValue(state.x)).toBe(true);
      expectHolds(state.x, truth, { width: 10 ** (2 - base.digits) });
      if (!base.name.startsWith('rational')) expectHolds([String(state.x.lo), String(state.x.hi)], truth);
    }
  },
);

describe('times', () => {
  test('irrational ends and starts, in either direction', () => {
    const { t, state, samples } = enclose("x' = cos(t); x(pi) = 0", { to: '-sqrt(2)', at: [1, 'pi'], every: 'pi/2' });
    expectHolds(t, '-sqrt(2)', { width: 1e-15 });
    expectHolds(state.x, 'sin(-sqrt(2))', { width: 1e-15 });
    const times = ['pi', 'pi', 'pi/2', '1', '0'].slice(-samples.length);
    expect(samples.length).toBeGreaterThanOrEqual(4);
    samples.forEach((sample, k) => {
      expectHolds(sample.t, times[k]);
      expectHolds(sample.state.x, `sin(${times[k]})`, { width: 1e-15, doubt: Q.dyadic(1n, -1000) });
    });
  });

  test('a run of no length gives the start', () => {
    expect(enclose("x' = x; x(0) = [1, 2]", { to: 0 }).state.x.lo).toBeCloseTo(1, 14);
    expectHolds(enclose("x' = x; x(pi) = 1", { to: 'pi' }).state.x, '1', { width: 1e-15 });
  });

  test.each([1, 4])('whole steps, from %i pieces', (split) => {
    const { samples, tube } = enclose("x' = -x^2; x(0) = [1, 1.25]", { to: 2, everyStep: true, split });
    expect(samples.map(({ t }) => t)).toEqual([tube[0].from, ...tube.map(({ to }) => to)]);
    expect([samples[0].t.lo, samples.at(-1).t.hi]).toEqual([0, 2]);
    tube.forEach(({ from, to, state }, k) => {
      expectHolds(state.x, `1/(0.8 + ${text(endsOf(from)[0])})`, { width: 0.4 });
      for (const box of [state, samples[k + 1].state]) expectHolds(box.x, `1/(1 + ${text(endsOf(to)[0])})`);
    });
  });
});

describe('ranges', () => {
  test('a parameter, and what is defined from it', () => {
    const { state, params } = enclose("param k = [0.99, 1.01]; param j = 2*k; x' = -j; x(0) = 2*k", { to: 1 });
    expectHolds(state.x, '0', { width: 1e-14 });
    expectHolds(params.j, '2.02', { width: 0.0401 });
    const { y } = enclose("param k = [0.99, 1.01]; y' = -k*y; y(0) = k^2 +- 0.001", { to: 2 }).state;
    for (const truth of ['1.001*exp(-2)', '(0.99^2 - 0.001)*exp(-1.98)']) expectHolds(y, truth, { width: 0.001 });
  });

  test('a start that jumps within its range', () => {
    const { x } = enclose("param k = [-0.01, 0.01]; x' = 0; x(0) = atan2(k, -1)", { to: 1 }).state;
    for (const truth of ['pi', '-3.1415']) expectHolds(x, truth);
  });

  test('a result can start the next run', () => {
    const first = enclose(DECAY, { to: 1 });
    expectHolds(enclose(DECAY, { from: 1, to: 2, initial: first.state }).state.x, 'exp(-2)', { width: 2e-16 });
  });

  test('a box that is too wide for one pass is proved in pieces', () => {
    const model = "x' = -x^2; x(0) = [0.1, 2]";
    expect(failureOf(model, { to: 3 })).toMatchObject({
      code: 'set-too-wide',
      message: expect.stringMatching(/split/),
    });
    const { state, stats } = enclose(model, { to: 3, split: 16 });
    for (const truth of ['1/13', '2/7']) expectHolds(state.x, truth, { width: 0.23 });
    expect(stats.pieces).toBe(16);
  });

  test('when one piece fails, the last set is that of the whole box', () => {
    const { t, state } = failureOf("x' = x^2; x(0) = [-1, 1]", { to: 2, split: 4 });
    expect(t.lo).toBeGreaterThan(0.3);
    for (const x of [-1, 1]) expectHolds(state.x, `${x}/(1 - ${x}*${text(endsOf(t)[0])})`);
  });
});

test.each([
  [float64, 1e-12],
  [bigfloat(40), 1e-37],
])('the sensitivity follows a parameter through starts and other parameters', (arithmetic, width) => {
  const model = "param k = 2; param j = k/2; param idle = 1; x' = -j*x; x(0) = k^2";
  const { x } = enclose(model, { to: 1, sensitivity: true, arithmetic }).sensitivity;
  const truths = { x: 'exp(-1)', k: '2*exp(-1)', j: '-4*exp(-1)', idle: '0' };
  expect(Object.keys(x)).toEqual(Object.keys(truths));
  for (const [name, truth] of Object.entries(truths)) expectHolds(x[name], truth, { width, label: name });
});

test.each([float64, bigfloat(30)])('the sensitivity is with respect to the names given in $name', (arithmetic) => {
  // y = y0 + x0 (exp(2 a t) - 1) / (2 a) + c t
  const model = "param c = 3; param a = 1/2; param k = 2*a; x' = k*x; y' = x + c; x(0) = 1; y(0) = 0";
  const { y } = enclose(model, { to: 1, sensitivity: ['a', 'x'], arithmetic }).sensitivity;
  expect(Object.keys(y)).toEqual(['a', 'x']);
  expectHolds(y.a, '2', { width: 1e-12 });
  expectHolds(y.x, 'exp(1) - 1', { width: 1e-12 });
  const byStart = enclose(model, { to: 1, sensitivity: ['y'], arithmetic }).sensitivity;
  expect(Object.keys(byStart.y)).toEqual(['y']);
  expectHolds(byStart.y.y, '1', { width: 1e-12 });
});

test.each([float64, bigfloat(30)])('the sensitivity holds over a whole box in $name', (arithmetic) => {
  const { x } = enclose("x' = x^2; x(0) = [0.999, 1.001]", { to: 0.8, sensitivity: true, arithmetic }).sensitivity;
  for (const start of ['0.999', '1.001']) expectHolds(x.x, `1/(1 - 0.8*${start})^2`, { width: 1 });
});

describe('correct digits', () => {
  test('the precision rises until they are proved', () => {
    const { state, stats } = enclose(LORENZ, { to: 20, correctDigits: 12 });
    expectHolds(state.x, LORENZ_X, { width: 0.5e-10 });
    expect(stats.digits).toBeGreaterThan(16);
  });

  test('in the type that was named', () => {
    const { x } = enclose(DECAY, { to: 50, correctDigits: 30, arithmetic: decimal(5) }).state;
    expect(decimal(33).isValue(x.lo)).toBe(true);
    expectHolds(x, 'exp(-50)', { width: 1e-52 });
  });

  test.each([
    ["x' = cos(t) + 1e-70; x(0) = 0", 'pi*1e-70'],
    ["x' = 1e-300*(cos(t) + 1e-70); x(0) = 0", 'pi*1e-370'],
    ["x' = cos(t) - 1e-21; x(0) = 0; y' = 0; y(0) = 1", '-pi*1e-21'],
  ])('a value that cancels does not pass for zero: %s', (model, truth) => {
    const { state, notes } = enclose(model, { to: 'pi', correctDigits: 10 });
    for (const end of [state.x.lo, state.x.hi]) expectDigits(end, truth, 10);
    expect(notes).toEqual([]);
  });

  test('a note names each value that cannot be told from zero, but none that is known to be', () => {
    const model = "x'' = -x; x(0) = 1; x'(0) = 0; event zero: x = 0";
    const { notes } = enclose(model, { to: 'pi', at: [0, 'pi/2'], correctDigits: 10 });
    expect(notes).toEqual([{ code: 'near-zero', message: expect.stringMatching(/^x' and x at t = 1.5707963 cannot/) }]);
    const ranging = enclose("x' = -x; x(0) = 0 +- 1e-40", { to: 1, correctDigits: 10 });
    expect(ranging.notes[0].message).toMatch(/within 3.7e-41 of zero/);
  });

  test('a value that is zero, and failures that no precision mends', () => {
    expectHolds(enclose("x' = cos(t); x(0) = 0", { to: 'pi', correctDigits: 10 }).state.x, '0', { width: 1e-20 });
    expect(failureOf("x' = -x; x(0) = 1 +- 1e-6", { to: 1, correctDigits: 10 }).code).toBe('too-few-digits');
    expect(failureOf("x' = x^2; x(0) = 1", { to: 2, correctDigits: 5 }).code).toBe('singular');
  });
});

test('piecewise functions are followed up to a switch', () => {
  const model = "x' = if(x > -5 or log(x) > 0, -abs(x) - min(1, 2 + t), sqrt(-1 - x^2)); x(0) = 1";
  expectHolds(enclose(model, { to: 0.5 }).state.x, '2*exp(-1/2) - 1', { width: 1e-15 });
  const { code, t, position } = failureOf(model, { to: 1 });
  expect([code, position.column]).toEqual(['not-smooth', model.indexOf('abs') + 1]);
  expect(t.hi).toBeCloseTo(Math.LN2, 10);
});

test('a grid shows its boundary values, and invariants are bounded', () => {
  const heat = 'grid x = 0 .. 1, nodes 3, order 2; u_t = u_xx; u(x, 0) = 1; u(0, t) = 0; u(1, t) = t';
  const { state, fields, grid } = enclose(heat, { to: 0.25 });
  expect(fields.u).toEqual(Object.values(state));
  expect(grid.x).toEqual([0, 0.5, 1].map((x) => ({ lo: x, hi: x })));
  expectHolds(state['u[1]'], '1/8 - 1/16 + 17/16*exp(-2)', { width: 1e-15 });
  expectHolds(state['u[2]'], '1/4', { width: 0 });
  const { invariants } = enclose("x'' = -x; x(0) = 2; x'(0) = 0; invariant e = x^2 + x'^2; invariant f = x", { to: 1 });
  expectHolds(invariants.e.drift, '0', { width: 1e-15 });
  expectHolds(invariants.f.drift, '1 - cos(1)', { width: 1e-15 });
});

describe('failures carry only what was proved', () => {
  test('a lost set', () => {
    const error = failureOf(LORENZ, { to: 300, at: [20, 200] });
    expect(error).toBeInstanceOf(EnclosureError);
    expect(error.message).toMatch(/too wide.*t = 3\d\..*more digits: about \d+/s);
    expect(error.partial.samples).toHaveLength(1);
    expectHolds(error.partial.samples[0].state.x, LORENZ_X);
    expect(widthOf(error.state.x)).toBeGreaterThan(1);
  });

  test.each([
    ["x' = sqrt(x); x(0) = 0", 'domain', /sqrt.*t = 0,/, 0],
    ["x' = cbrt(x); x(0) = [-1, 1]", 'domain', /cbrt/, 0],
    ["x' = abs(x); x(0) = 0", 'not-smooth', /switch/, 0],
    ["x' = -sqrt(x); x(0) = 1", 'domain', /sqrt/, 2],
    ["x' = 1/(t - 1); x(0) = 0", /domain|singular/, /t = (1|0\.9999)/, 1],
    ["x' = asin(t); x(0) = 0", /domain|singular/, /t = (1|0\.9999)/, 1],
    ["x' = atan2(1 - t, -1); x(0) = 0", 'domain', /atan2/, 1],
    ["x' = x^2; x(0) = 1", 'singular', /singular/, 1],
  ])('%s', (model, code, message, time) => {
    const error = failureOf(model, { to: 3 });
    expect(error.code).toMatch(code);
    expect(error.message).toMatch(message);
    expect(error.t.lo <= time && error.t.lo > time - 1e-9).toBe(true);
  });

  test('budgets and ranges of numbers', () => {
    expect(failureOf(DECAY, { to: 100, maxSteps: 3 })).toMatchObject({
      code: 'step-budget',
      partial: { stats: { steps: 3 } },
    });
    expect(failureOf("x' = x; x(0) = 1e308", { to: 1 }).code).toBe('overflow');
  });
});

test.each([
  ["y' = -y(t - 1); history y = 1", {}, /a proof cannot take a model with delays/],
  ["y'' = -y; y(0) = 0; y(1) = 1; y'(0) ~ 1", {}, /cannot take a model with boundary conditions/],
  ["unknown f; x' = f; constraint x = t; x(0) = 0", {}, /cannot take a model with constraints/],
  [DECAY, { arithmetic: rational() }, /needs a number of digits/],
  [DECAY, { arithmetic: complex(float64) }, /real arithmetic/],
  [DECAY, { arithmetic: float64, correctDigits: 20 }, /cannot show 20/],
  [DECAY, { correctDigits: 10, order: 9 }, /one or the other/],
  [DECAY, { splits: 2 }, /Did you mean "split"/],
  [DECAY, { split: 0 }, /pieces/],
  [DECAY, { sensitivity: 'yes' }, /true, or a list/],
  [DECAY, { sensitivity: ['z'] }, /no variable or parameter "z"/],
  [DECAY, { at: [2] }, /outside the run/],
  [DECAY, { every: 1e-7 }, /more than/],
  ["param k = 1; x' = x; x(k) = 1", { sensitivity: true }, /start time cannot use a parameter/],
  ["param r = -1; x' = 1; x(0) = 1 +- r", {}, /range of x is empty/],
])('refusal %#: %s', (model, options, message) => {
  expect(() => enclose(model, { to: 1, ...options })).toThrow(message);
});

test('correct digits that float64 would lose to underflow are refused', () => {
  const [model, options] = ["x' = -1000*x; x(0) = 1", { to: 1, correctDigits: 5 }];
  expect(failureOf(model, { ...options, arithmetic: float64 }).code).toBe('overflow');
  expectHolds(enclose(model, options).state.x, 'exp(-1000)');
});
