/** Where on [0, 1] a polynomial that has an error may be zero. */
import type { RealArithmetic } from '../../../arithmetic/arithmetic.js';
import { bigfloat } from '../../../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../../../arithmetic/exact.js';
import { float64 } from '../../../arithmetic/float64.js';
import { derivative, horner } from '../../../arithmetic/horner.js';
import { ArithmeticError } from '../../../support/errors.js';
import { logSum } from '../../control/noise.js';

/** A span in which the sign is not plain. Outside such spans the function that the polynomial stands for has no root. */
export interface Passage<T> {
  readonly low: T;
  readonly high: T;
  /** The sign from its end on; 0 if it reaches the end of the polynomial's range. */
  readonly after: number;
  /** The polynomial's root, if the signs on both sides are plain, and differ. */
  readonly root?: T;
}

/** With log2 of the rounding error in the polynomial's value there. */
type RoundedPassage<T> = Passage<T> & { readonly rounding: number };

/** log2 of a polynomial's error, by log2 of the place. */
type ErrorBound = (log2Place: number) => number;

/** A value is taken for rounding noise if it is under 2^NOISE roundings of the sum of the terms' magnitudes. */
const NOISE = 2;
/** Last terms so many bits under the noise are dropped, which makes the deep halvings at a multiple root cheap. */
const NEGLIGIBLE = 20;

/** A point and the sign there, which is 0 if rounding hides it. */
interface Mark<T> {
  readonly s: T;
  readonly sign: number;
}

class EventPolynomial<T> {
  private readonly magnitudes: T[];
  private slopes: T[] | undefined;

  constructor(
    readonly A: RealArithmetic<T>,
    readonly coefficients: readonly T[],
    readonly errorAt: ErrorBound,
  ) {
    this.magnitudes = coefficients.map((c) => A.abs(c));
  }

  at(s: T): T {
    return horner(this.A, this.coefficients, s);
  }

  slopeAt(s: T): T {
    return horner(this.A, (this.slopes ??= derivative(this.A, this.coefficients)), s);
  }

  roundingAt(s: T): number {
    const { A } = this;
    return Math.max(A.log2Abs(horner(A, this.magnitudes, s)), 3 - A.maxExponent) - A.bits + NOISE;
  }

  noiseAt(s: T): number {
    return logSum(this.roundingAt(s), this.errorAt(this.A.log2Abs(s)));
  }

  markAt(s: T): Mark<T> {
    const value = this.at(s);
    return { s, sign: this.A.log2Abs(value) > this.noiseAt(s) ? Math.sign(this.A.compare(value, this.A.zero)) : 0 };
  }

  /** Marks between which the polynomial has no root, or is monotonic, or is all noise. */
  marks(): Mark<T>[] {
    const { A } = this;
    const half = A.fromExact(Q.ratio(1, 2));
    const marks: Mark<T>[] = [];
    const work = [{ local: this.coefficients, low: A.zero, high: A.one }];
    for (let part = work.pop(); part; part = work.pop()) {
      const { local, low, high } = part;
      const middle = A.mul(A.add(low, high), half);
      const kind = this.kindOf(local, low, high);
      if (kind === 'noise') marks.push({ s: middle, sign: 0 });
      if (kind !== 'open' || A.compare(middle, low) <= 0 || A.compare(middle, high) >= 0) {
        marks.push(this.markAt(high));
        continue;
      }
      const negligible = this.roundingAt(low) - NEGLIGIBLE;
      const count = local.findLastIndex((c) => A.log2Abs(c) > negligible) + 1;
      const left = rescale(A, local.slice(0, count), half);
      work.push({ local: shiftByOne(A, left), low: middle, high }, { local: left, low, high: middle });
    }
    return marks;
  }

  /** The tests for `simple` and for `noise` overlap, so that a short enough part always passes one of them. */
  private kindOf(local: readonly T[], low: T, high: T): 'simple' | 'noise' | 'open' {
    const sizes = local.map((c) => this.A.log2Abs(c));
    const noises = [this.noiseAt(low), this.noiseAt(high)];
    const slopes = sizes.slice(1).map((size, n) => size + Math.log2(n + 1));
    if (dominates(sizes, Math.max(...noises)) || dominates(slopes)) return 'simple';
    return Math.max(...sizes) <= Math.min(...noises) + 1 ? 'noise' : 'open';
  }

