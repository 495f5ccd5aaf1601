/**
 * Decimal floating point for the values of a library. The work is done on BigInt and rounded once, half to even, to the
 * value that the library's own correctly rounded operation gives. So nothing depends on its settings, which a user or a
 * failed call can change, and long products do not pay for its digit-by-digit multiplication.
 */
import { ArithmeticError } from '../support/errors.js';
import type { RealArithmetic } from './arithmetic.js';
import { parseInteger, sizeLimitOr } from './bigint-limit.js';
import { formatScaled, powerOfTen, roundDecimal, roundDyadic, scaledToExact, type Scaled } from './decimal-text.js';
import { checkDigits, divisionByZero } from './domain.js';
import { dyadicLog2Abs } from './dyadic.js';
import { roundedFunctions } from './elementary/rounded.js';
import * as Q from './exact.js';
import { leadingSums, roundQuotient } from './rounding.js';

interface Printable {
  toExponential(): string;
}

export interface DecimalLibrary<T> {
  readonly name: string;
  isValue(x: unknown): x is T;
  /** An exact reader of text, whose values carry settings for this many digits. */
  reader(digits: number): (text: string) => T;
}

const LOG2_TEN = Math.log2(10);
const MAX_EXPONENT = 1e15;
/** The largest exponent that is multiplied out. */
const MAX_EXACT_EXPONENT = 1e7;
const ZERO: Scaled = { coefficient: 0n, exponent: 0 };

const known = new WeakMap<Printable, Scaled>();

function read(x: Printable): Scaled {
  let scaled = known.get(x);
  if (!scaled) {
    const [digits, power] = x.toExponential().split('e');
    const [whole, fraction = ''] = digits.split('.');
    if (power === undefined) throw new ArithmeticError('domain', `${digits} is not a finite number`);
    known.set(x, (scaled = { coefficient: parseInteger(whole + fraction), exponent: Number(power) - fraction.length }));
  }
  return scaled;
}

function toExact(x: Printable): Q.Exact {
  const scaled = read(x);
  if (Math.abs(scaled.exponent) <= MAX_EXACT_EXPONENT) return scaledToExact(scaled);
  const [code, size] = scaled.exponent > 0 ? (['overflow', 'large'] as const) : (['size-limit', 'small'] as const);
  throw new ArithmeticError(code, `a value near 1e${scaled.exponent} is too ${size} to hold as a ratio of integers`);
}

/** `near` is a guess at the length in bits. */
function digitCount(n: bigint, near = 0): number {
  const least = Math.floor((Q.bitLength(n, near) - 1) / LOG2_TEN) + 1;
  return (n < 0n ? -n : n) < powerOfTen(least) ? least : least + 1;
}

function negate({ coefficient, exponent }: Scaled): Scaled {
  return { coefficient: -coefficient, exponent };
}

