import type { Arithmetic, FunctionName, RealArithmetic, Rounding } from './arithmetic.js';
import { BigFloat, formatBigFloat } from './big-float.js';
import { sizeLimitOr } from './bigint-limit.js';
import { checkDigits, divisionByZero } from './domain.js';
import { dyadicLog2Abs, dyadicToExact, exponentOfTwo, MAX_EXPONENT, outOfRange } from './dyadic.js';
import { point } from './elementary/ball-operations.js';
import { roundedFunctions, type Functions } from './elementary/rounded.js';
import { bitLength, type Exact } from './exact.js';
import { leadingSums, roundShift } from './rounding.js';

/** With these, every decimal of `digits` digits survives the way to binary and back. */
const GUARD_BITS = 3;

/** Binary floating point on BigInt. Operands may have any length; each operation rounds once, to nearest. */
export class BigfloatArithmetic implements RealArithmetic<BigFloat> {
  readonly name: string;
  readonly digits: number;
  readonly bits: number;
  readonly maxExponent = Infinity;
  readonly zero: BigFloat;
  readonly one: BigFloat;
  /** Terms whose exponents differ by no more than this are added as they are. */
  private readonly nearGap: number;
  private readonly functions: Functions<BigFloat>;

  constructor(digits: number) {
    this.name = `bigfloat(${digits})`;
    this.digits = digits;
    this.bits = Math.ceil(digits * Math.log2(10)) + GUARD_BITS;
    this.zero = new BigFloat(0n, 0, digits);
    this.one = new BigFloat(1n, 0, digits);
    this.nearGap = 4 * this.bits + 2048;
    this.functions = roundedFunctions<BigFloat>(
      this.bits,
      (x) => point(x.mantissa, x.exponent),
      (ball) => this.round(ball.mid, ball.exponent),
    );
  }

  /** `mantissa * 2^exponent` at this precision. */
  round(mantissa: bigint, exponent: number, rounding: Rounding = 'nearest'): BigFloat {
    return this.fit(mantissa, exponent, this.bits, rounding);
  }

  /** `near` is a guess at the mantissa's length. */
  private fit(mantissa: bigint, exponent: number, near: number, rounding: Rounding = 'nearest'): BigFloat {
    if (mantissa === 0n) return this.zero;
    if (Math.abs(exponent) > MAX_EXPONENT) {
      if (exponent > 0 || rounding !== 'nearest') throw outOfRange();
      return this.zero;
    }
    const cut = bitLength(mantissa, near) - this.bits;
    if (cut <= 0) return new BigFloat(mantissa, exponent, this.digits);
    return new BigFloat(roundShift(mantissa, cut, rounding), exponent + cut, this.digits);
  }

  /** `num / den * 2^exponent`. A last bit set for a remainder makes the one rounding see which side it lies on. */
  private quotient(num: bigint, den: bigint, exponent: number, rounding?: Rounding): BigFloat {
    try {
      const shift = Math.max(0, this.bits + 2 + bitLength(den, this.bits) - bitLength(num, this.bits));
      const scaled = num << BigInt(shift);
      const whole = scaled / den;
      const sticky = whole * den === scaled ? 0n : whole < 0n ? -1n : 1n;
      return this.fit((whole << 1n) + sticky, exponent - shift - 1, this.bits, rounding);
    } catch (error) {
      throw sizeLimitOr(error);
    }
  }

  private sum(high: bigint, highExponent: number, low: bigint, lowExponent: number): BigFloat {
    try {
      if (low === 0n) return this.round(high, highExponent);
      if (high === 0n) return this.round(low, lowExponent);
      const gap = highExponent - lowExponent;
      if (gap < 0) return this.sum(low, lowExponent, high, highExponent);
      if (gap > this.nearGap) {
        // `high` and every rounding boundary near it are multiples of 2^grid, so of a smaller term only the sign counts.
        const grid = highExponent - this.bits - 2;
        if (lowExponent + bitLength(low) <= grid)
          return this.round((high << BigInt(this.bits + 3)) + (low < 0n ? -1n : 1n), grid - 1);
      }
      return this.fit((high << BigInt(gap)) + low, lowExponent, this.bits + gap);
    } catch (error) {
      throw sizeLimitOr(error);
    }
  }

  private scatteredSum(terms: readonly BigFloat[]): BigFloat {
    try {
      const [head = this.zero, tail = this.zero] = leadingSums(terms, {
        top: (term) => this.log2Abs(term),
        gap: this.nearGap,
        add(x, y) {
          const exponent = Math.min(x.exponent, y.exponent);
          const total = (x.mantissa << BigInt(x.exponent - exponent)) + (y.mantissa << BigInt(y.exponent - exponent));
          return total === 0n ? undefined : new BigFloat(total, exponent);
        },
      });
      return this.add(head, tail);
    } catch (error) {
      throw sizeLimitOr(error);
    }
  }

