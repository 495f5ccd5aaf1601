/** Interpolation at 0 and at the Radau nodes of (0, 1], by way of Legendre polynomials on that interval. */
import type { Arithmetic, RealArithmetic } from '../arithmetic/arithmetic.js';
import type { BigFloat } from '../arithmetic/big-float.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { multiplyVector, type Matrix } from '../arithmetic/matrix.js';
import { cached } from '../support/cached.js';

/** The quadrature rule, with the guard digits that all that is derived from it needs. */
export interface RadauRule {
  readonly B: RealArithmetic<BigFloat>;
  /** Rising; the last is 1. */
  readonly nodes: readonly BigFloat[];
  readonly weights: readonly BigFloat[];
  /** For each node, the Legendre polynomials up to the degree that is the number of nodes. */
  readonly legendre: Matrix<BigFloat>;
}

export function range(length: number): number[] {
  return [...Array(length).keys()];
}

/**
 * Markov's inequality: on [0, 1], the slope of a polynomial is at most `2 degree^2` times its size. This is log2 of the factor.
 */
export function log2Markov(degree: number): number {
  return 1 + 2 * Math.log2(degree);
}

function legendreAt(B: RealArithmetic<BigFloat>, x: BigFloat, degree: number): BigFloat[] {
  const p = [B.one, x];
  for (let k = 1; k < degree; k++) {
    const rising = B.mul(B.fromInteger(2 * k + 1), B.mul(x, p[k]));
    p.push(B.div(B.sub(rising, B.mul(B.fromInteger(k), p[k - 1])), B.fromInteger(k + 1)));
  }
  return p;
}

/** On [-1, 1] the nodes are the zeros of P(s) - P(s - 1), whose slope is s (P(s) + P(s - 1)) / (1 + x). */
function radauRule(digits: number, s: number): RadauRule {
  const B = bigfloat(1).withDigits(Math.ceil(digits) + s + 10);
  const [two, count] = [B.fromInteger(2), B.fromInteger(s)];
  const zeros = range(s).map((i) => {
    if (i === s - 1) return B.one;
    let x = B.fromExact(Q.fromDouble(Math.cos((Math.PI * (s - 0.75 - i)) / s)));
    for (let size = 0; size > -B.bits / 2 - 8;) {
      const [before, last] = legendreAt(B, x, s).slice(-2);
      const change = B.div(B.mul(B.sub(last, before), B.add(B.one, x)), B.mul(count, B.add(last, before)));
      [x, size] = [B.sub(x, change), B.log2Abs(change)];
    }
    return x;
  });
  const nodes = zeros.map((x) => B.div(B.add(B.one, x), two));
  const legendre = zeros.map((x) => legendreAt(B, x, s));
  const weights = nodes.map((node, i) => B.div(node, B.pow(B.mul(count, legendre[i][s - 1]), Q.ratio(2))));
  return { B, nodes, weights, legendre };
}

/** Keeps what is made for an arithmetic and a number of nodes. */
export function remembered<Made>(
  store: WeakMap<object, Map<number, unknown>>,
  A: object,
  s: number,
  make: () => Made,
): Made {
  const known = cached(store, A, () => new Map());
  return cached(known, s, make) as Made;
}

export function rounded<T>(A: Arithmetic<T>, { B }: RadauRule, matrix: Matrix<BigFloat>): T[][] {
  return matrix.map((row) => row.map((entry) => A.fromExact(B.toExact(entry))));
}

const interpolations = new WeakMap<object, Map<number, unknown>>();

/** The polynomial of degree `s` that is zero at 0 and has given values at the `s` nodes. */
export class Interpolation<T> {
  readonly rule: RadauRule;
  readonly nodes: readonly T[];
  /** From the values to the Legendre coefficients of degrees 1 to `s`. They fall as fast as the function is smooth. */
  readonly spectrum: Matrix<T>;
  /** From those to the coefficients of the powers 1 to `s`. */
  private readonly powers: Matrix<T>;

  static of<T>(A: Arithmetic<T>, s: number): Interpolation<T> {
    return remembered(interpolations, A, s, () => new Interpolation(A, s));
  }

  private constructor(
    private readonly A: Arithmetic<T>,
    s: number,
  ) {
    const rule = (this.rule = radauRule(A.digits, s));
    const { B, weights, legendre } = rule;
    [this.nodes] = rounded(A, rule, [rule.nodes]);
    // The rule is exact for the interpolant of degree s - 1. A multiple of P(s) - P(s - 1) then makes it zero at 0.
    const rows = range(s).map((k) =>
      weights.map((weight, j) => B.mul(B.fromInteger(2 * k + 1), B.mul(weight, legendre[j][k]))),
    );
    const top = weights.map((_, j) =>
      B.div(
        rows.reduce((sum, row, k) => ((s - k) % 2 ? B.add(sum, row[j]) : B.sub(sum, row[j])), B.zero),
        B.fromInteger(2),
      ),
    );
    rows[s - 1] = rows[s - 1].map((entry, j) => B.sub(entry, top[j]));
    this.spectrum = rounded(A, rule, [...rows.slice(1), top]);

    const powers = range(s).map((): T[] => []);
    for (let k = 1; k <= s; k++)
      for (let j = 1, entry = k % 2 ? -1n : 1n; j <= s; j++) {
        entry = (-entry * BigInt((k - j + 1) * (k + j))) / BigInt(j * j);
        powers[j - 1].push(A.fromExact(Q.ratio(entry)));
      }
    this.powers = powers;
  }

  /** The coefficients of the powers from 0 on. Leaving out a tail of the spectrum lowers the degree. */
  polynomial(start: T, spectrum: readonly T[]): T[] {
    return [start, ...multiplyVector(this.A, this.powers.slice(0, spectrum.length), spectrum)];
  }
}
