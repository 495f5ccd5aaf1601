import { ArithmeticError, InputError } from '../../support/errors.js';
import { checkWholeNumber } from '../../support/options.js';
import { isReal, type FunctionName, type IntervalOperations, type RealArithmetic } from '../arithmetic.js';
import { formatDecimal, formatRatio } from '../decimal-text.js';
import * as Q from '../exact.js';
import type { Exact } from '../exact.js';
import { exactOf, type Numeric } from '../numeric.js';
import { directed, type Directed } from './directed.js';
import { hullIn, point, Ranges } from './ranges.js';
import { parseEnds } from './text.js';

/** The real numbers from `lo` to `hi`. In float64 an end may be infinite, which means that there is no bound. */
export interface Interval<T> {
  readonly lo: T;
  readonly hi: T;
}

/**
 * Each operation gives an interval that holds its exact result for all members of its operands.
 * If some member has no result, it throws: `sqrt` of [-1, 4] is an error, not [0, 2].
 */
export class IntervalArithmetic<T> implements IntervalOperations<Interval<T>> {
  readonly encloses = true;
  readonly name: string;
  readonly digits: number;
  readonly bits: number;
  readonly maxExponent: number;
  readonly zero: Interval<T>;
  readonly one: Interval<T>;
  /** The arithmetic of the ends. */
  readonly base: RealArithmetic<T>;
  readonly withDigits?: (digits: number) => IntervalArithmetic<T>;
  private readonly ends: Directed<T>;
  private readonly ranges: Ranges<T>;

  constructor(base: RealArithmetic<T>) {
    this.name = `interval(${base.name})`;
    this.digits = base.digits;
    this.bits = base.bits - 1;
    this.maxExponent = base.maxExponent;
    this.zero = point(base.zero);
    this.one = point(base.one);
    this.base = base;
    const withDigits = base.withDigits?.bind(base);
    if (withDigits) this.withDigits = (digits) => interval(withDigits(digits));
    this.ends = directed(base);
    this.ranges = new Ranges(base, this.ends.infinity);
  }

  /** The narrowest interval that holds a number, two ends, or a text such as `"[0.9, 1.1]"` or `"1 +- 1e-6"`. */
  from(lo: Numeric, hi: Numeric = lo): Interval<T> {
    const { infinity } = this.ends;
    const [open, close] = [lo === -Infinity, hi === Infinity].map((given) => given && infinity !== undefined);
    const read = (x: Numeric): Exact[] => (typeof x === 'string' ? parseEnds(x) : [exactOf(x), exactOf(x)]);
    const [least, most] = [open ? undefined : read(lo)[0], close ? undefined : read(hi)[1]];
    if (least && most && Q.compare(least, most) > 0)
      throw new InputError('invalid-number', 'the lower end of an interval must not be above its upper end.');
    return {
      lo: least ? this.base.fromExact(least, 'down') : this.base.neg(infinity as T),
      hi: most ? this.base.fromExact(most, 'up') : (infinity as T),
    };
  }

  /** The narrowest interval that holds two exact ends. */
  between(lo: Exact, hi: Exact): Interval<T> {
    return { lo: this.base.fromExact(lo, 'down'), hi: this.base.fromExact(hi, 'up') };
  }

  isValue(x: unknown): x is Interval<T> {
    if (typeof x !== 'object' || x === null || !('lo' in x && 'hi' in x)) return false;
    const { lo, hi } = x as Interval<T>;
    const { base } = this;
    const { infinity } = this.ends;
    const hasLo = base.isValue(lo) || (infinity !== undefined && lo === base.neg(infinity));
    return hasLo && (base.isValue(hi) || (infinity !== undefined && hi === infinity)) && base.compare(lo, hi) <= 0;
  }

  fromExact(x: Exact): Interval<T> {
    return x.doubt ? this.between(Q.sub(x, x.doubt), Q.add(x, x.doubt)) : this.between(x, x);
  }

  fromInteger(n: number): Interval<T> {
    return this.fromExact({ num: BigInt(n), den: 1n });
  }

