/**
 * Algebra on balls. Each result holds the exact result for every choice of points in the operands.
 * Operands may have any length, and `bits` limits the length of the result. Use as `import * as B`.
 */
import { ArithmeticError } from '../../support/errors.js';
import { sizeLimitOr } from '../bigint-limit.js';
import { divisionByZero } from '../domain.js';
import { exponentOfTwo, MAX_EXPONENT, outOfRange } from '../dyadic.js';
import { bitLength, type Exact } from '../exact.js';
import { integerRoot } from './integer-root.js';

/** The real numbers within `rad * 2^exponent` of `mid * 2^exponent`. */
export interface Ball {
  readonly mid: bigint;
  readonly rad: bigint;
  readonly exponent: number;
}

export function point(mid: bigint, exponent = 0): Ball {
  return { mid, rad: 0n, exponent };
}

export const ZERO = point(0n);
export const ONE = point(1n);
export const TWO = point(2n);
/** Holds every value that underflows. */
export const NEGLIGIBLE: Ball = { mid: 0n, rad: 1n, exponent: -MAX_EXPONENT / 2 };

export function tooWide(): ArithmeticError {
  return new ArithmeticError('domain', 'an argument is known too roughly to bound the function');
}

function size(n: bigint): bigint {
  return n < 0n ? -n : n;
}

export function isZero(x: Ball): boolean {
  return x.mid === 0n && x.rad === 0n;
}

/** The sign that all points share; 0 if the ball holds zero. */
export function sign(x: Ball): number {
  return x.mid > x.rad ? 1 : -x.mid > x.rad ? -1 : 0;
}

/** Every point is below 2^top in size. */
export function top(x: Ball, near = 0): number {
  return isZero(x) ? -Infinity : x.exponent + bitLength(x.rad === 0n ? x.mid : size(x.mid) + x.rad, near);
}

/** The radius is at most 2^-accuracy of the midpoint. */
export function accuracy(x: Ball, near = 0): number {
  return x.rad === 0n ? Infinity : bitLength(x.mid, near) - bitLength(x.rad) - 1;
}

export function midpoint(x: Ball): Ball {
  return point(x.mid, x.exponent);
}

/** The ball moved to centre 0. */
export function spread(x: Ball): Ball {
  return { mid: 0n, rad: x.rad, exponent: x.exponent };
}

export function ends(x: Ball): [Ball, Ball] {
  return [point(x.mid - x.rad, x.exponent), point(x.mid + x.rad, x.exponent)];
}

/** In units of 2^exponent. Flooring the midpoint and the radius loses less than one unit each. */
export function inUnits(x: Ball, exponent: number): Ball {
  const cut = exponent - x.exponent;
  if (isZero(x)) return point(0n, exponent);
  if (cut <= 0) return { mid: x.mid << BigInt(-cut), rad: x.rad << BigInt(-cut), exponent };
  const shift = BigInt(cut);
  const mid = x.mid >> shift;
  if (x.rad !== 0n) return { mid, rad: (x.rad >> shift) + 2n, exponent };
  return { mid, rad: mid !== 0n && mid !== -1n && mid << shift === x.mid ? 0n : 1n, exponent };
}

/** `near` is a guess at the ball's length. */
export function fit(x: Ball, bits: number, near = bits): Ball {
  if (Math.abs(x.exponent) > MAX_EXPONENT) {
    if (isZero(x)) return ZERO;
    if (x.exponent > 0) throw outOfRange();
    return NEGLIGIBLE;
  }
  const cut = bitLength(sign(x) === 0 ? x.rad : x.mid, near) - bits;
  return cut > 0 ? inUnits(x, x.exponent + cut) : x;
}

export function fromExact({ num, den }: Exact, bits: number): Ball {
  const twos = exponentOfTwo(den);
  return twos >= 0 ? fit(point(num, 0 - twos), bits) : div(point(num), point(den), bits);
}

/** Some double near the midpoint, for guesses. */
export function roughly(x: Ball): number {
  const { mid, exponent } = fit(x, 60, 0);
  return mid === 0n ? 0 : Number(mid) * 2 ** exponent;
}

export function neg(x: Ball): Ball {
  return { mid: -x.mid, rad: x.rad, exponent: x.exponent };
}

/** `x * 2^power` */
export function scale(x: Ball, power: number): Ball {
  return { mid: x.mid, rad: x.rad, exponent: x.exponent + power };
}

