import { describe, expect, it } from 'vitest';
import { bigfloat, complex, enclose, float64, jet, lyapunov, solve } from '../../src/index.js';
import { expectDigits, failureOf } from '../support.js';

const codesOf = ({ notes }) => notes.map(({ code }) => code);
const METHODS = [{}, { method: 'implicit' }, { method: 'dormand-prince', tolerance: 1e-10 }];

it.each([
  ["x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z; x(0) = -8; y(0) = 8; z(0) = 27", 10],
  ["y' = -y; z' = 1; y(0) = 1; z(0) = 0", 3000],
  ["x'' = -100*x - 4*x'; x(0) = 1; x'(0) = 0; z' = 0; z(0) = 1", 400],
  ["y'' = -10; y(0) = 0; y'(0) = 5; event ground: y = 0 falling stop", 5],
  ["x' = x*(1 - x); x(0) = 0.5; event cull: t = 1 then x = 0", 50],
  ["y' = -y + exp(-(t - 900)^2); y(0) = 1", 905],
  ['grid x = 0 .. 1, nodes 11; u_t = u_xx; u(x, 0) = sin(pi*x); u(0, t) = 0; u(1, t) = 0', 90],
])('an ordinary run has no notes: %s', (text, to) => {
  for (const options of METHODS) expect(solve(text, { to, ...options }).notes).toEqual([]);
});

it('the middle of a range is noted wherever one solution is followed', () => {
  const text = "y' = -y/2; y(0) = [2, 4]";
  const results = [solve(text, { to: 1 }), solve(text, { path: ['1i'] }), jet(text), lyapunov(text, { to: 1 })];
  for (const result of results) expect(codesOf(result)).toEqual(['middle-of-range']);
  expect(solve(text, { to: 1, initial: { y: 2 } }).notes).toEqual([]);
});

describe('a variable that sinks and grows back', () => {
  it.each([
    ["y' = (t - 38.5)*y; y(0) = 1", { to: 77 }],
    ["y' = (t - 60)*y; y(0) = 1", { to: 120 }],
    ["y' = (t + 60)*y; y(0) = 1", { to: -120 }],
    ["y' = (s - 60)*y; s' = 1; s(0) = 0; y(0) = 1", { to: 120 }],
    ["y' = (t - 60)*y + v; v' = (t - 60)*v - y; y(0) = 1; v(0) = 0", { to: 120 }],
    ["y' = (t - 60)*y; y(0) = 1", { to: 120, arithmetic: complex(float64) }],
    ["x' = -20*x - (t - 25)*y; y' = -20*y - (t - 25)*x; x(0) = 1; y(0) = -1", { to: 90 }],
    [
      "x' = -40*x + (t - 5)*y; y' = -40*y + (t - 5)*z; z' = -40*z + (t - 5)*x; x(0) = 1; y(0) = 1; z(0) = 1",
      { to: 90 },
    ],
    ["S' = -S*I; I' = S*I; S(0) = 1; I(0) = 1e-20", { to: 46, method: 'dormand-prince', tolerance: 1e-13 }],
    ["y' = y; y(0) = 1e-320", { to: 740 }],
    ["y' = (t - 25)*y; y(0) = 1", { to: 50, method: 'implicit' }],
    ["y' = (t - 12)*y; y(0) = 1", { to: 24, control: 'jorba-zou' }],
    ["y' = (t - 12)*y; z' = 0; y(0) = 1; z(0) = 1", { to: 24, method: 'fehlberg', tolerance: 1e-8 }],
    ['grid x = 0 .. 1, nodes 8, periodic; u_t = u_xx/100 + (t - 60)*u; u(x, 0) = 1', { to: 120 }],
  ])('is noted: %s %o', (text, options) => expect(codesOf(solve(text, options))).toEqual(['regrowth']));

  it('is right where the arithmetic has the range', () => {
    for (const [depth, arithmetic] of [
      [36, float64],
      [60, bigfloat(20)],
    ]) {
      const { state, notes } = solve(`y' = (t - ${depth})*y; y(0) = 1`, { to: 2 * depth, arithmetic });
      expectDigits(state.y, '1', 12);
      expect(notes).toEqual([]);
    }
  });
});

it.each([...METHODS, { method: 'classical', step: 0.25 }])('a rate that underflows is an error with %o', (options) => {
  const slow = "y' = -1e-100*(y/1e-290)*y; y(0) = 1e-290";
  expect(failureOf(() => solve(slow, { ...options, to: 1e100, step: options.step && 1e99 })).code).toBe('underflow');
  const stopped = "y' = -1e200*y^2; y(0) = 1e-200; event end: t = 1 stop";
  expect(failureOf(() => solve(stopped, { to: 9, ...options })).code).toBe('underflow');
});

describe('a late start', () => {
  const [text, to] = ["y' = cos(t); y(1e15 + 0.1) = 0", '1e15 + 3'];

  it.each([
    ...METHODS,
    ...['default', 'jorba-zou', 'chang-corliss', ({ radius }) => Math.min(0.25, radius)].map((control) => ({
      control,
    })),
  ])('keeps its digits with %o', (options) => {
    const { state, notes } = solve(text, { to, ...options });
    expectDigits(state.y, 'sin(1e15 + 3) - sin(1e15 + 0.1)', options.tolerance ? 9 : 13);
    expect([Object.keys(state), notes]).toEqual([['y'], []]);
  });

  it.each(['t^2', 't*t'])('keeps them in the chirp %s', (square) => {
    const { state } = solve(`y' = cos(${square}/1e9)*2*t/1e9; y(1e9) = 0`, { to: '1e9 + 1' });
    expectDigits(state.y, 'sin((1e9 + 1)^2/1e9) - sin(1e9)', 12);
  });

  it('keeps them in a reset, and in derivatives across an event', () => {
    const timed = "param k = 1; y' = k; z' = cos(t); y(1e12) = 0; z(1e12) = 0; event e: y = 0.3 stop then y = t - 1e12";
    const { state, sensitivity } = solve(timed, { to: '1e12 + 1', sensitivity: ['k'] });
    expectDigits(state.y, '0.3', 14);
    expectDigits(sensitivity.z.k, '-0.3*cos(1e12 + 0.3)', 14);
  });

  it('is noted where the time is still read as it is', () => {
    expect(codesOf(solve(text, { to, arithmetic: complex(float64) }))).toEqual(['late-start']);
    const constrained = "unknown z ~ 0; y' = z; constraint z = cos(t); y(1e9) = 0";
    expect(codesOf(solve(constrained, { to: '1e9 + 1' }))).toEqual(['late-start']);
  });
});

it.each(METHODS)('constants are exact until they are rounded, with %o', (options) => {
  expectDigits(solve("y' = (exp(1e-20) - 1)*1e20*y; y(0) = 1", { to: 1, ...options }).state.y, 'exp(1)', 9);
});

it('a time of output that is tiny beside the run is not the start', () => {
  expect(solve("y' = 1; y(0) = 0", { to: 1, at: [1e-40] }).samples[0].state.y).toBe(1e-40);
});

it("a variable called t does not hide the derivatives of an event's time", () => {
  const [text, options] = ['diff(t, s) = 2; t(0) = 0; event e: t = 1 stop', { to: 2, sensitivity: true }];
  const { sensitivity, timeSensitivity } = solve(text, options);
  expect([sensitivity.t.t, timeSensitivity.t]).toEqual([0, -0.5]);
  const { lo, hi } = enclose(text, options).timeSensitivity.t;
  expect(lo <= -0.5 && -0.5 <= hi && hi - lo < 1e-13).toBe(true);
});
