import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { normalForm, polynomials } from '../../src/api/series.js';
import { energy, nBody } from '../../src/celestial/index.js';
import { bigfloat, enclose, float64, Integrator, interval, jet, rational, solve } from '../../src/index.js';
import { equations } from '../../src/validate/index.js';
import { failureOf } from '../support.js';

const I = interval(float64);
const GROWTH = `y' = y; y(0) = 1`;
const run = (text, options = {}) => solve(text, { arithmetic: I, to: 1, ...options });

function expectHolds({ lo, hi }, truth, width) {
  expect(lo).toBeLessThanOrEqual(truth);
  expect(hi).toBeGreaterThanOrEqual(truth);
  expect(hi - lo).toBeLessThan(width);
}

describe('a run in intervals', () => {
  test('holds a constant that rounds to a value of the arithmetic', () => {
    const text = `y' = tanh(50); y(0) = 0`;
    for (const y of [run(text).state.y, jet(text, { arithmetic: I }).coefficients.y[1]])
      expect(y).toEqual({ lo: 1 - 2 ** -53, hi: 1 });
    expect(run(`y' = exp(-1e9); y(0) = 0`).state.y).toEqual({ lo: 0, hi: Number.MIN_VALUE });
  });

  test('is as narrow as its rounding, or as its truncation', () => {
    expectHolds(run(GROWTH).state.y, Math.E, 1e-14);
    expectHolds(run(GROWTH, { to: -1 }).state.y, 1 / Math.E, 1e-14);
    expectHolds(run(GROWTH, { tolerance: 1e-6 }).state.y, Math.E, 1e-5);
    const fixed = run(GROWTH, { step: 1, order: 5 });
    expectHolds(fixed.state.y, Math.E, 3e-3);
    expect([fixed.stats.steps, fixed.notes]).toEqual([1, []]);
    const long = interval(bigfloat(40));
    const { y } = run(`y' = -y^2; y(0) = 1`, { arithmetic: long, to: 3 }).state;
    expect(long.contains(y, long.from('1/4')) && long.contains(long.from('0.25 +- 1e-37'), y)).toBe(true);
  });

  test('follows a start that is flatter than its order, and a pulse that its first series does not show', () => {
    expectHolds(run(`y' = t^12; y(0) = 0`, { tolerance: 1e-6 }).state.y, 1 / 13, 1e-5);
    expectHolds(
      run(`y' = exp(-400*(t - 1/2)^2); y(0) = 0`, { tolerance: 1e-6 }).state.y,
      Math.sqrt(Math.PI) / 20,
      1e-5,
    );
  });

  test('is exact where the series ends', () => {
    const exact = interval(rational());
    expect(exact.formatEnds(run(`y' = t^2; y(0) = 1/3`, { arithmetic: exact }).state.y, Infinity)).toEqual([
      '2/3',
      '2/3',
    ]);
  });

  test('holds ranges in exponents, kinks and derived start values, with no note', () => {
    const { state, notes } = run(
      `param n = [1, 3]; param k = [-1, 2]; x' = t^n; y' = abs(k); z' = 0; x(1) = [0, 1]; y(1) = 0; z(1) = 2*x(1)`,
      { to: 2 },
    );
    for (const x of [3 / 2, 1 + 15 / 4]) expectHolds(state.x, x, 4);
    for (const y of [0, 2]) expectHolds(state.y, y, 2.001);
    expect([state.z, notes]).toEqual([{ lo: 0, hi: 2 }, []]);
  });

  test('holds an irrational end that a file for taylor gives', () => {
    const text = 'diff(y, t) = 1; initial_values = -1; stop_time = 1 + exp(-200);';
    expect(solve(text, { arithmetic: I }).state.y.hi).toBeGreaterThan(Math.exp(-200));
  });

  test.each([{ method: 'euler', step: 0.5 }, { control: 'jorba-zou' }])(
    'proves its steps in spite of %j',
    (options) => {
      const { state, notes } = run(GROWTH, options);
      expectHolds(state.y, Math.E, 1e-14);
      expect(notes.map(({ code }) => code)).toEqual(['option-unused']);
    },
  );

  test.each([
    [`y' = y^2; y(0) = 1`, { to: 2 }, 'singular', /enclose/],
    [`y' = 1/y; y(0) = [-1, 2]`, {}, 'division-by-zero', /t = 0/],
    [`y' = sqrt(y); y(0) = 0`, {}, 'domain', /sqrt/],
    [GROWTH, { arithmetic: interval(rational()) }, 'not-exact', /tolerance/],
    [`${GROWTH}; event e: y = 2`, {}, 'not-supported', /enclose/],
    [`y' = -y(t - 1); history y = 1`, {}, 'not-supported', /delays/],
    [`param a = [0, 0.5]; y' = 1; y(a) = 0`, {}, 'not-supported', /start time/],
    [`param a = 0; y' = y; y(a) = [1, 2]`, { sensitivity: true }, 'not-supported', /start time/],
    [`param a = 1; y' = 1; y(0) = [a, 2*a]`, { sensitivity: true }, 'not-supported', /width of the range of y/],
  ])('refuses %s', (text, options, code, message) => {
    expect(failureOf(() => run(text, options))).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test('does not step over the jump of atan2', () => {
    expect(() => run(`y' = atan2(1 - t, -1); y(0) = 0`, { to: 2 })).toThrow(/t = 0\.9999|switches/);
  });

  test('notes, from then on, a checkpoint whose steps had no remainder', () => {
    const begin = () => new Integrator(GROWTH, { arithmetic: I, step: 0.5, order: 4 });
    const codesOf = (saved) =>
      begin()
        .restore(saved)
        .notes.map(({ code }) => code);
    const old = readFileSync(new URL('../api/checkpoint/fixtures/version-1-interval.json', import.meta.url));
    expect(codesOf(old)).toEqual(['unproved-checkpoint']);
    expect(codesOf(begin().restore(old).advance(1).save())).toEqual(['unproved-checkpoint']);
    expect(codesOf(begin().advance(1).save())).toEqual([]);
  });
});

test('a mass whose range is about zero still attracts', () => {
  const bodies = [
    { name: 'a', mass: '0 +- 0.5', position: [0, 0], velocity: [0, 0] },
    { name: 'b', mass: 1, position: [1, 0], velocity: [0, 0] },
  ];
  expectHolds(energy(bodies, { arithmetic: I }), -0.5, 1.001);
  expect(enclose(nBody(bodies), { to: 0.01 }).state["x_b'"].lo).toBeLessThan(-0.005);
});

describe('no derivative is taken on a kink or a jump', () => {
  test.each(['if(a == 0, 1, expm1(a)/a)', 'max(a, 0) + min(a, 0)', 'abs(a)*sign(a)', 'atan2(a, -1)'])('%s', (f) => {
    for (const a of ['0', '[-1, 1]'])
      for (const text of [`x' = 0; x(0) = ${f}`, `x' = ${f}; x(0) = 0`]) {
        const model = `param b = ${a}; param a = 2*b; ${text}`;
        expect(['not-smooth', 'not-supported', 'domain']).toContain(
          failureOf(() => run(model, { sensitivity: ['b'] })).code,
        );
      }
    const { jacobian } = equations(`a' = ${f}`, { arithmetic: I });
    expect(failureOf(() => jacobian(I.zero, [I.zero])).code).toBe('domain');
  });

  test('but beside one, and in other directions', () => {
    const text = "param a = [1, 2]; param b = 0; x' = abs(a)*(1 + abs(b)) + atan2(b, a); x(0) = 0";
    expectHolds(run(text, { sensitivity: ['a'] }).sensitivity.x.a, 1, 1e-14);
    expectHolds(equations("x' = abs(x)", { arithmetic: I }).jacobian(I.zero, [I.from(-2, -1)])[0][0], -1, 1e-14);
  });

  test('in polynomials', () => {
    const R = polynomials({ variables: ['h'], degree: 1, arithmetic: I });
    const cutOff = "param a = 0; x' = 0; x(0) = if(a^2 > 0, sin(a^2)/a, 0)";
    expect(failureOf(() => run(cutOff, { arithmetic: R, params: { a: R.variable('h') } })).code).toBe('domain');
    const jumping = 'param k = [-0.1, 0.1]; hamiltonian(q | p) = p^2/2 + q^2/2 + q^3/10 + k*q - q*atan2(q, -1)/100';
    expect(() => normalForm(jumping, { arithmetic: I, degree: 4 })).toThrow(/atan2 may jump/);
  });
});

test('a step is read with the parameters that it was taken with', () => {
  const integrator = new Integrator("param a = 1; x' = a; x(1e60) = 0", { arithmetic: I });
  integrator.step('1e60 + 4');
  integrator.set({ a: 0 });
  expectHolds(integrator.at('1e60 + pi').x, Math.PI, 0.1);
});

test('a drift reaches to an irrational end', () => {
  const driftAt = (to) => run("x' = 1; x(1) = 0; invariant e = x", { to }).invariants.e.drift.hi;
  expect(driftAt('2 + exp(-200)')).toBeGreaterThan(1);
  expect(driftAt('1 + exp(-200)')).toBeGreaterThan(Math.exp(-200));
});
