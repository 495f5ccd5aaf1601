/** The Radau IIA method of any number of stages, computed for the arithmetic at hand. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { BigFloat } from '../../arithmetic/big-float.js';
import { complex, type Complex } from '../../arithmetic/complex.js';
import * as Q from '../../arithmetic/exact.js';
import { float64 } from '../../arithmetic/float64.js';
import { derivative, horner } from '../../arithmetic/horner.js';
import { innerProduct, multiplyVector, transpose, type Matrix } from '../../arithmetic/matrix.js';
import { Interpolation, range, remembered, rounded, type RadauRule } from '../radau-nodes.js';

/**
 * In the eigenvectors of `a`, Newton's equations for all stages fall apart into one system `shift - h J` for each pair of
 * conjugate eigenvalues. The eigenvectors are far from orthogonal, but that only slows the iteration a little.
 * Complex numbers are held as two entries in a row.
 */
export interface Tableau<T> {
  readonly a: Matrix<T>;
  /** The reciprocals of the eigenvalues, one of each pair. */
  readonly shifts: readonly T[];
  /** From the stages' residuals to the right-hand side for each shift, and from the solutions back to the stages. */
  readonly split: Matrix<T>;
  readonly join: Matrix<T>;
}

/** The poles of the stability function, a Padé approximant of exp, in the upper half plane. By Aberth's iteration. */
function poles({ B, nodes }: RadauRule): Complex<BigFloat>[] {
  const s = nodes.length;
  const [C, D] = [complex(B), complex(float64)];
  const denominator = [C.one];
  for (let j = 0; j < s; j++)
    denominator.push(C.scale(denominator[j], B.fromExact(Q.ratio(j - s, (j + 1) * (2 * s - 1 - j)))));
  const slope = derivative(C, denominator);
  const lift = ({ re, im }: Complex<number>): Complex<BigFloat> => ({
    re: B.fromExact(Q.fromDouble(re)),
    im: B.fromExact(Q.fromDouble(im)),
  });
  const roots = range(Math.ceil(s / 2)).map((k) => {
    const part = (s - 1 - 2 * k) / s;
    const [radius, angle] = [s * (1.33 + 0.4 * part ** 2), 1.3 * part];
    return lift({ re: radius * Math.cos(angle), im: radius * Math.sin(angle) });
  });
  for (let worst = 0; worst > -B.bits / 2;) {
    worst = -Infinity;
    const near = roots.map(({ re, im }) => ({ re: B.toNumber(re), im: B.toNumber(im) }));
    const all = [...near, ...near.slice(0, s >> 1).map((z) => D.conjugate(z))];
    roots.forEach((z, k) => {
      const repulsion = all.reduce(
        (sum, other, j) => (j === k ? sum : D.add(sum, D.div(D.one, D.sub(near[k], other)))),
        D.zero,
      );
      const newton = C.div(horner(C, denominator, z), horner(C, slope, z));
      const next = C.sub(z, C.div(newton, C.sub(C.one, C.mul(newton, lift(repulsion)))));
      roots[k] = 2 * k === s - 1 ? C.fromReal(next.re) : next;
      worst = Math.max(worst, C.log2Abs(newton));
    });
  }
  return roots;
}

/** Integration is tridiagonal in Legendre's basis, so a recurrence gives each eigenvector, and signs its left one. */
function eigenvectors(rule: RadauRule, pole: Complex<BigFloat>): Record<'right' | 'left', Complex<BigFloat>[]> {
  const { B, weights, legendre } = rule;
  const C = complex(B);
  const eigenvalue = C.div(C.one, pole);
  const w = [C.one];
  for (let k = 0; k < weights.length - 1; k++)
    w.push(C.sub(w[k - 1] ?? C.one, C.scale(C.mul(eigenvalue, w[k]), B.fromInteger(4 * k + 2))));
  const coefficients = w.map((entry, k) => C.scale(entry, B.fromInteger(2 * k + 1)));
  const mirrored = coefficients.map((entry, k) => (k % 2 ? C.neg(entry) : entry));
  const atNodes = (series: Complex<BigFloat>[]): Complex<BigFloat>[] => {
    const [re, im] = (['re', 'im'] as const).map((part) =>
      multiplyVector(
        B,
        legendre,
        series.map((z) => z[part]),
      ),
    );
    return re.map((_, j) => ({ re: re[j], im: im[j] }));
  };
  const factor = C.div(pole, innerProduct(C, mirrored, w));
  return { right: atNodes(coefficients), left: atNodes(mirrored).map((z, j) => C.scale(C.mul(z, factor), weights[j])) };
}

const tableaux = new WeakMap<object, Map<number, unknown>>();

export function tableauOf<T>(A: Arithmetic<T>, s: number): Tableau<T> {
  return remembered(tableaux, A, s, () => {
    const { rule } = Interpolation.of(A, s);
    const { B, weights, legendre } = rule;
    const half = B.fromExact(Q.ratio(1, 2));
    // The integral of (2k + 1) P(k) from 0 is (P(k + 1) - P(k - 1)) / 2.
    const a = legendre.map((p) => {
      const integrals = range(s).map((k) => B.mul(half, k === 0 ? B.add(p[1], p[0]) : B.sub(p[k + 1], p[k - 1])));
      return multiplyVector(B, legendre, integrals).map((entry, j) => B.mul(entry, weights[j]));
    });
    const shifts = poles(rule);
    const vectors = shifts.map((pole) => eigenvectors(rule, pole));
    const split = vectors.flatMap(({ left }) => [left.map(({ re }) => re), left.map(({ im }) => im)]);
    const join = vectors.flatMap(({ right }, k) => {
      const copies = B.fromInteger(2 * k === s - 1 ? 1 : 2);
      return [right.map(({ re }) => B.mul(copies, re)), right.map(({ im }) => B.neg(B.mul(copies, im)))];
    });
    return {
      a: rounded(A, rule, a),
      shifts: rounded(
        A,
        rule,
        shifts.map(({ re, im }) => [re, im]),
      ).flat(),
      split: rounded(A, rule, split),
      join: rounded(A, rule, transpose(join)),
    };
  });
}