  /**
   * The ends as text, rounded outward. By default they have enough digits to tell neighbouring values apart.
   * With Infinity they are exact ratios.
   */
  formatEnds(x: Interval<T>, digits = this.digits + 1): [string, string] {
    const { base } = this;
    if (digits !== Infinity) checkWholeNumber('digits', digits, 1);
    const end = (value: T, direction: 'down' | 'up'): string => {
      if (base.log2Abs(value) === Infinity) return base.format(value);
      const exact = base.toExact(value);
      return digits === Infinity ? formatRatio(Q.reduce(exact)) : formatDecimal(exact, digits, direction);
    };
    return [end(x.lo, 'down'), end(x.hi, 'up')];
  }

  format(x: Interval<T>): string {
    return `[${this.formatEnds(x).join(', ')}]`;
  }

  log2Abs(x: Interval<T>): number {
    return Math.max(this.base.log2Abs(x.lo), this.base.log2Abs(x.hi));
  }

  neg(x: Interval<T>): Interval<T> {
    return { lo: this.base.neg(x.hi), hi: this.base.neg(x.lo) };
  }

  add(x: Interval<T>, y: Interval<T>): Interval<T> {
    return { lo: this.ends.add(x.lo, y.lo, 'down'), hi: this.ends.add(x.hi, y.hi, 'up') };
  }

  sub(x: Interval<T>, y: Interval<T>): Interval<T> {
    return this.add(x, this.neg(y));
  }

  mul(x: Interval<T>, y: Interval<T>): Interval<T> {
    const { ends } = this;
    if (this.isNegative(x.lo) && !this.isPositive(x.hi)) return this.neg(this.mul(this.neg(x), y));
    if (!this.isNegative(x.lo))
      return {
        lo: ends.mul(this.isNegative(y.lo) ? x.hi : x.lo, y.lo, 'down'),
        hi: ends.mul(this.isNegative(y.hi) ? x.lo : x.hi, y.hi, 'up'),
      };
    return {
      lo: this.lesser(ends.mul(x.lo, y.hi, 'down'), ends.mul(x.hi, y.lo, 'down')),
      hi: this.greater(ends.mul(x.lo, y.lo, 'up'), ends.mul(x.hi, y.hi, 'up')),
    };
  }

  div(x: Interval<T>, y: Interval<T>): Interval<T> {
    if (this.isNegative(y.hi)) return this.div(this.neg(x), this.neg(y));
    if (!this.isPositive(y.lo))
      throw new ArithmeticError('division-by-zero', 'division by an interval that holds zero');
    return {
      lo: this.ends.div(x.lo, this.isNegative(x.lo) ? y.lo : y.hi, 'down'),
      hi: this.ends.div(x.hi, this.isNegative(x.hi) ? y.hi : y.lo, 'up'),
    };
  }

  /** Never negative, unlike `mul(x, x)`, whose two factors range apart. */
  square(x: Interval<T>): Interval<T> {
    const size = this.abs(x);
    return this.mul(size, size);
  }

  dot(x: readonly Interval<T>[], xFrom: number, y: readonly Interval<T>[], yFrom: number, count: number): Interval<T> {
    let sum = this.zero;
    for (let k = 0; k < count; k++) sum = this.add(sum, this.mul(x[xFrom + k], y[yFrom - k]));
    return sum;
  }

  pi(): Interval<T> {
    return this.ranges.pi();
  }

  call(name: FunctionName, x: Interval<T>): Interval<T> {
    return this.ranges.call(name, x);
  }

  /** [-pi, pi] for a box that lies across the negative x axis. */
  atan2(y: Interval<T>, x: Interval<T>): Interval<T> {
    return this.ranges.atan2(y, x);
  }

  /** An exponent that is itself an interval needs a positive base. */
  pow(x: Interval<T>, exponent: Exact | Interval<T>): Interval<T> {
    if ('num' in exponent) return this.ranges.pow(x, exponent);
    if (this.base.compare(exponent.lo, exponent.hi) === 0) return this.ranges.pow(x, this.base.toExact(exponent.lo));
    return this.call('exp', this.mul(exponent, this.call('log', x)));
  }

