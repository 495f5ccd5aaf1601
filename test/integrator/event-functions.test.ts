// The state is x = t - c, so nothing but the function of the event could keep the steps short.
import { describe, expect, it } from 'vitest';
import { bigfloat, solve } from '../../src/index.js';
import { failureOf } from '../support.js';

const INTERPOLATING = [
  { method: 'implicit' },
  { method: 'dormand-prince', tolerance: 1e-10 },
  { method: 'classical', step: 2.5 },
];

const run = (equation, c, options) => solve(`x' = 1; x(0) = -${c}; event e: ${equation}`, { to: 10, ...options });

function expectRoots(equation, c, options, roots) {
  const { events, notes } = run(equation, c, options);
  expect([events.length, notes], `${equation} about ${c}`).toEqual([roots.length, []]);
  events.forEach(({ t }, k) => expect(Number(t) - c, `${equation} about ${c}`).toBeCloseTo(roots[k], 9));
}

describe.each([{}, { tolerance: 1e-7, arithmetic: bigfloat(20) }, ...INTERPOLATING])(
  'with the options %#',
  (options) => {
    it.each([
      ['sqrt(u^2 + 1) = 2', [-Math.sqrt(3), Math.sqrt(3)]],
      ['log(u^2 + 1) = log(2)', [-1, 1]],
      ['(u^2 + 1)^-1.5 = 2^-1.5', [-1, 1]],
      ['u/sqrt(u^2 + 1) = 0.6', [0.75]],
      ['atan2(1, u) = pi/4', [1]],
      ['asinh(u) = 1', [Math.sinh(1)]],
      ['tanh(u) = 0.5', [Math.atanh(0.5)]],
      ['tanh(30*(u + 1)) - tanh(30*(u - 1)) = 1', [-1, 1]],
      ['erf(u)^2 = erf(1)^2', [-1, 1]],
    ])('%s is found however narrow u = x/b makes it', (equation, roots) => {
      for (const [c, b] of [
        [8.667, 5e-4],
        [3.798, 0.05],
        [7.942, 0.05],
        [6.123, 0.05],
        [2.937, 1e-6],
      ])
        expectRoots(
          equation.replace(/\bu\b/g, `(x/${b})`),
          c,
          options,
          roots.map((root) => b * root),
        );
    });

    it('finds all roots of a wave that crowd near a pole, or that only graze', () => {
      expect(run('sin(1/(x + 0.001)) = 0', 0, options).events).toHaveLength(Math.floor(1000 / Math.PI));
      expect(run('sin(100*x) = 0.999999', 0, options).events).toHaveLength(318);
    });

    it('stops before a pole', () => expectRoots('tan(x) = 100 stop', 0, options, [Math.atan(100)]));

    it.each([1, 1.1])('takes no pole at t = %s for a root', (c) => {
      expect(['singular', 'division-by-zero']).toContain(failureOf(() => run('1/x = 1', c, options)).code);
    });
  },
);

describe.each(INTERPOLATING)('a method with no series passes singular points: %#', (options) => {
  it.each([
    ['cbrt(x) = 0', 1, [0]],
    ['sqrt(abs(x)) = 0.01', 1, [-1e-4, 1e-4]],
    ['log(x^2) = -6', 1.1, [-Math.exp(-3), Math.exp(-3)]],
    ['1/x^2 = 1e6', 1.1, [-1e-3, 1e-3]],
    ['sqrt(x) = 1', 0, [1]],
  ])('%s', (equation, c, roots) => expectRoots(equation, c, options, roots));
});