  isValue(x: unknown): x is BigFloat {
    return x instanceof BigFloat && typeof x.mantissa === 'bigint' && Number.isSafeInteger(x.exponent);
  }

  fromExact({ num, den }: Exact, rounding?: Rounding): BigFloat {
    const twos = exponentOfTwo(den);
    return twos >= 0 ? this.round(num, 0 - twos, rounding) : this.quotient(num, den, 0, rounding);
  }

  fromInteger(n: number): BigFloat {
    return this.fit(BigInt(n), 0, 0);
  }

  toExact(x: BigFloat): Exact {
    return dyadicToExact(x.mantissa, x.exponent);
  }

  toNumber(x: BigFloat): number {
    return x.toNumber();
  }

  format(x: BigFloat): string {
    return formatBigFloat(x, this.digits);
  }

  log2Abs(x: BigFloat): number {
    return dyadicLog2Abs(x.mantissa, x.exponent, this.bits);
  }

  compare(x: BigFloat, y: BigFloat): number {
    const { mantissa } = this.sub(x, y);
    return mantissa > 0n ? 1 : mantissa < 0n ? -1 : 0;
  }

  /** Exact, as `neg` is. */
  abs(x: BigFloat): BigFloat {
    return x.mantissa < 0n ? this.neg(x) : x;
  }

  neg(x: BigFloat): BigFloat {
    return new BigFloat(-x.mantissa, x.exponent, x.digits);
  }

  add(x: BigFloat, y: BigFloat): BigFloat {
    return this.sum(x.mantissa, x.exponent, y.mantissa, y.exponent);
  }

  sub(x: BigFloat, y: BigFloat): BigFloat {
    return this.sum(x.mantissa, x.exponent, -y.mantissa, y.exponent);
  }

  mul(x: BigFloat, y: BigFloat): BigFloat {
    try {
      return this.fit(x.mantissa * y.mantissa, x.exponent + y.exponent, 2 * this.bits);
    } catch (error) {
      throw sizeLimitOr(error);
    }
  }

  div(x: BigFloat, y: BigFloat): BigFloat {
    if (y.mantissa === 0n) throw divisionByZero();
    return this.quotient(x.mantissa, y.mantissa, x.exponent - y.exponent);
  }

  dot(x: readonly BigFloat[], xFrom: number, y: readonly BigFloat[], yFrom: number, count: number): BigFloat {
    try {
      let [least, most] = [Infinity, -Infinity];
      for (let k = 0; k < count; k++) {
        const a = x[xFrom + k];
        const b = y[yFrom - k];
        if (a.mantissa === 0n || b.mantissa === 0n) continue;
        least = Math.min(least, a.exponent + b.exponent);
        most = Math.max(most, a.exponent + b.exponent);
      }
      const scattered: BigFloat[] | undefined = most - least > this.nearGap ? [] : undefined;
      let total = 0n;
      for (let k = 0; k < count; k++) {
        const a = x[xFrom + k];
        const b = y[yFrom - k];
        const product = a.mantissa * b.mantissa;
        if (product === 0n) continue;
        if (scattered) scattered.push(new BigFloat(product, a.exponent + b.exponent));
        else total += product << BigInt(a.exponent + b.exponent - least);
      }
      return scattered ? this.scatteredSum(scattered) : this.fit(total, least, 2 * this.bits);
    } catch (error) {
      throw sizeLimitOr(error);
    }
  }

  pi(): BigFloat {
    return this.functions.pi();
  }

  call(name: FunctionName, x: BigFloat): BigFloat {
    return this.functions.call(name, x);
  }

  atan2(y: BigFloat, x: BigFloat): BigFloat {
    return this.functions.atan2(y, x);
  }

  pow(x: BigFloat, exponent: Exact): BigFloat {
    return this.functions.pow(x, exponent);
  }

  withDigits(digits: number): BigfloatArithmetic {
    return instance(digits);
  }
}

const instances = new Map<number, BigfloatArithmetic>();

/** Not held to the user's limit, since algorithms add guard digits to it. */
function instance(digits: number): BigfloatArithmetic {
  let arithmetic = instances.get(digits);
  if (!arithmetic) instances.set(digits, (arithmetic = new BigfloatArithmetic(digits)));
  return arithmetic;
}

/** Binary floating point with `digits` significant decimal digits. */
export function bigfloat(digits: number): BigfloatArithmetic {
  return instance(checkDigits(digits));
}

export function isBigfloat(arithmetic: Arithmetic<unknown>): arithmetic is BigfloatArithmetic {
  return arithmetic instanceof BigfloatArithmetic;
}
