import { describe, expect, it } from 'vitest';
import { horner } from '../../../src/arithmetic/horner.js';
import { multiplyVector } from '../../../src/arithmetic/matrix.js';
import { bigfloat, float64, solve } from '../../../src/index.js';
import { patternOf } from '../../../src/integrator/implicit/pattern.js';
import { Interpolation, range } from '../../../src/integrator/radau-nodes.js';
import { tableauOf } from '../../../src/integrator/implicit/tableau.js';
import { expectDigits } from '../../support.js';

describe('the Radau tableau', () => {
  it('has the closed form of three stages', () => {
    const A = bigfloat(60);
    const nodes = ['(4 - sqrt(6))/10', '(4 + sqrt(6))/10', '1'];
    Interpolation.of(A, 3).nodes.forEach((node, i) => expectDigits(node, nodes[i], 59));
    const weights = ['(16 - sqrt(6))/36', '(16 + sqrt(6))/36', '1/9'];
    tableauOf(A, 3).a[2].forEach((weight, i) => expectDigits(weight, weights[i], 59));
    expectDigits(tableauOf(A, 3).shifts[2], '3 + cbrt(9) - cbrt(3)', 59);
  });

  it.each([
    [1, '1/(1 - z)'],
    [3, '(1 + z/3)/(1 - 2*z/3 + z^2/6)'],
    [5, '(1 + 2*z/5 + z^2/20)/(1 - 3*z/5 + 3*z^2/20 - z^3/60)'],
  ])('multiplies by a Padé approximant of exp at order %i, which vanishes at infinity', (order, pade) => {
    for (const z of ['(-1/2)', '(-1e9)']) {
      const options = { method: 'implicit', order, step: 1, to: 1, arithmetic: bigfloat(40) };
      expectDigits(solve(`y' = ${z}*y; y(0) = 1`, options).state.y, pade.replaceAll('z', z), 28);
    }
  });

  it.each([1, 2, 7, 20])('interpolates polynomials of degree %i exactly', (s) => {
    const A = bigfloat(50);
    const interpolation = Interpolation.of(A, s);
    const coefficients = range(s + 1).map((k) => A.fromInteger(k * k));
    const values = interpolation.nodes.map((node) => horner(A, coefficients, node));
    const found = interpolation.polynomial(A.zero, multiplyVector(A, interpolation.spectrum, values));
    found.forEach((c, k) => expectDigits(c, `${k * k}`, 30));
  });

  it('is made once', () => expect(tableauOf(float64, 4)).toBe(tableauOf(float64, 4)));
});

describe('the pattern of the factors', () => {
  const n = 3000;
  const around = (i) => [(i + n - 1) % n, i, (i + 1) % n];
  const side = 50;
  it.each([
    ['a ring', range(n).map(around), 5],
    [
      'two fields on a ring, one after the other',
      range(2 * n).map((i) => (i < n ? [...around(i), i + n] : [i - n, ...around(i - n).map((j) => j + n)])),
      12,
    ],
    ['a first variable that meets all', range(n).map((i) => (i === 0 ? range(n) : [0, i])), 3],
    [
      'a square',
      range(side ** 2).map((i) => [i - side, i - 1, i, i + 1, i + side].filter((j) => j >= 0 && j < side ** 2)),
      side,
    ],
  ])('stays thin for %s', (_, rows, perRow) => {
    const { columns, places, order } = patternOf(rows);
    expect(columns.length).toBeLessThanOrEqual(perRow * rows.length);
    expect(Array.from(places, (place) => order[columns[place]])).toEqual(rows.flat());
  });
});
