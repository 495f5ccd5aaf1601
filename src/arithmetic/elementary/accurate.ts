/** Functions of exactly known arguments, as balls whose radius is at most 2^-bits of the midpoint. */
import { ArithmeticError } from '../../support/errors.js';
import type { FunctionName } from '../arithmetic.js';
import { withinSizeLimit } from '../bigint-limit.js';
import { checkDomain } from '../domain.js';
import { exponentOfTwo } from '../dyadic.js';
import { bitLength, type Exact } from '../exact.js';
import * as B from './ball-operations.js';
import type { Ball } from './ball-operations.js';
import { atan2 } from './circular.js';
import { pi } from './constants.js';
import { BALL_FUNCTIONS, pow } from './functions.js';

/** A ratio, or a ball of radius 0. */
export type Argument = Exact | Ball;

/** Enough for the first try to succeed, except near a zero or a pole of a circular function. */
const GUARD_BITS = 12;
const MOST_BITS = 2 ** 24;

/**
 * A ratio that is not whole lies at least 1/den from every whole number. So with the extra bits its ball is as far from
 * the ends of every domain, in units of its radius, as the working precision asks.
 */
function toBall(x: Argument, bits: number): Ball {
  if ('mid' in x) return x;
  const twos = exponentOfTwo(x.den);
  return twos >= 0 ? B.point(x.num, 0 - twos) : B.div(B.point(x.num), B.point(x.den), bits + bitLength(x.num));
}

/** Ziv's strategy. It ends because a function that vanishes at a ratio gives an exact zero there. */
function refine(bits: number, evaluate: (work: number) => Ball | undefined): Ball {
  for (let work = Math.max(bits, 20) + GUARD_BITS; work < MOST_BITS; work *= 2) {
    const value = withinSizeLimit(() => evaluate(work));
    if (value && (B.accuracy(value, work) >= bits || value.exponent < B.NEGLIGIBLE.exponent / 2)) return value;
  }
  throw new ArithmeticError('size-limit', `a function would need more than ${MOST_BITS} bits`);
}

export function accurateCall(name: FunctionName, x: Argument, bits: number): Ball {
  checkDomain(name, (n) => {
    const excess = 'num' in x ? x.num - BigInt(n) * x.den : n === 0 ? x.mid : B.sub(x, B.point(BigInt(n)), 8).mid;
    return excess > 0n ? 1 : excess < 0n ? -1 : 0;
  });
  return refine(bits, (work) => {
    const argument = toBall(x, work);
    if (name === 'tan' && B.sign(BALL_FUNCTIONS.cos(argument, work)) === 0) return undefined;
    return BALL_FUNCTIONS[name](argument, work);
  });
}

export function accurateAtan2(y: Argument, x: Argument, bits: number): Ball {
  return refine(bits, (work) => atan2(toBall(y, work), toBall(x, work), work));
}

export function accuratePow(x: Argument, exponent: Exact, bits: number): Ball {
  // The power magnifies the relative error of a rounded base by the exponent.
  const extra = 'num' in x ? bitLength(exponent.num / exponent.den) : 0;
  return refine(bits, (work) => pow(toBall(x, work + extra), exponent, work));
}

export function accuratePi(bits: number): Ball {
  return pi(bits + GUARD_BITS);
}