/** The sum is exact before it is cut to length, so cancellation costs nothing if the operands are exact. */
export function add(x: Ball, y: Ball, bits: number): Ball {
  try {
    if (isZero(x)) return fit(y, bits);
    if (isZero(y)) return fit(x, bits);
    if (x.exponent < y.exponent) return add(y, x, bits);
    const grid = x.exponent - bits - 2;
    const low = y.exponent < grid && top(y, bits) <= grid ? { mid: 0n, rad: 1n, exponent: grid } : y;
    const gap = BigInt(x.exponent - low.exponent);
    return fit({ mid: (x.mid << gap) + low.mid, rad: (x.rad << gap) + low.rad, exponent: low.exponent }, bits);
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

export function sub(x: Ball, y: Ball, bits: number): Ball {
  return add(x, neg(y), bits);
}

/** |(a + d)(b + e) - ab| <= |a||e| + (|b| + |e|)|d| */
export function exactProduct(x: Ball, y: Ball): Ball {
  try {
    let rad = y.rad === 0n ? 0n : size(x.mid) * y.rad;
    if (x.rad !== 0n) rad += (size(y.mid) + y.rad) * x.rad;
    return { mid: x.mid * y.mid, rad, exponent: x.exponent + y.exponent };
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

export function mul(x: Ball, y: Ball, bits: number): Ball {
  return fit(exactProduct(x, y), bits, 2 * bits);
}

/** |(a + d)/(b + e) - a/b| <= (|d| + |a/b||e|) / (|b| - |e|), and each of the two integer divisions loses under one unit. */
export function div(x: Ball, y: Ball, bits: number): Ball {
  try {
    if (sign(y) === 0) throw divisionByZero();
    if (isZero(x)) return ZERO;
    const shift = Math.max(0, bits + bitLength(y.mid, bits) - (top(x, bits) - x.exponent));
    const scaled = x.mid << BigInt(shift);
    const mid = scaled / y.mid;
    let rad: bigint;
    if (x.rad === 0n && y.rad === 0n) rad = mid * y.mid === scaled ? 0n : 1n;
    else rad = ((x.rad << BigInt(shift)) + (size(mid) + 1n) * y.rad) / (size(y.mid) - y.rad) + 2n;
    return fit({ mid, rad, exponent: x.exponent - y.exponent - shift }, bits);
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

/**
 * The k-th root of a ball with no negative point. For roots a of a point and b of the midpoint,
 * |a - b| = |a^k - b^k| / (b^(k-1) + a b^(k-2) + ... + a^(k-1)). The divisor's first term alone gives a rough bound,
 * hence a lower bound of a and b, and with it a sharp one.
 */
export function root(x: Ball, k: number, bits: number): Ball {
  try {
    if (x.mid < x.rad) throw tooWide();
    if (x.mid === 0n) return ZERO;
    const length = bitLength(x.mid, bits);
    const exponent = Math.floor((x.exponent - Math.max(0, k * bits - length)) / k);
    const shift = x.exponent - k * exponent;
    const { root: mid, exact } = integerRoot(x.mid << BigInt(shift), k, length + shift);
    let rad = exact ? 0n : 1n;
    if (x.rad !== 0n) {
      const [change, degree] = [x.rad << BigInt(shift), BigInt(k - 1)];
      const first = mid ** degree;
      const least = mid - change / first - 1n;
      rad += change / (least > 0n ? first + degree * least ** degree : first) + 1n;
    }
    return fit({ mid, rad, exponent }, bits);
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

/** `x^n` for `n >= 0`, by repeated squaring. */
export function power(x: Ball, n: bigint, bits: number): Ball {
  if (n <= 1n) return n === 0n ? ONE : x;
  const half = power(x, n >> 1n, bits);
  const square = mul(half, half, bits);
  return (n & 1n) === 1n ? mul(square, x, bits) : square;
}

/** A ball that holds both, and all between: they are its points at t = -1 and 1 in (x + y)/2 + t (y - x)/2. */
export function hull(x: Ball, y: Ball, bits: number): Ball {
  const half = scale(sub(y, x, bits), -1);
  return add(scale(add(x, y, bits), -1), { mid: 0n, rad: size(half.mid) + half.rad, exponent: half.exponent }, bits);
}
