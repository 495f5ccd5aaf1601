/**
 * Exact ratios of integers: the form in which numbers pass between arithmetics, and in which literals and times are held.
 * Use as `import * as Q from './exact.js'`.
 */
import { ArithmeticError } from '../support/errors.js';
import { sizeLimitOr } from './bigint-limit.js';
import { roundQuotient } from './rounding.js';

/** `num / den` with `den > 0`. Not always in lowest terms: a gcd costs more than the rest of a long conversion. */
export interface Exact {
  readonly num: bigint;
  readonly den: bigint;
  /** For a ratio that stands for another number, such as an irrational time: that one is at most this far away. */
  readonly doubt?: Exact;
}

export const ZERO: Exact = { num: 0n, den: 1n };
export const ONE: Exact = { num: 1n, den: 1n };

const bits = new DataView(new ArrayBuffer(8));

/** The number of bits of |n|. `near`, a guess that is good to 500 bits, only saves time on long numbers. */
export function bitLength(n: bigint, near = 0): number {
  const cut = near > 1000 ? near - 500 : 0;
  const top = Math.abs(Number(cut > 0 ? n >> BigInt(cut) : n));
  if (top === Infinity || (cut > 0 && top < 2)) return longBitLength(n);
  if (top === 0) return 0;
  bits.setFloat64(0, top);
  const high = bits.getUint32(0);
  const length = (high >>> 20) - 1022 + cut;
  if ((high & 0xfffff) !== 0 || bits.getUint32(4) !== 0 || (cut === 0 && length <= 53)) return length;
  // The shift or the conversion may have rounded up to this power of two.
  return (n < 0n ? -n : n) >> BigInt(length - 1) === 0n ? length - 1 : length;
}

/** Bisects from above: a shift costs only as much as it leaves. */
function longBitLength(n: bigint): number {
  let rest = n < 0n ? -n : n;
  let cut = 0;
  for (let step = rest >> 16384n === 0n ? 8192 : 2 ** 30; step >= 512; step /= 2) {
    const shifted = rest >> BigInt(step);
    if (shifted !== 0n) [rest, cut] = [shifted, cut + step];
  }
  return cut + bitLength(rest);
}

/** Below this, Euclid's plain steps are the quicker. */
const LEHMER_FROM = 1n << 64n;

/** Lehmer's method: the quotients that the leading 50 bits settle are found in doubles, and applied all at once. */
export function gcd(a: bigint, b: bigint): bigint {
  [a, b] = [a < 0n ? -a : a, b < 0n ? -b : b];
  if (a < b) [a, b] = [b, a];
  for (let length = 0; b >= LEHMER_FROM;) {
    length = bitLength(a, length);
    const cut = BigInt(length - 50);
    let [x, y] = [Number(a >> cut), Number(b >> cut)];
    let [p, q, r, s] = [1, 0, 0, 1];
    while (y + r !== 0 && y + s !== 0) {
      const quotient = Math.floor((x + p) / (y + r));
      if (quotient !== Math.floor((x + q) / (y + s))) break;
      [x, y, p, q, r, s] = [y, x - quotient * y, r, s, p - quotient * r, q - quotient * s];
    }
    [a, b] = q === 0 ? [b, a % b] : [BigInt(p) * a + BigInt(q) * b, BigInt(r) * a + BigInt(s) * b];
  }
  while (b !== 0n) {
    const rest = a % b;
    a = b;
    b = rest;
  }
  return a;
}

/** `num / den` in lowest terms. */
export function ratio(num: bigint | number, den: bigint | number = 1n): Exact {
  const [n, d] = [BigInt(num), BigInt(den)];
  if (d === 1n) return { num: n, den: d };
  if (d === 0n) throw new ArithmeticError('division-by-zero', 'division by zero');
  const common = d < 0n ? -gcd(n, d) : gcd(n, d);
  return { num: n / common, den: d / common };
}

export function reduce(a: Exact): Exact {
  return ratio(a.num, a.den);
}

