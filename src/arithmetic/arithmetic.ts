import type { Exact } from './exact.js';

/** The smooth functions of one argument. */
// prettier-ignore
export const FUNCTION_NAMES = [
  'sqrt', 'cbrt', 'exp', 'expm1', 'log', 'log1p', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan',
  'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh', 'erf',
] as const;

export type FunctionName = (typeof FUNCTION_NAMES)[number];

/**
 * The operations of one number type at one precision. Values are plain and never changed in place.
 * An operation with no result (a zero divisor, an argument outside the domain, an irrational value in exact rationals)
 * throws an `ArithmeticError`. Only a type of bounded range may overflow in silence, and `log2Abs` then shows it.
 */
export interface Arithmetic<T> {
  /** As a user would write it: `float64`, `bigfloat(40)`, `complex(decimal(30))`. */
  readonly name: string;
  /** Significant decimal digits; Infinity if nothing is rounded. */
  readonly digits: number;
  /** One rounding errs by at most 2^-bits of the value; Infinity if nothing is rounded. */
  readonly bits: number;
  /** Values past 2^maxExponent overflow; Infinity where the range is no concern. */
  readonly maxExponent: number;
  readonly zero: T;
  readonly one: T;

  /** Whether something that a user gave is a value of this arithmetic. */
  isValue(x: unknown): x is T;
  fromExact(x: Exact): T;
  /** A safe integer. */
  fromInteger(n: number): T;
  format(x: T): string;
  /** log2 of the magnitude, to about a double's accuracy; -Infinity for zero alone. */
  log2Abs(x: T): number;
  /**
   * For values whose parts have different units, as a polynomial's coefficients do: `log2Abs` of each part that is not
   * zero, by its number. Part 0 is the centre, which follows the plain solution. Each part then limits the step.
   */
  log2Parts?(x: T): ReadonlyMap<number, number>;

  neg(x: T): T;
  add(x: T, y: T): T;
  sub(x: T, y: T): T;
  mul(x: T, y: T): T;
  div(x: T, y: T): T;
  /** The convolution sum of `x[xFrom + k] * y[yFrom - k]` over `0 <= k < count`, rounded once where the type allows. */
  dot(x: readonly T[], xFrom: number, y: readonly T[], yFrom: number, count: number): T;

  pi(): T;
  call(name: FunctionName, x: T): T;
  atan2(y: T, x: T): T;
  /** A negative base needs a whole exponent. */
  pow(x: T, exponent: Exact): T;

  /** The same type of value at another precision, for types that have one. Operations take operands of any length. */
  withDigits?(digits: number): Arithmetic<T>;
}

export type Rounding = 'nearest' | 'down' | 'up';

/** An arithmetic whose values are real numbers. */
export interface RealArithmetic<T> extends Arithmetic<T> {
  /** `down` is toward -Infinity and `up` toward +Infinity. */
  fromExact(x: Exact, rounding?: Rounding): T;
  toExact(x: T): Exact;
  /** The nearest double. */
  toNumber(x: T): number;
  /** Negative, zero or positive as `x` is below, at or above `y`. */
  compare(x: T, y: T): number;
  abs(x: T): T;
  withDigits?(digits: number): RealArithmetic<T>;
}

export function isReal<T>(arithmetic: Arithmetic<T>): arithmetic is RealArithmetic<T> {
  return 'toExact' in arithmetic;
}

/**
 * An arithmetic whose values hold the truth: intervals, and polynomials with them for coefficients.
 * `fromExact` holds all that is within a ratio's doubt.
 */
export interface EnclosingArithmetic<T> extends Arithmetic<T> {
  readonly encloses: true;
  between(lo: Exact, hi: Exact): T;
  hull(x: T, y: T): T;
  contains(outer: T, inner: T): boolean;
  /** The sign that all members have, and otherwise 0. That of a polynomial is its constant's. */
  sureSign(x: T): number;
  /** For truncated values, of which one with no terms may yet stand for more than zero. */
  isZero?(x: T): boolean;
}

export function encloses<T>(arithmetic: Arithmetic<T> | { bits: number }): arithmetic is EnclosingArithmetic<T> {
  return 'encloses' in arithmetic;
}

/** Intervals themselves also bound these functions, on both sides of their switches. */
export interface IntervalOperations<T> extends EnclosingArithmetic<T> {
  abs(x: T): T;
  sign(x: T): T;
  min(x: T, y: T): T;
  max(x: T, y: T): T;
}

export function isIntervals<T>(arithmetic: Arithmetic<T>): arithmetic is IntervalOperations<T> {
  return encloses(arithmetic) && 'min' in arithmetic;
}
