/** Exact conversion between ratios and decimals. */
import { InputError } from '../support/errors.js';
import type { Rounding } from './arithmetic.js';
import { parseInteger, sizeLimitOr, withinSizeLimit } from './bigint-limit.js';
import * as Q from './exact.js';
import type { Exact } from './exact.js';
import { roundQuotient } from './rounding.js';

/** `coefficient * 10^exponent` */
export interface Scaled {
  readonly coefficient: bigint;
  readonly exponent: number;
}

/** A number is held as a ratio of integers, so its exponent costs memory. */
export const MAX_DECIMAL_EXPONENT = 1_000_000;

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eEdD]([+-]?\d+))?$/;
/** Beyond this many digits, lowest terms are not worth a gcd. */
const REDUCED_DIGITS = 60;
/** Past this binary exponent, conversion scales by a rounded power of ten. */
const FAR_EXPONENT = 2 ** 20;
const CACHED_POWERS = 4096;
const powersOfTen = new Map<number, bigint>();

export function powerOfTen(n: number): bigint {
  let power = powersOfTen.get(n);
  if (power === undefined) {
    power = withinSizeLimit(() => (5n ** BigInt(n)) << BigInt(n));
    if (n < CACHED_POWERS) powersOfTen.set(n, power);
  }
  return power;
}

export function scaledToExact({ coefficient, exponent }: Scaled): Exact {
  return exponent >= 0
    ? { num: withinSizeLimit(() => coefficient * powerOfTen(exponent)), den: 1n }
    : { num: coefficient, den: powerOfTen(-exponent) };
}

function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (end > 0 && digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** The value of `-12`, `.5`, `1.5e-3` or Fortran's `1.5D-3`; undefined for any other text. */
export function parseDecimal(text: string): Exact | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', power = '0'] = match;
  const digits = withoutTrailingZeros(whole + fraction);
  if (digits === '') return Q.ZERO;
  if (Math.abs(Number(power)) > MAX_DECIMAL_EXPONENT)
    throw new InputError(
      'invalid-number',
      `the exponent of ${text.length > 40 ? `...${text.slice(-40)}` : text} is out of range: ` +
        `it must lie between -${MAX_DECIMAL_EXPONENT} and ${MAX_DECIMAL_EXPONENT}.`,
    );
  const value = scaledToExact({
    coefficient: parseInteger(sign + digits),
    exponent: Number(power) + whole.length - digits.length,
  });
  return digits.length <= REDUCED_DIGITS ? Q.reduce(value) : value;
}

/** x to `digits` significant digits. */
export function roundDecimal(x: Exact, digits: number, rounding: Rounding = 'nearest'): Scaled {
  try {
    if (x.num === 0n) return { coefficient: 0n, exponent: 0 };
    const limit = powerOfTen(digits);
    // The guess of the leading place is right or one too low, and then the coefficient comes out too long.
    for (let exponent = Math.floor(Q.log2Abs(x) * Math.log10(2) - 1e-6) + 1 - digits; ; exponent++) {
      const coefficient =
        exponent >= 0
          ? roundQuotient(x.num, x.den * powerOfTen(exponent), rounding)
          : roundQuotient(x.num * powerOfTen(-exponent), x.den, rounding);
      if (coefficient <= limit && coefficient >= -limit) return { coefficient, exponent };
    }
  } catch (error) {
    throw sizeLimitOr(error);
  }
}

/** `mantissa * 2^exponent` to `digits` significant digits, at any exponent. */
export function roundDyadic(mantissa: bigint, exponent: number, digits: number): Scaled {
  if (mantissa === 0n) return { coefficient: 0n, exponent: 0 };
  if (Math.abs(exponent) <= FAR_EXPONENT + 8 * digits) return roundDecimal(Q.dyadic(mantissa, exponent), digits);
  const tens = Math.round(exponent * Math.log10(2));
  // 5^|tens| = power * 2^shift. The truncations grow by at most 2^50, which leaves 70 spare bits.
  let [power, shift] = [1n, 0];
  for (const bit of Math.abs(tens).toString(2)) {
    power *= bit === '1' ? 5n * power : power;
    const cut = Math.max(0, Q.bitLength(power) - 4 * digits - 128);
    [power, shift] = [power >> BigInt(cut), 2 * shift + cut];
  }
  const factor = Q.dyadic(power, shift + Math.sign(tens) * (tens - exponent));
  const near = roundDecimal((tens > 0 ? Q.div : Q.mul)({ num: mantissa, den: 1n }, factor), digits);
  return { coefficient: near.coefficient, exponent: near.exponent + tens };
}

/** In the syntax that JavaScript prints numbers in, without trailing zeros. */
export function formatScaled({ coefficient, exponent }: Scaled): string {
  if (coefficient === 0n) return '0';
  if (coefficient < 0n) return `-${formatScaled({ coefficient: -coefficient, exponent })}`;
  const all = coefficient.toString();
  const digits = withoutTrailingZeros(all);
  const point = all.length + exponent;
  if (point > 21 || point < -5)
    return `${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}e${point > 0 ? '+' : ''}${point - 1}`;
  if (point <= 0) return `0.${'0'.repeat(-point)}${digits}`;
  return point >= digits.length ? digits.padEnd(point, '0') : `${digits.slice(0, point)}.${digits.slice(point)}`;
}

/** x to at most `digits` significant digits, as JavaScript would print it. */
export function formatDecimal(x: Exact, digits: number, rounding: Rounding = 'nearest'): string {
  return formatScaled(roundDecimal(x, digits, rounding));
}

/** `-8/3`, or `5` for a denominator of 1. */
export function formatRatio({ num, den }: Exact): string {
  return den === 1n ? `${num}` : `${num}/${den}`;
}
