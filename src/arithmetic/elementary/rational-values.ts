/** The values of functions at ratios, where they are ratios too. */
import type { FunctionName } from '../arithmetic.js';
import { withinSizeLimit } from '../bigint-limit.js';
import { checkDomain, divisionByZero, negativeBase } from '../domain.js';
import * as Q from '../exact.js';
import type { Exact } from '../exact.js';
import { integerRoot } from './integer-root.js';

/** The k-th root of a ratio in lowest terms, with the sign of x. */
export function rationalRoot(x: Exact, k: number): Exact | undefined {
  if (k === 1) return x;
  const den = integerRoot(x.den, k);
  if (!den.exact) return undefined;
  const num = integerRoot(Q.abs(x).num, k);
  return num.exact ? { num: x.num < 0n ? -num.root : num.root, den: den.root } : undefined;
}

/**
 * Undefined for an irrational value. By the Lindemann-Weierstrass theorem, each elementary function other than a root
 * is rational at just one ratio. No other rational value of erf is known.
 */
export function rationalCall(name: FunctionName, x: Exact): Exact | undefined {
  checkDomain(name, (n) => Q.compare(x, Q.ratio(n)));
  if (name === 'sqrt' || name === 'cbrt') {
    // The root of num * den^(k-1), over den, needs no lowest terms.
    const k = name === 'sqrt' ? 2 : 3;
    const root = withinSizeLimit(() => rationalRoot({ num: x.num * x.den ** BigInt(k - 1), den: 1n }, k));
    return root && { num: root.num, den: x.den };
  }
  if (name === 'log' || name === 'acos' || name === 'acosh') return x.num === x.den ? Q.ZERO : undefined;
  if (x.num !== 0n) return undefined;
  return name === 'exp' || name === 'cos' || name === 'cosh' ? Q.ONE : Q.ZERO;
}

/** The power in lowest terms, for x in lowest terms, or why there is none of at most about `maxBits` bits. */
export function rationalPow(x: Exact, exponent: Exact, maxBits: number): Exact | 'irrational' | 'size-limit' {
  const { num, den } = Q.reduce(exponent);
  if (x.num < 0n && den !== 1n) throw negativeBase();
  if (x.num === 0n && num < 0n) throw divisionByZero();
  const root = rationalRoot(x, Number(den));
  if (!root) return 'irrational';
  const base = num < 0n ? Q.div(Q.ONE, root) : root;
  let count = num < 0n ? -num : num;
  const length = Math.max(Q.bitLength(base.num), Q.bitLength(base.den));
  if (length === 1 && count > 2n) count = 2n - (count & 1n);
  if ((length - 1) * Number(count) > maxBits) return 'size-limit';
  return withinSizeLimit(() => ({ num: base.num ** count, den: base.den ** count }));
}
