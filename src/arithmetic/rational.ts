/** Values of fraction.js. Its parser, powers, printing and conversion to doubles are inexact or slow, so none is used. */
import { Fraction } from 'fraction.js';
import { ArithmeticError } from '../support/errors.js';
import type { RealArithmetic, Rounding } from './arithmetic.js';
import { bigfloat } from './bigfloat-arithmetic.js';
import { formatDecimal, formatRatio } from './decimal-text.js';
import { angleOfOrigin, checkDigits } from './domain.js';
import { dyadicToExact, exponentOfTwo } from './dyadic.js';
import { rationalCall, rationalPow } from './elementary/rational-values.js';
import { roundedFunctions, type Functions } from './elementary/rounded.js';
import * as Q from './exact.js';
import type { Exact } from './exact.js';
import { isFraction } from './numeric.js';

/** The longest numerator or denominator of an exact value. The cost of lowest terms grows as its square. */
const MAX_EXACT_DIGITS = 10_000;
const MAX_EXACT_BITS = Math.ceil(MAX_EXACT_DIGITS * Math.log2(10));
const ADVICE = 'Give the arithmetic a number of digits, so that it rounds';

function toExact(x: Fraction): Exact {
  return { num: x.s < 0n ? -x.n : x.n, den: x.d };
}

/** Gives a new value a ratio in lowest terms. The constructor would run Euclid's algorithm on it again. */
function filled(x: Fraction, { num, den }: Exact): Fraction {
  x.s = num < 0n ? -1n : 1n;
  x.n = num < 0n ? -num : num;
  x.d = den;
  return x;
}

/** A hidden method of each exact value, which so keeps the prototype of a caller's `Fraction` and is deeply equal to it. */
const RATIO_AS_JSON: PropertyDescriptor = {
  value(this: Fraction): string {
    return formatRatio(toExact(this));
  },
};

function exactFraction(x: Exact): Fraction {
  return Object.defineProperty(filled(new Fraction(), x), 'toJSON', RATIO_AS_JSON);
}

/** Makes values that print with all their digits. fraction.js would cut them to 15 places, and has no JSON. */
function roundedFractions(digits: number): (x: Exact) => Fraction {
  class RoundedFraction extends Fraction {
    override toString(places?: number): string {
      return places === undefined ? formatDecimal(toExact(this), digits) : super.toString(places);
    }

    /** Either part alone may be too large for a double. */
    override valueOf(): number {
      return Q.toDouble(toExact(this));
    }

    toJSON(): string {
      return this.toString();
    }

    [Symbol.for('nodejs.util.inspect.custom')](): string {
      return `Fraction(${this.toString()})`;
    }
  }
  return (x) => filled(new RoundedFraction(), x);
}

function lowestTerms(x: Exact): Exact {
  if (x.num === 0n) return Q.ZERO;
  const twos = exponentOfTwo(x.den);
  if (twos < 0) return Q.reduce(x);
  const common = BigInt(Math.min(twos, Q.bitLength(x.num & -x.num) - 1));
  return { num: x.num >> common, den: x.den >> common };
}

function length({ num, den }: Exact): number {
  return Math.max(Q.bitLength(num), Q.bitLength(den));
}

function tooLong(): ArithmeticError {
  return new ArithmeticError('size-limit', `an exact fraction has grown past ${MAX_EXACT_DIGITS} digits. ${ADVICE}`);
}

function irrational(what: string): ArithmeticError {
  return new ArithmeticError('irrational', `${what} is not rational. ${ADVICE}`);
}

function brief(x: Exact): string {
  return length(x) > 64 ? formatDecimal(x, 17) : formatRatio(x);
}

type Algebra = Omit<RealArithmetic<Fraction>, keyof Functions<Fraction> | 'name' | 'digits' | 'bits' | 'format'>;

