import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { horner } from '../../arithmetic/horner.js';
import { multiplyVector } from '../../arithmetic/matrix.js';
import type { Interpolation } from '../../integrator/radau-nodes.js';
import { sizeOf } from '../../integrator/sizes.js';

/** One variable over one step, as a polynomial in `(t - start) / unit`. */
export interface Arc<T> {
  readonly start: Q.Exact;
  readonly end: Q.Exact;
  readonly unit: Q.Exact;
  readonly coefficients: readonly T[];
}

/** Base-2 logarithms. */
export interface Tolerance {
  readonly relative: number;
  readonly absolute: number;
}

/** The last coefficients of an interpolant may be this many bits above one rounding of the values. */
const ROUNDING = 2.5;
/** Bits by which a power's term may pass the values that the terms sum to. */
const CANCELLATION = 2;
/** Terms this many bits under the tolerance are dropped. */
const NEGLIGIBLE = 8;

/** The recent past of one variable. */
export class Track<T> {
  private readonly arcs: Arc<T>[] = [];

  constructor(
    private readonly A: Arithmetic<T>,
    private readonly tolerance: Tolerance,
  ) {}

  get length(): number {
    return this.arcs.length;
  }

  add(arc: Arc<T>): void {
    this.arcs.push(arc);
  }

  /** Takes back what a trial step, or one that an event cut short, has added after this time. */
  endAt(time: Q.Exact): void {
    const { arcs } = this;
    arcs.length = Math.min(arcs.length, this.indexAt(time) + 1);
    const last = arcs[arcs.length - 1];
    if (Q.compare(last.start, time) >= 0) arcs.pop();
    else arcs[arcs.length - 1] = { ...last, end: time };
  }

  dropBefore(time: Q.Exact): void {
    const count = this.indexAt(time);
    if (2 * count >= this.arcs.length) this.arcs.splice(0, count);
  }

  /** The arc that holds the times just after this one. */
  arcAt(time: Q.Exact): Arc<T> {
    return this.arcs[this.indexAt(time)];
  }

  /** The arc at `start` about that time, by Taylor's shift. The terms that a span of `length` does not feel are left out. */
  shifted(start: Q.Exact, length: Q.Exact): Arc<T> {
    const { A } = this;
    const arc = this.arcAt(start);
    const c = arc.coefficients.slice();
    if (Q.compare(start, arc.start) !== 0) {
      const offset = A.fromExact(Q.div(Q.sub(start, arc.start), arc.unit));
      for (let low = 0; low < c.length - 1; low++)
        for (let k = c.length - 2; k >= low; k--) c[k] = A.add(c[k], A.mul(offset, c[k + 1]));
    }
    const reach = Q.log2Abs(length) - Q.log2Abs(arc.unit);
    const terms = c.map((coefficient, k) => A.log2Abs(coefficient) + k * reach);
    const least = Math.max(...terms) + this.tolerance.relative - NEGLIGIBLE;
    c.length =
      1 +
      Math.max(
        0,
        terms.findLastIndex((term) => term > least),
      );
    return { start, end: Q.add(start, length), unit: arc.unit, coefficients: c };
  }

  /** One polynomial for a span of several arcs, if it meets the tolerance and its terms do not cancel. */
  fitted(start: Q.Exact, length: Q.Exact, interpolation: Interpolation<T>): Arc<T> | undefined {
    const { A, tolerance } = this;
    const [first, ...values] = this.valuesAt(start, length, [A.zero, ...interpolation.nodes]);
    const spectrum = multiplyVector(
      A,
      interpolation.spectrum,
      values.map((value) => A.sub(value, first)),
    );
    const size = sizeOf(A, [first, ...values]);
    const allowed = Math.max(size + Math.max(tolerance.relative, ROUNDING - A.bits), tolerance.absolute);
    const sizes = spectrum.map((coefficient) => A.log2Abs(coefficient));
    if (!(Math.max(...sizes.slice(-2)) <= allowed)) return undefined;
    const degree = 1 + sizes.findLastIndex((coefficient) => coefficient > allowed - 1);
    const coefficients = interpolation.polynomial(first, spectrum.slice(0, degree + 1));
    const largest = Math.max(size + CANCELLATION, allowed + A.bits - ROUNDING);
    if (coefficients.some((coefficient) => A.log2Abs(coefficient) > largest)) return undefined;
    return { start, end: Q.add(start, length), unit: length, coefficients };
  }

  /** The values at rising parts of a span. */
  private valuesAt(start: Q.Exact, length: Q.Exact, parts: readonly T[]): T[] {
    const { A, arcs } = this;
    const values: T[] = [];
    for (let i = this.indexAt(start); values.length < parts.length; i++) {
      const arc = arcs[i];
      const reach = Q.div(Q.sub(arc.end, start), length);
      const last = Q.compare(reach, Q.ONE) >= 0 ? Infinity : Q.log2Abs(reach);
      const [offset, stretch] = [Q.sub(start, arc.start), length].map((span) => A.fromExact(Q.div(span, arc.unit)));
      while (values.length < parts.length && A.log2Abs(parts[values.length]) < last)
        values.push(horner(A, arc.coefficients, A.add(offset, A.mul(stretch, parts[values.length]))));
    }
    return values;
  }

  private indexAt(time: Q.Exact): number {
    let [low, high] = [0, this.arcs.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (Q.compare(this.arcs[middle].end, time) <= 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