/** `mantissa * 2^exponent` */
export function dyadic(mantissa: bigint, exponent: number): Exact {
  try {
    return exponent >= 0
      ? { num: mantissa << BigInt(exponent), den: 1n }
      : { num: mantissa, den: 1n << BigInt(-exponent) };
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

/** The binary value of a finite double, not the decimal that it prints as. */
export function fromDouble(x: number): Exact {
  if (Number.isInteger(x)) return { num: BigInt(x), den: 1n };
  if (!Number.isFinite(x)) throw new ArithmeticError('overflow', 'a value is too large for float64');
  bits.setFloat64(0, x);
  const biased = (bits.getUint16(0) >> 4) & 0x7ff;
  const mantissa = (bits.getBigUint64(0) & 0xfffffffffffffn) | (biased > 0 ? 0x10000000000000n : 0n);
  return dyadic(x < 0 ? -mantissa : mantissa, Math.max(biased, 1) - 1075);
}

/** The sum over the least common denominator, so that a long running sum stays short. */
export function add(a: Exact, b: Exact): Exact {
  try {
    if (a.den === b.den) return { num: a.num + b.num, den: a.den };
    const common = gcd(a.den, b.den);
    return { num: a.num * (b.den / common) + b.num * (a.den / common), den: (a.den / common) * b.den };
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

/** The sum over the product of the denominators, where their gcd would cost too much. */
export function crossSum(a: Exact, b: Exact): Exact {
  try {
    return { num: a.num * b.den + b.num * a.den, den: a.den * b.den };
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

/** `mark`, with the doubt that lets it stand for `a`. */
export function inPlaceOf(mark: Exact, a: Exact): Exact {
  const doubt = add(abs(sub(a, mark)), a.doubt ?? ZERO);
  return doubt.num === 0n ? mark : { ...mark, doubt };
}

export function neg(a: Exact): Exact {
  return { num: -a.num, den: a.den };
}

export function abs(a: Exact): Exact {
  return a.num < 0n ? neg(a) : a;
}

export function sub(a: Exact, b: Exact): Exact {
  return add(a, neg(b));
}

export function mul(a: Exact, b: Exact): Exact {
  try {
    return { num: a.num * b.num, den: a.den * b.den };
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

export function div(a: Exact, b: Exact): Exact {
  if (b.num === 0n) throw new ArithmeticError('division-by-zero', 'division by zero');
  return mul(a, b.num < 0n ? { num: -b.den, den: -b.num } : { num: b.den, den: b.num });
}

export function sign(a: Exact): number {
  return a.num > 0n ? 1 : a.num < 0n ? -1 : 0;
}

export function compare(a: Exact, b: Exact): number {
  try {
    const [left, right] = [a.num * b.den, b.num * a.den];
    return left > right ? 1 : left < right ? -1 : 0;
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

export function isInteger(a: Exact): boolean {
  return a.num % a.den === 0n;
}

export function floor(a: Exact): bigint {
  return a.num / a.den - (a.num % a.den < 0n ? 1n : 0n);
}

/** log2 |a| to a double's accuracy at any size; -Infinity for zero. */
export function log2Abs(a: Exact): number {
  const cutNum = Math.max(0, bitLength(a.num) - 64);
  const cutDen = Math.max(0, bitLength(a.den) - 64);
  return Math.log2(Math.abs(Number(a.num >> BigInt(cutNum))) / Number(a.den >> BigInt(cutDen))) + (cutNum - cutDen);
}

/** About 2^log2, to a double's accuracy at any size. */
export function fromLog2(log2: number): Exact {
  const whole = Math.floor(log2);
  return dyadic(BigInt(2 ** (log2 - whole) * 2 ** 52), whole - 52);
}

/** The nearest double, ties to even; infinite past the largest. */
export function toDouble(a: Exact): number {
  const [n, d] = [Number(a.num), Number(a.den)];
  if (a.num === 0n || (Number.isSafeInteger(n) && Number.isSafeInteger(d))) return n / d;
  const size = a.num < 0n ? -a.num : a.num;
  let top = bitLength(size) - bitLength(a.den);
  if (compare({ num: size, den: a.den }, dyadic(1n, top)) < 0) top--;
  if (top > 1023) return sign(a) * Infinity;
  const unit = Math.max(top - 52, -1074);
  const { num, den } = mul({ num: size, den: a.den }, dyadic(1n, -unit));
  const units = roundQuotient(num, den, 'nearest');
  // A double's bits count its units: a carry out of the mantissa raises the exponent, up to infinity.
  bits.setBigUint64(0, (BigInt(unit + 1074) << 52n) + units);
  return sign(a) * bits.getFloat64(0);
}
