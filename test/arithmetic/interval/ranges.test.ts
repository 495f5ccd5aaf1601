import { afterEach, describe, expect, test, vi } from 'vitest';
import type { RealArithmetic } from '../../../src/arithmetic/arithmetic.js';
import * as Q from '../../../src/arithmetic/exact.js';
import { bigfloat, bigjs, decimal, float64, rational } from '../../../src/arithmetic/index.js';
import { interval, type Interval } from '../../../src/arithmetic/interval/interval.js';
import { point } from '../../../src/arithmetic/interval/ranges.js';
import { mpfrBounds } from '../mpfr.js';

const { MAX_VALUE, MIN_VALUE } = Number;
const I = interval(float64);

function holds<T>(base: RealArithmetic<T>, { lo, hi }: Interval<T>, truth: readonly Q.Exact[]): boolean {
  const below = lo === -Infinity || Q.compare(base.toExact(lo), truth[0]) <= 0;
  return below && (hi === Infinity || Q.compare(truth[1], base.toExact(hi)) <= 0);
}

/** Raises ±(1 ± 2^-k) to about ±2^(k + j), which gives about exp(±2^j): from near 1 to far past the range of doubles. */
function checkPowersNearOne<T>(base: RealArithmetic<T>): void {
  const A = interval(base);
  const last = Math.floor(base.bits) - 1;
  for (const k of [7, last >> 1, last])
    for (const excess of [1n, -1n])
      for (const j of [0, 9, 10, 11, 12, 14]) {
        const x = base.fromExact(Q.dyadic((1n << BigInt(k)) + excess, -k));
        const whole = (1n << BigInt(k + j)) + BigInt(j % 2);
        const cases: [T, Q.Exact][] = [
          [x, Q.ratio(4n * whole + 1n, 4n)],
          [x, Q.ratio(-whole)],
          [base.neg(x), Q.ratio(whole)],
        ];
        for (const [value, exponent] of cases) {
          const power = A.pow(point(value), exponent);
          const truth = mpfrBounds('pow', [base.toExact(value), exponent], 2 * last + 100);
          expect(holds(base, power, truth), `${excess} ${k} ${j}`).toBe(true);
          if (j <= 9) expect(base.log2Abs(A.width(power))).toBeLessThan(A.log2Abs(power) - base.bits + 4);
        }
      }
}

afterEach(() => vi.restoreAllMocks());

test.each([float64, bigfloat(5), bigfloat(100), decimal(25), bigjs(25), rational(25)])(
  'huge powers of numbers near 1 hold the truth over $name',
  (base) => checkPowersNearOne<unknown>(base),
);

test('powers of doubles are right on both sides of each end of the range', () => {
  for (const x of [MIN_VALUE, 0.125, 0.26, 0.49, 0.51, 1.99, 2, 3.99, 4, 7.99, MAX_VALUE])
    for (const log2 of [-13000, -4097, -1075, -1070, 1023, 1025, 4097, 13000]) {
      const exponent = Q.fromDouble(log2 / Math.log2(x));
      const [lo, hi] = mpfrBounds('pow', [Q.fromDouble(x), exponent], 200);
      expect(I.pow(point(x), exponent), `${x} ${log2}`).toEqual(I.between(lo, hi));
    }
  const vast = Q.ratio(10n ** 400n + 1n);
  expect(I.pow(point(-1), vast)).toEqual(point(-1));
  expect(I.pow(point(-1 - 2 ** -52), vast)).toEqual({ lo: -Infinity, hi: -MAX_VALUE });
  expect(I.pow(point(1 - 2 ** -53), vast)).toEqual({ lo: 0, hi: MIN_VALUE });
});

describe.each([1e-13, -1e-13, 30])('with Math.log2 off by %d', (error) => {
  const { log2 } = Math;
  const spoil = () => vi.spyOn(Math, 'log2').mockImplementation((x) => log2(x) + error);

  test('powers near 1 hold the truth', () => {
    const exponent = Q.dyadic(1n, 58);
    for (const x of [1 - 2 ** -53, 1 + 2 ** -52]) {
      const truth = mpfrBounds('pow', [Q.fromDouble(x), exponent], 200);
      spoil();
      expect(holds(float64, I.pow(point(x), exponent), truth)).toBe(true);
    }
  });

  test.each(['exp', 'expm1', 'sinh', 'cosh', 'tanh', 'erf', 'sin'] as const)('%s holds the truth', (name) => {
    for (const x of [-5000, -2, 0.5, 5000]) {
      const truth = mpfrBounds(name, [Q.fromDouble(x)], 200);
      spoil();
      expect(holds(float64, I.call(name, { lo: x, hi: x + 0.25 }), truth), `${x}`).toBe(true);
    }
  });
});
