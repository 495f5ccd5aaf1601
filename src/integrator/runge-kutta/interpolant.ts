/** Polynomials over one step, in the part `s` of the step, that are as accurate as the step. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { derivative, horner } from '../../arithmetic/horner.js';

export interface Ends<T> {
  readonly start: readonly T[];
  /** The change over the step. */
  readonly change: readonly T[];
  /** Derivatives with respect to `s`. */
  readonly startSlope: readonly T[];
  readonly endSlope: readonly T[];
}

/**
 * Hermite's cubic errs by h^4. Each further round adds `s^2 (1 - s)^2 (a + b (s - 1/2))`, which leaves the ends alone, to
 * meet the equations at s = 1/4 and 3/4, and gains one power of h up to h^6. `slopeAt` may have no value.
 */
export function interpolant<T>(
  A: Arithmetic<T>,
  { start, change, startSlope, endSlope }: Ends<T>,
  order: number,
  slopeAt: (s: T, state: T[]) => T[] | undefined,
): T[][] {
  const constant = (num: number, den = 1): T => A.fromExact(Q.ratio(num, den));
  let polynomials = start.map((value, i) => {
    const [early, late] = [A.sub(change[i], startSlope[i]), A.sub(endSlope[i], change[i])];
    const cubic = A.sub(late, early);
    return [value, startSlope[i], A.sub(early, cubic), cubic];
  });
  const defectsAt = (s: T): T[] | undefined =>
    slopeAt(
      s,
      polynomials.map((polynomial) => horner(A, polynomial, s)),
    )?.map((slope, i) => A.sub(slope, horner(A, derivative(A, polynomials[i]), s)));
  const [forA, forB, half] = [constant(8, 3), constant(-128, 3), constant(1, 2)];
  for (let round = 3; round < order; round++) {
    const [first, second] = [constant(1, 4), constant(3, 4)].map(defectsAt);
    if (!first || !second) break;
    polynomials = polynomials.map(([c0, c1, c2, c3, c4 = A.zero, c5 = A.zero], i) => {
      const b = A.mul(forB, A.add(first[i], second[i]));
      const a = A.sub(A.mul(forA, A.sub(first[i], second[i])), A.mul(b, half));
      return [c0, c1, A.add(c2, a), A.add(c3, A.sub(b, A.add(a, a))), A.add(c4, A.sub(a, A.add(b, b))), A.add(c5, b)];
    });
  }
  return polynomials;
}