/** Every operation is exact up to one call of `fromExact`. */
function algebra(toFraction: (x: Exact) => Fraction, fromExact: (x: Exact, rounding?: Rounding) => Fraction): Algebra {
  return {
    maxExponent: Infinity,
    zero: toFraction(Q.ZERO),
    one: toFraction(Q.ONE),

    isValue: (x): x is Fraction => isFraction(x) && typeof x.n === 'bigint',
    fromExact,
    fromInteger: (n) => fromExact({ num: BigInt(n), den: 1n }),
    toExact,
    toNumber: (x) => Q.toDouble(toExact(x)),
    log2Abs: (x) => Q.log2Abs(toExact(x)),
    compare: (x, y) => Q.compare(toExact(x), toExact(y)),

    abs: (x) => toFraction(Q.abs(toExact(x))),
    neg: (x) => toFraction(Q.neg(toExact(x))),
    add: (x, y) => fromExact(Q.add(toExact(x), toExact(y))),
    sub: (x, y) => fromExact(Q.sub(toExact(x), toExact(y))),
    mul: (x, y) => fromExact(Q.mul(toExact(x), toExact(y))),
    div: (x, y) => fromExact(Q.div(toExact(x), toExact(y))),
    dot(x, xFrom, y, yFrom, count) {
      let sum = Q.ZERO;
      for (let k = 0; k < count; k++) sum = Q.add(sum, Q.mul(toExact(x[xFrom + k]), toExact(y[yFrom - k])));
      return fromExact(sum);
    },
  };
}

function createExact(): RealArithmetic<Fraction> {
  function fromExact(x: Exact): Fraction {
    // A ratio many times past the limit is refused as it stands, since its gcd could take seconds.
    const reduced = Math.min(Q.bitLength(x.num), Q.bitLength(x.den)) > 8 * MAX_EXACT_BITS ? x : lowestTerms(x);
    if (length(reduced) > MAX_EXACT_BITS) throw tooLong();
    return exactFraction(reduced);
  }
  return {
    name: 'rational()',
    digits: Infinity,
    bits: Infinity,
    ...algebra(exactFraction, fromExact),
    format: (x) => formatRatio(toExact(x)),
    pi() {
      throw irrational('pi');
    },
    call(name, x) {
      const value = rationalCall(name, toExact(x));
      if (!value) throw irrational(`${name}(${brief(toExact(x))})`);
      return fromExact(value);
    },
    atan2(y, x) {
      if (x.n === 0n && y.n === 0n) throw angleOfOrigin();
      if (y.n !== 0n || x.s < 0n) throw irrational(`atan2(${brief(toExact(y))}, ${brief(toExact(x))})`);
      return exactFraction(Q.ZERO);
    },
    pow(x, exponent) {
      const value = rationalPow(toExact(x), exponent, MAX_EXACT_BITS);
      if (value === 'irrational') throw irrational(`(${brief(toExact(x))})^(${brief(exponent)})`);
      if (value === 'size-limit') throw tooLong();
      return fromExact(value);
    },
  };
}

/**
 * A fraction whose two parts fit the precision is kept, so 1/3 stays 1/3. Any other is rounded as a binary float is,
 * since powers of two as denominators make lowest terms cheap.
 */
function createRounded(digits: number): RealArithmetic<Fraction> {
  const binary = bigfloat(1).withDigits(digits);
  const { bits } = binary;
  const toFraction = roundedFractions(digits);
  function fromExact(x: Exact, rounding?: Rounding): Fraction {
    if (length(x) <= bits) return toFraction(lowestTerms(x));
    const { mantissa, exponent } = binary.fromExact(x, rounding);
    return toFraction(lowestTerms(dyadicToExact(mantissa, exponent)));
  }
  const functions = roundedFunctions(bits, toExact, (ball) => fromExact(dyadicToExact(ball.mid, ball.exponent)));
  return {
    name: `rational(${digits})`,
    digits,
    bits,
    ...algebra(toFraction, fromExact),
    format: (x) => formatDecimal(toExact(x), digits),
    ...functions,
    call(name, x) {
      const value = rationalCall(name, toExact(x));
      return value ? fromExact(value) : functions.call(name, x);
    },
    pow(x, exponent) {
      const value = rationalPow(toExact(x), exponent, bits);
      return typeof value === 'string' ? functions.pow(x, exponent) : fromExact(value);
    },
    withDigits: instance,
  };
}

const instances = new Map<number, RealArithmetic<Fraction>>();

function instance(digits: number): RealArithmetic<Fraction> {
  let arithmetic = instances.get(digits);
  if (!arithmetic) instances.set(digits, (arithmetic = digits === Infinity ? createExact() : createRounded(digits)));
  return arithmetic;
}

/** Exact fractions; or, given `digits`, fractions that are rounded to keep their size bounded. */
export function rational(digits?: number): RealArithmetic<Fraction> {
  return instance(digits === undefined ? Infinity : checkDigits(digits));
}