  /** The point that plainly has a mark's sign, and is about as near as any such to a point that has not. */
  edge(inner: T, { s: outer, sign }: Mark<T>): T {
    const { A } = this;
    const distance = A.sub(outer, inner);
    const at = (halvings: number): T => A.add(inner, A.mul(distance, A.fromExact(Q.dyadic(1n, -halvings))));
    const isPlain = (halvings: number): boolean => this.markAt(at(halvings)).sign === sign;
    const most = Math.ceil(2 * A.bits);
    // At a simple root the slope tells.
    const guess = Math.floor(A.log2Abs(distance) + A.log2Abs(this.slopeAt(inner)) - this.noiseAt(inner) - 1);
    if (guess > A.bits / 2 && guess < most && isPlain(guess)) return at(guess);
    let [plain, hidden] = [0, most];
    while (hidden - plain > 1) {
      const halvings = (plain + hidden) >> 1;
      if (isPlain(halvings)) plain = halvings;
      else hidden = halvings;
    }
    return plain === 0 ? outer : at(plain);
  }

  /** Newton's method, kept inside a bracket whose upper end has the sign `side`. */
  refine(low: T, high: T, side: number, guess?: T): T {
    const { A } = this;
    const half = A.fromExact(Q.ratio(1, 2));
    const inside = (s: T): boolean => A.compare(low, s) < 0 && A.compare(s, high) < 0;
    const newton = (s: T, value: T): T | undefined => {
      const slope = this.slopeAt(s);
      return A.log2Abs(slope) > -Infinity ? A.sub(s, A.div(value, slope)) : undefined;
    };
    let s = guess ?? newton(low, this.at(low));
    for (let last = Infinity; ;) {
      if (s === undefined || !inside(s)) s = A.mul(A.add(low, high), half);
      if (!inside(s)) return high;
      const value = this.at(s);
      if (side * A.compare(value, A.zero) > 0) high = s;
      else low = s;
      const next = newton(s, value);
      if (A.log2Abs(value) <= this.roundingAt(s)) return next !== undefined && inside(next) ? next : s;
      const change = next === undefined ? Infinity : A.log2Abs(A.sub(next, s));
      if (change === -Infinity) return s;
      s = change < last - 0.5 ? next : undefined;
      last = s === undefined ? Infinity : change;
    }
  }
}

/** Whether the first term outweighs all the others and an error together, for arguments up to 1. */
export function dominates(sizes: readonly number[], error = -Infinity): boolean {
  let rest = Math.exp((error - sizes[0]) * Math.LN2);
  for (let n = 1; n < sizes.length && rest < 1; n++) rest += Math.exp((sizes[n] - sizes[0]) * Math.LN2);
  return sizes[0] > -Infinity && rest < 0.999;
}

/** The coefficients of `p(factor s)`. */
export function rescale<T>(A: RealArithmetic<T>, coefficients: readonly T[], factor: T): T[] {
  let power = A.one;
  return coefficients.map((c, n) => {
    if (n > 0) power = A.mul(power, factor);
    return A.log2Abs(c) === -Infinity ? c : A.mul(c, power);
  });
}

/** The coefficients of `p(s + 1)`. */
function shiftByOne<T>(A: RealArithmetic<T>, coefficients: readonly T[]): T[] {
  const shifted = coefficients.slice();
  for (let done = 0; done < shifted.length - 1; done++)
    for (let n = shifted.length - 2; n >= done; n--) shifted[n] = A.add(shifted[n], shifted[n + 1]);
  return shifted;
}

/** The polynomial in doubles, which is enough to tell its roots apart unless they are very close. */
function sketchOf<T>({ A, coefficients, errorAt }: EventPolynomial<T>): EventPolynomial<number> {
  const sizes = coefficients.map((c) => A.log2Abs(c));
  const top = Math.round(sizes.reduce((a, b) => Math.max(a, b)));
  const unit = A.fromExact(Q.dyadic(1n, -top));
  const length = sizes.findLastIndex((size) => size > sizes[0] - 64) + 1;
  return new EventPolynomial(
    float64,
    coefficients.slice(0, length).map((c) => A.toNumber(A.mul(c, unit))),
    (log2Place) => errorAt(log2Place) - top,
  );
}