function product(x: Scaled, y: Scaled): Scaled {
  try {
    return { coefficient: x.coefficient * y.coefficient, exponent: x.exponent + y.exponent };
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

function exactSum(terms: readonly Scaled[], exponent: number): Scaled {
  try {
    let coefficient = 0n;
    for (const term of terms) coefficient += term.coefficient * powerOfTen(term.exponent - exponent);
    return { coefficient, exponent };
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

/** A number that rounds to `digits` digits as the sum does. */
function sum(all: readonly Scaled[], digits: number): Scaled {
  const terms = all.filter((term) => term.coefficient !== 0n);
  if (terms.length <= 1) return terms[0] ?? ZERO;
  let [least, most] = [Infinity, -Infinity];
  for (const { exponent } of terms) [least, most] = [Math.min(least, exponent), Math.max(most, exponent)];
  const gap = 3 * digits + 600;
  if (most - least <= gap) return exactSum(terms, least);
  const [head = ZERO, tail] = leadingSums(terms, {
    top: (term) => term.exponent + digitCount(term.coefficient),
    gap,
    add(x, y) {
      const total = exactSum([x, y], Math.min(x.exponent, y.exponent));
      return total.coefficient === 0n ? undefined : total;
    },
  });
  if (!tail) return head;
  const nudge = { coefficient: tail.coefficient < 0n ? -1n : 1n, exponent: head.exponent - digits - 3 };
  return exactSum([head, nudge], nudge.exponent);
}

/** A number that rounds as the quotient does: a last digit set for a remainder shows which side it lies on. */
function quotient(x: Scaled, y: Scaled, digits: number): Scaled {
  try {
    if (y.coefficient === 0n) throw divisionByZero();
    if (x.coefficient === 0n) return ZERO;
    const shift = Math.max(0, digits + 1 + digitCount(y.coefficient) - digitCount(x.coefficient));
    const scaled = x.coefficient * powerOfTen(shift);
    const whole = scaled / y.coefficient;
    const sticky = whole * y.coefficient === scaled ? 0n : whole < 0n ? -1n : 1n;
    return { coefficient: 10n * whole + sticky, exponent: x.exponent - y.exponent - shift - 1 };
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

function create<T extends Printable>(
  library: DecimalLibrary<T>,
  digits: number,
  withDigits: (digits: number) => RealArithmetic<T>,
): RealArithmetic<T> {
  const parse = library.reader(digits);
  const length = Math.ceil(digits * LOG2_TEN);

  function write(x: Scaled): T {
    if (x.coefficient !== 0n && x.exponent > MAX_EXPONENT)
      throw new ArithmeticError('overflow', 'a value is too large: its decimal exponent passes 1e15');
    const scaled = x.coefficient === 0n || x.exponent < -MAX_EXPONENT ? ZERO : x;
    const value = parse(`${scaled.coefficient}e${scaled.exponent}`);
    known.set(value, scaled);
    return value;
  }

  function round(x: Scaled): Scaled {
    const cut = x.coefficient === 0n ? 0 : digitCount(x.coefficient, 2 * length) - digits;
    if (cut <= 0) return x;
    return { coefficient: roundQuotient(x.coefficient, powerOfTen(cut), 'nearest'), exponent: x.exponent + cut };
  }

  return {
    name: `${library.name}(${digits})`,
    digits,
    bits: Math.floor((digits - 1) * LOG2_TEN) + 1,
    maxExponent: Infinity,
    zero: write(ZERO),
    one: write({ coefficient: 1n, exponent: 0 }),

    isValue: library.isValue,
    fromExact: (x, rounding) => write(roundDecimal(x, digits, rounding)),
    fromInteger: (n) => write(round({ coefficient: BigInt(n), exponent: 0 })),
    toExact,
    toNumber: (x) => Number(formatScaled(read(x))),
    format: (x) => formatScaled(round(read(x))),
    log2Abs(x) {
      const { coefficient, exponent } = read(x);
      return dyadicLog2Abs(coefficient, 0, length) + exponent * LOG2_TEN;
    },
    compare(x, y) {
      const { coefficient } = sum([read(x), negate(read(y))], digits);
      return coefficient > 0n ? 1 : coefficient < 0n ? -1 : 0;
    },

    abs: (x) => (read(x).coefficient < 0n ? write(negate(read(x))) : x),
    neg: (x) => write(negate(read(x))),
    add: (x, y) => write(round(sum([read(x), read(y)], digits))),
    sub: (x, y) => write(round(sum([read(x), negate(read(y))], digits))),
    mul: (x, y) => write(round(product(read(x), read(y)))),
    div: (x, y) => write(round(quotient(read(x), read(y), digits))),
    dot(x, xFrom, y, yFrom, count) {
      const terms: Scaled[] = [];
      for (let k = 0; k < count; k++) terms.push(product(read(x[xFrom + k]), read(y[yFrom - k])));
      return write(round(sum(terms, digits)));
    },

    ...roundedFunctions<T>(length, toExact, (ball) => write(roundDyadic(ball.mid, ball.exponent, digits))),
    withDigits,
  };
}

/** The arithmetics of one library, by their digits. */
export function decimalFamily<T extends Printable>(library: DecimalLibrary<T>): (digits: number) => RealArithmetic<T> {
  const instances = new Map<number, RealArithmetic<T>>();
  function instance(digits: number): RealArithmetic<T> {
    let arithmetic = instances.get(digits);
    if (!arithmetic) instances.set(digits, (arithmetic = create(library, digits, instance)));
    return arithmetic;
  }
  return (digits) => instance(checkDigits(digits));
}
