/** The caller's arithmetic, and values taken from it to another. */
import { isReal, type Arithmetic, type RealArithmetic } from '../arithmetic/arithmetic.js';
import { isComplex, type Complex } from '../arithmetic/complex.js';
import { float64 } from '../arithmetic/float64.js';
import { InputError } from '../support/errors.js';

/** The option `arithmetic`, which is float64 by default. */
export function arithmeticOf<T>({ arithmetic }: { readonly arithmetic?: Arithmetic<T> }): Arithmetic<T> {
  if (arithmetic === undefined) return float64 as Arithmetic<unknown> as Arithmetic<T>;
  if (typeof arithmetic?.dot === 'function') return arithmetic;
  const called = typeof arithmetic === 'function' ? ' Call the function with the digits.' : '';
  throw new InputError('invalid-option', `the arithmetic must be one such as float64 or bigfloat(40).${called}`);
}

/** Takes values from one arithmetic to another. Both are real, or both complex. */
export function converter<S, T>(from: Arithmetic<S>, to: Arithmetic<T>): (x: S) => T {
  if ((from as object) === to) return (x) => x as unknown as T;
  if (!isComplex(from) || !isComplex(to)) return (x) => to.fromExact((from as RealArithmetic<S>).toExact(x));
  const part = converter(from.real, to.real);
  return (z) => ({ re: part((z as Complex<unknown>).re), im: part((z as Complex<unknown>).im) }) as T;
}

/** The real part of a value as a double. Undefined for an arithmetic whose values are no real or complex numbers. */
export function realPartIn<T>(A: Arithmetic<T>): ((x: T) => number) | undefined {
  if (isReal(A)) return (x) => A.toNumber(x);
  return isComplex(A) ? (z) => A.real.toNumber((z as Complex<unknown>).re) : undefined;
}
