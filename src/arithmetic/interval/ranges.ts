/** The range of each function over an interval, from proved bounds at its ends and at the turning points between. */
import { ArithmeticError } from '../../support/errors.js';
import type { FunctionName, RealArithmetic } from '../arithmetic.js';
import { angleOfOrigin, checkDomain, divisionByZero, negativeBase } from '../domain.js';
import { atan2Bounds, functionBounds, piBounds, powBounds } from '../elementary/bounds.js';
import * as Q from '../exact.js';
import type { Exact } from '../exact.js';
import type { Interval } from './interval.js';

/** Bounds are found to this many more bits than the ends have, so an end is seldom a place too far out. */
const GUARD_BITS = 12;
/** Past 2^FAR a function in `LIMITS` is bounded by its limit and by its value there. */
const FAR = { bounded: 11, unbounded: 22 };
/** log2 of a size far outside the range of any type that has infinite ends. */
const OUT_OF_RANGE = 4096;

/** The limits at -Infinity and +Infinity of the functions that get there exponentially. */
const LIMITS: Partial<Record<FunctionName, readonly [number, number]>> = {
  exp: [0, Infinity],
  expm1: [-1, Infinity],
  sinh: [-Infinity, Infinity],
  cosh: [Infinity, Infinity],
  tanh: [-1, 1],
  erf: [-1, 1],
};

/** The least and greatest values, which rounding must not pass: `asin(tanh(x))` has a value for every x. */
const EXTREMES: Partial<Record<FunctionName, readonly [number, number?]>> = {
  sin: [-1, 1],
  cos: [-1, 1],
  tanh: [-1, 1],
  erf: [-1, 1],
  expm1: [-1],
  cosh: [1],
};

export class Ranges<T> {
  private readonly base: RealArithmetic<T>;
  private readonly infinity: T | undefined;
  private readonly bits: number;
  /** An arithmetic that rounds nothing gives a function's value where it is rational, and refuses elsewhere. */
  private readonly exact: boolean;

  constructor(base: RealArithmetic<T>, infinity: T | undefined) {
    this.base = base;
    this.infinity = infinity;
    this.exact = base.bits === Infinity;
    this.bits = (this.exact ? 64 : Math.ceil(base.bits)) + GUARD_BITS;
  }

  pi(): Interval<T> {
    return this.exact ? point(this.base.pi()) : this.outward(piBounds(this.bits));
  }

  call(name: FunctionName, x: Interval<T>): Interval<T> {
    const { base } = this;
    for (const end of [x.lo, x.hi]) checkDomain(name, (n) => base.compare(end, base.fromInteger(n)));
    if (base.compare(x.lo, x.hi) === 0) return this.at(name, x.lo);
    if (name === 'sin' || name === 'cos') return this.wave(name, x);
    if (name === 'tan' && this.rightAngles(x).some((turn) => turn % 2 === 1))
      throw new ArithmeticError('domain', 'tan of an interval that holds a pole');
    const turning = name === 'cosh' && this.holdsZero(x) ? [point(base.one)] : [];
    return this.hull([this.at(name, x.lo), this.at(name, x.hi), ...turning]);
  }

  pow(x: Interval<T>, exponent: Exact): Interval<T> {
    const { base } = this;
    if (exponent.num === 0n) return point(base.one);
    if (this.sign(x.lo) < 0 && !Q.isInteger(exponent)) throw negativeBase();
    const holdsZero = this.holdsZero(x);
    if (holdsZero && exponent.num < 0n) throw divisionByZero();
    const ends = base.compare(x.lo, x.hi) === 0 ? [x.lo] : [x.lo, x.hi];
    return this.hull([...ends.map((end) => this.powerAt(end, exponent)), ...(holdsZero ? [point(base.zero)] : [])]);
  }

  /** Off the origin and the cut, the angle is monotone along each edge of a box, so its extremes are at corners. */
  atan2(y: Interval<T>, x: Interval<T>): Interval<T> {
    const { base } = this;
    if (this.holdsZero(x) && this.holdsZero(y)) throw angleOfOrigin();
    if (this.sign(x.lo) < 0 && this.sign(y.lo) < 0 && this.sign(y.hi) >= 0) {
      const { hi } = this.pi();
      return { lo: base.neg(hi), hi };
    }
    const corner = (up: T, across: T): Interval<T> => {
      if (this.exact) return point(base.atan2(up, across));
      // With both unbounded, the two neighbouring corners give the extremes, or the axis that is taken here does.
      if (this.isInfinite(up)) return this.outward(atan2Bounds(Q.ratio(this.sign(up)), Q.ZERO, this.bits));
      if (!this.isInfinite(across)) return this.outward(atan2Bounds(base.toExact(up), base.toExact(across), this.bits));
      if (this.sign(across) > 0) return point(base.zero);
      const { lo, hi } = this.pi();
      return this.sign(up) < 0 ? { lo: base.neg(hi), hi: base.neg(lo) } : { lo, hi };
    };
    return this.hull([y.lo, y.hi].flatMap((up) => [corner(up, x.lo), corner(up, x.hi)]));
  }

  private at(name: FunctionName, x: T): Interval<T> {
    const { base } = this;
    const { lo, hi } = this.unclipped(name, x);
    const [least, most] = (EXTREMES[name] ?? []).map((n) => base.fromInteger(n as number));
    return {
      lo: least !== undefined && base.compare(lo, least) < 0 ? least : lo,
      hi: most !== undefined && base.compare(hi, most) > 0 ? most : hi,
    };
  }