function roundedPassages<T>(p: EventPolynomial<T>): RoundedPassage<T>[] {
  const { A } = p;
  const lift = (s: number): T => A.fromExact(Q.fromDouble(s));
  let last = p.markAt(A.zero);
  let sketch = A.bits > float64.bits && last.sign !== 0 ? sketchOf(p) : undefined;
  const sketched = sketch && Math.abs(sketch.coefficients[0]) > 1e-200 ? sketch.marks() : undefined;
  if (!sketched?.every(({ sign }) => sign !== 0)) sketch = undefined;
  const marks = sketch && sketched ? sketched.map(({ s, sign }) => ({ s: lift(s), sign })) : p.marks();

  const passages: RoundedPassage<T>[] = [];
  const add = (passage: Passage<T>): unknown => passages.push({ ...passage, rounding: p.roundingAt(passage.high) });
  const lowEdge = (inner: T): T => (last.sign === 0 ? A.zero : p.edge(inner, last));
  /** The points since the last plain mark whose sign is hidden. */
  let hidden = last.sign === 0 ? [A.zero] : [];
  if (last.sign !== 0) add({ low: A.zero, high: A.zero, after: last.sign });
  for (const mark of marks) {
    if (mark.sign === 0) {
      hidden.push(mark.s);
      continue;
    }
    const root =
      mark.sign === -last.sign
        ? p.refine(
            last.s,
            mark.s,
            mark.sign,
            sketch && lift(sketch.refine(A.toNumber(last.s), A.toNumber(mark.s), mark.sign)),
          )
        : undefined;
    if (root !== undefined) hidden = [...hidden, root].sort((a, b) => A.compare(a, b));
    if (hidden.length > 0)
      add({ low: lowEdge(hidden[0]), high: p.edge(hidden[hidden.length - 1], mark), after: mark.sign, root });
    last = mark;
    hidden = [];
  }
  if (hidden.length > 0) add({ low: lowEdge(hidden[0]), high: A.one, after: 0 });
  return passages;
}

/** A rational root is a convergent of the continued fraction of a good enough approximation. */
function exactPassages<T>(A: RealArithmetic<T>, coefficients: readonly T[]): RoundedPassage<T>[] {
  const exact = coefficients.map((c) => A.toExact(c));
  const length = exact.reduce((sum, { num, den }) => sum + Q.bitLength(num) + Q.bitLength(den), 0);
  const wide = bigfloat(40 + Math.min(2000, length));
  const rounded = exact.map((c) => wide.fromExact(c));
  const point = (s: T, after: number): RoundedPassage<T> => ({ low: s, high: s, root: s, after, rounding: -Infinity });
  let side = 0;
  return roundedPassages(new EventPolynomial(wide, rounded, () => -Infinity)).flatMap(({ low, root, after }) => {
    const before = side;
    side = after;
    if (after === 0) return [{ ...point(wide.compare(low, wide.zero) === 0 ? A.zero : A.one, 0), high: A.one }];
    if (before === 0) return [point(A.zero, after)];
    return root === undefined ? [] : [point(rationalRoot(A, coefficients, wide.toExact(root), wide.bits), after)];
  });
}

function rationalRoot<T>(A: RealArithmetic<T>, coefficients: readonly T[], s: Q.Exact, bits: number): T {
  let [before, convergent] = [
    { num: 0n, den: 1n },
    { num: 1n, den: 0n },
  ];
  for (let { num, den } = s; den !== 0n && 2 * Q.bitLength(convergent.den) < bits; [num, den] = [den, num % den]) {
    const whole = num / den;
    [before, convergent] = [
      convergent,
      { num: whole * convergent.num + before.num, den: whole * convergent.den + before.den },
    ];
    const near = Q.log2Abs(Q.sub(convergent, s)) < Q.log2Abs(s) - bits / 4;
    const root = A.fromExact(convergent);
    if (near && A.log2Abs(horner(A, coefficients, root)) === -Infinity) return root;
  }
  throw new ArithmeticError(
    'irrational',
    `the time of an event is irrational, so ${A.name} cannot hold it. Give it digits.`,
  );
}

/** In rising order. The first is at 0, and has no width if the sign is plain there. */
export function passagesOf<T>(
  A: RealArithmetic<T>,
  coefficients: readonly T[],
  errorAt: ErrorBound,
): RoundedPassage<T>[] {
  const trimmed = coefficients.slice(
    0,
    Math.max(
      0,
      coefficients.findLastIndex((c) => A.log2Abs(c) > -Infinity),
    ) + 1,
  );
  return A.bits === Infinity ? exactPassages(A, trimmed) : roundedPassages(new EventPolynomial(A, trimmed, errorAt));
}