  abs(x: Interval<T>): Interval<T> {
    if (!this.isNegative(x.lo)) return x;
    return this.isPositive(x.hi) ? { lo: this.base.zero, hi: this.greater(this.base.neg(x.lo), x.hi) } : this.neg(x);
  }

  sign(x: Interval<T>): Interval<T> {
    const sign = (end: T): T => this.base.fromInteger(this.isNegative(end) ? -1 : this.isPositive(end) ? 1 : 0);
    return { lo: sign(x.lo), hi: sign(x.hi) };
  }

  /** The sign that all members have, and otherwise 0. */
  sureSign(x: Interval<T>): number {
    return this.isPositive(x.lo) ? 1 : this.isNegative(x.hi) ? -1 : 0;
  }

  min(x: Interval<T>, y: Interval<T>): Interval<T> {
    return { lo: this.lesser(x.lo, y.lo), hi: this.lesser(x.hi, y.hi) };
  }

  max(x: Interval<T>, y: Interval<T>): Interval<T> {
    return { lo: this.greater(x.lo, y.lo), hi: this.greater(x.hi, y.hi) };
  }

  /** True if every member of x is below every member of y, false if none is below any, and otherwise undefined. */
  less(x: Interval<T>, y: Interval<T>): boolean | undefined {
    return this.base.compare(x.hi, y.lo) < 0 ? true : this.base.compare(x.lo, y.hi) >= 0 ? false : undefined;
  }

  hull(x: Interval<T>, y: Interval<T>): Interval<T> {
    return hullIn(this.base, x, y);
  }

  /** Undefined if no number is in both. */
  intersect(x: Interval<T>, y: Interval<T>): Interval<T> | undefined {
    const [lo, hi] = [this.greater(x.lo, y.lo), this.lesser(x.hi, y.hi)];
    return this.base.compare(lo, hi) <= 0 ? { lo, hi } : undefined;
  }

  contains(outer: Interval<T>, inner: Interval<T>): boolean {
    return this.base.compare(outer.lo, inner.lo) <= 0 && this.base.compare(inner.hi, outer.hi) <= 0;
  }

  /** Whether `inner` lies in `outer` and touches neither end. */
  containsStrictly(outer: Interval<T>, inner: Interval<T>): boolean {
    return this.base.compare(outer.lo, inner.lo) < 0 && this.base.compare(inner.hi, outer.hi) < 0;
  }

  /** Rounded up. */
  width(x: Interval<T>): T {
    return this.ends.add(x.hi, this.base.neg(x.lo), 'up');
  }

  /** The member nearest to the middle; of an unbounded interval, the member nearest to zero. */
  midpoint(x: Interval<T>): T {
    const { base } = this;
    const middle =
      this.log2Abs(x) === Infinity
        ? base.zero
        : base.fromExact(Q.div(Q.add(base.toExact(x.lo), base.toExact(x.hi)), Q.ratio(2)));
    return this.greater(x.lo, this.lesser(middle, x.hi));
  }

  bisect(x: Interval<T>): [Interval<T>, Interval<T>] {
    const middle = this.midpoint(x);
    return [
      { lo: x.lo, hi: middle },
      { lo: middle, hi: x.hi },
    ];
  }

  private isNegative(x: T): boolean {
    return this.base.compare(x, this.base.zero) < 0;
  }

  private isPositive(x: T): boolean {
    return this.base.compare(x, this.base.zero) > 0;
  }

  private lesser(x: T, y: T): T {
    return this.base.compare(x, y) <= 0 ? x : y;
  }

  private greater(x: T, y: T): T {
    return this.base.compare(x, y) >= 0 ? x : y;
  }
}

const instances = new WeakMap<object, unknown>();

/** Intervals with ends in a real arithmetic, rounded outward. */
export function interval<T>(base: RealArithmetic<T>): IntervalArithmetic<T> {
  if (typeof base !== 'object' || base === null || !isReal(base))
    throw new InputError('invalid-option', 'interval needs a real arithmetic, such as float64 or bigfloat(40).');
  if (!instances.has(base)) instances.set(base, new IntervalArithmetic(base));
  return instances.get(base) as IntervalArithmetic<T>;
}