  private unclipped(name: FunctionName, x: T): Interval<T> {
    const { base } = this;
    if (this.exact) return point(base.call(name, x));
    const side = this.sign(x);
    const limit = LIMITS[name]?.[side > 0 ? 1 : 0];
    const far = this.infinity === undefined ? FAR.unbounded : FAR.bounded;
    if (limit !== undefined && (Number.isFinite(limit) || this.infinity !== undefined) && this.isPast(x, far)) {
      const end = Number.isFinite(limit) ? base.fromInteger(limit) : this.unbounded(limit);
      return this.hull([this.outward(functionBounds(name, Q.dyadic(BigInt(side), far), this.bits)), point(end)]);
    }
    if (!this.isInfinite(x)) return this.outward(functionBounds(name, base.toExact(x), this.bits));
    return name === 'atan' ? this.outward(atan2Bounds(Q.ratio(side), Q.ZERO, this.bits)) : point(x);
  }

  private powerAt(x: T, exponent: Exact): Interval<T> {
    const { base } = this;
    if (this.exact) return point(base.pow(x, exponent));
    if (this.sign(x) === 0) return point(x);
    const side = this.infinity === undefined ? 0 : this.sideOutOfRange(x, exponent);
    if (side === 0) return this.outward(powBounds(base.toExact(x), exponent, this.bits));
    const edge = Q.dyadic(1n, side * OUT_OF_RANGE);
    const { lo, hi } = this.outward([edge, edge]);
    const negative = this.sign(x) < 0 && (Q.floor(exponent) & 1n) === 1n;
    return negative ? { lo: base.neg(hi), hi: base.neg(lo) } : { lo, hi };
  }

  /** 1 if `|x|^exponent` is proved to be above 2^OUT_OF_RANGE, -1 if it is proved to be below the reciprocal, or else 0. */
  private sideOutOfRange(x: T, exponent: Exact): number {
    if (this.isInfinite(x)) return Q.sign(exponent);
    const log2 = Q.mul(exponent, log2TowardZero(this.base.toExact(x)));
    return Q.compare(Q.abs(log2), Q.ratio(OUT_OF_RANGE)) > 0 ? Q.sign(log2) : 0;
  }

  /** True only if `|x| >= 2^power`. The logarithm proves nothing: it spares a type a bound that is beyond its range. */
  private isPast(x: T, power: number): boolean {
    const { base } = this;
    return base.log2Abs(x) > power + 1 && base.compare(base.abs(x), base.fromExact(Q.dyadic(1n, power), 'up')) >= 0;
  }

  private wave(name: 'sin' | 'cos', x: Interval<T>): Interval<T> {
    const { one } = this.base;
    const minusOne = this.base.neg(one);
    const turns = this.rightAngles(x);
    const [peak, trough] = name === 'sin' ? [1, 3] : [0, 2];
    if (turns.includes(peak) && turns.includes(trough)) return { lo: minusOne, hi: one };
    const { lo, hi } = this.hull([this.at(name, x.lo), this.at(name, x.hi)]);
    return { lo: turns.includes(trough) ? minusOne : lo, hi: turns.includes(peak) ? one : hi };
  }

  /** k mod 4 for every whole k such that k pi/2 may lie in x. */
  private rightAngles(x: Interval<T>): number[] {
    const all = [0, 1, 2, 3];
    if (this.isInfinite(x.lo) || this.isInfinite(x.hi)) return all;
    const [lo, hi] = [this.base.toExact(x.lo), this.base.toExact(x.hi)];
    if (Q.compare(Q.sub(hi, lo), Q.ratio(7)) > 0) return all;
    const size = Math.ceil(Math.max(0, Q.log2Abs(lo)));
    const [under, over] = piBounds(2 * this.bits + size).map((pi) => Q.div(pi, Q.ratio(2)));
    const first = -Q.floor(Q.neg(Q.div(lo, lo.num > 0n ? over : under)));
    const last = Q.floor(Q.div(hi, hi.num > 0n ? under : over));
    return all.filter((i) => first + BigInt(i) <= last).map((i) => Number((first + BigInt(i)) & 3n));
  }

  private outward([lo, hi]: readonly [Exact, Exact]): Interval<T> {
    return { lo: this.base.fromExact(lo, 'down'), hi: this.base.fromExact(hi, 'up') };
  }

  private hull(parts: readonly Interval<T>[]): Interval<T> {
    return parts.reduce((x, y) => hullIn(this.base, x, y));
  }

  private sign(x: T): number {
    return Math.sign(this.base.compare(x, this.base.zero));
  }

  private holdsZero(x: Interval<T>): boolean {
    return this.sign(x.lo) <= 0 && this.sign(x.hi) >= 0;
  }

  private isInfinite(x: T): boolean {
    return this.infinity !== undefined && this.base.abs(x) === this.infinity;
  }

  private unbounded(side: number): T {
    return side > 0 ? (this.infinity as T) : this.base.neg(this.infinity as T);
  }
}

/** A ratio between a third of `log2 |x|` and all of it, for an x that is not zero. */
function log2TowardZero(x: Exact): Exact {
  const { num, den } = Q.abs(x);
  // The difference of the lengths is within 1 of the logarithm.
  const places = Q.bitLength(num) - Q.bitLength(den);
  if (Math.abs(places) > 1) return Q.ratio(places - Math.sign(places));
  // For y > 0, |log y| >= |y - 1| / max(y, 1).
  return { num: num - den, den: num > den ? num : den };
}

export function point<T>(x: T): Interval<T> {
  return { lo: x, hi: x };
}

export function hullIn<T>(base: RealArithmetic<T>, x: Interval<T>, y: Interval<T>): Interval<T> {
  return { lo: base.compare(x.lo, y.lo) <= 0 ? x.lo : y.lo, hi: base.compare(x.hi, y.hi) >= 0 ? x.hi : y.hi };
}
