/** What series need of their coefficients beyond `Arithmetic`, alike for real numbers and for intervals. */
import { encloses, isIntervals, isReal, type Arithmetic, type RealArithmetic } from '../arithmetic/arithmetic.js';
import { formatDecimal } from '../arithmetic/decimal-text.js';
import * as Q from '../arithmetic/exact.js';
import { IntervalArithmetic, type Interval } from '../arithmetic/interval/interval.js';
import type { Numeric } from '../arithmetic/numeric.js';
import { givenOf, givenValues } from '../model/constant.js';
import { number } from '../model/expression.js';
import { between as rangeOf } from '../model/given.js';
import type { Given } from '../model/model.js';

function intervalsOf<T>(A: Arithmetic<T>): IntervalArithmetic<unknown> | undefined {
  return A instanceof IntervalArithmetic ? A : undefined;
}

export function isExact<T>(A: Arithmetic<T>): boolean {
  return isReal(A) && A.bits === Infinity;
}

/** Whether values lie on the real line, so that the functions below can bound them. */
export function isOrdered<T>(A: Arithmetic<T>): boolean {
  return isReal(A) || isIntervals(A);
}

export function boundsOf<T>(A: Arithmetic<T>, x: T): [Q.Exact, Q.Exact] {
  const base = intervalsOf(A)?.base;
  if (base) return [base.toExact((x as Interval<unknown>).lo), base.toExact((x as Interval<unknown>).hi)];
  const value = (A as RealArithmetic<T>).toExact(x);
  return [value, value];
}

export function middleOf<T>(A: Arithmetic<T>, x: T): Q.Exact {
  const [lo, hi] = boundsOf(A, x);
  return lo === hi ? lo : Q.div(Q.add(lo, hi), Q.ratio(2));
}

/** 0 for an interval that holds zero. */
export function signOf<T>(A: Arithmetic<T>, x: T): number {
  const [lo, hi] = boundsOf(A, x);
  return Q.sign(lo) > 0 ? 1 : Q.sign(hi) < 0 ? -1 : 0;
}

/** The interval with these ends. Any other arithmetic takes the lower end. */
export function between<T>(A: Arithmetic<T>, lo: Q.Exact, hi: Q.Exact): T {
  return (intervalsOf(A)?.between(lo, hi) as T | undefined) ?? A.fromExact(lo);
}

export function converted<T, U>(from: Arithmetic<T>, to: Arithmetic<U>, x: T): U {
  return (from as unknown) === to ? (x as unknown as U) : between(to, ...boundsOf(from, x));
}

/** The absolute value. An arithmetic that has none gives it to a double's accuracy, or encloses it loosely. */
export function magnitude<T>(A: Arithmetic<T>, x: T): T {
  if ('abs' in A) return (A as RealArithmetic<T>).abs(x);
  const size = A.log2Abs(x);
  if (size === -Infinity) return A.zero;
  return encloses(A) ? A.between(Q.ZERO, Q.fromLog2(size + 1)) : A.fromExact(Q.fromLog2(size));
}

/** For messages. */
export function brief(x: Q.Exact): string {
  return formatDecimal(x, 6);
}

/** A caller's number, range or value of an ordered arithmetic, before any rounding. */
export function givenIn<T>(A: Arithmetic<T>, value: unknown, label: string): Given {
  if (!isIntervals(A) || !A.isValue(value)) {
    const isOwn = isReal(A) && typeof value !== 'number' && A.isValue(value);
    return isOwn ? { value: number(A.toExact(value)) } : givenOf(value as Numeric, label);
  }
  const [lo, hi] = boundsOf(A, value);
  return rangeOf(number(lo), number(hi), label);
}

/** Intervals hold the whole of a range, and other arithmetics take its middle. */
export function valueOfGiven<T>(A: Arithmetic<T>, given: Given): T {
  return givenValues([given], new Map(), A)[0];
}

export function valueIn<T>(A: Arithmetic<T>, value: T | Numeric, label: string): T {
  return A.isValue(value) ? value : valueOfGiven(A, givenOf(value as Numeric, label));
}
