/** Constant expressions to full precision, however their terms cancel. */
import { encloses, isReal, type Arithmetic, type EnclosingArithmetic } from '../arithmetic/arithmetic.js';
import * as B from '../arithmetic/elementary/ball-operations.js';
import { ballBounds, balls, type Ball } from '../arithmetic/elementary/ball.js';
import * as Q from '../arithmetic/exact.js';
import type { Exact } from '../arithmetic/exact.js';
import { ArithmeticError, InputError, ModelError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import type { Place } from '../support/place.js';
import { evaluate, operationOf, valueOf, type Outcome } from './evaluate.js';
import { exactValue, exactValuer, foldThroughParams, type Params } from './exact-value.js';
import { apply, fold, number, type Expression } from './expression.js';
import { isCondition, usesOf, VARYING } from './graph.js';

const NO_PARAMS: Params = new Map();
const GUARD_BITS = 32;
/** A difference below 2^-1200 is zero in a double too. */
const ZERO_TEST_BITS = 1200;

export function unsetParam(name: string, place?: Place): InputError {
  const reason = `the parameter "${name}" has no value. Give one with --set ${name}=VALUE, or in params.`;
  return new InputError('missing-value', reason, place);
}

/** The same constants with no parameters, and with their rational parts as numbers. */
function closed(expressions: readonly Expression[], params: Params): Expression[] {
  const exactOf = exactValuer(params);
  const close = foldThroughParams<Expression>(params, new Map(), (node, args) => {
    if (node.op === 'param' && args.length === 0) throw unsetParam(node.name, node.place);
    if (node.op === 'at' || (args.length === 0 && usesOf(node) & VARYING))
      throw new ModelError('not-constant', 'a constant cannot depend on the time or the state.', node.place);
    const value = exactOf(node);
    // Balls cannot show that 1/3 equals 1/3, so a rational condition is settled here, as 0 < 0 or 0 < 1.
    if (value && isCondition(node)) return apply('<', [number(Q.ZERO), number(value)], node.place);
    return value ? number(value, node.place) : node.op === 'param' ? args[0] : { ...node, args };
  });
  return expressions.map(close);
}

/** The whole number in a ball narrower than 2^-narrow, if it holds one. */
function snapped(x: Ball, narrow: number): Ball {
  if (x.rad === 0n || B.top(B.spread(x)) > -narrow) return x;
  if (B.sign(x) === 0) return B.ZERO;
  const shift = BigInt(-x.exponent);
  const whole = (x.mid + x.rad) >> shift;
  return B.top(x) >= 0 && whole << shift >= x.mid - x.rad ? B.point(whole) : x;
}

/** About how many bits this node can hide a difference behind. */
function depthOf(node: Expression, value: Ball, arg?: Ball): number {
  const { op } = node;
  const length = op === 'number' ? Q.bitLength(node.value.num) + Q.bitLength(node.value.den) : 0;
  const saturation = !arg
    ? 0
    : op === 'erf'
      ? B.roughly(arg) ** 2
      : op === 'tanh' || op === 'expm1'
        ? B.roughly(arg)
        : 0;
  return Math.max(B.sign(value) === 0 ? 0 : 4 * Math.abs(B.top(value)), 3 * Math.abs(saturation), length);
}

const isBall = (outcome: Outcome<Ball>): outcome is Ball =>
  typeof outcome === 'object' && !(outcome instanceof ArithmeticError);

/** A negative base needs an exponent that is known to be whole. */
function withKnownExponent(node: Expression, exponent: Outcome<Ball>): Expression {
  const isKnown = node.op === 'pow' && isBall(exponent) && exponent.rad === 0n && Math.abs(exponent.exponent) < 64;
  return isKnown ? { ...node, args: [node.args[0], number(ballBounds(exponent)[0])] } : node;
}

/** One evaluation on balls. With `snap`, a value that cannot be told from a whole number is taken to be that number. */
function ballPass(
  roots: readonly Expression[],
  bits: number,
  snap: boolean,
  isProof: boolean,
): { values: Outcome<Ball>[]; depth: number } {
  const A = balls(bits);
  const settle = (x: Ball): Ball => (snap ? snapped(x, bits / 2) : x);
  const compare = (x: Ball, y: Ball): number => {
    const gap = settle(A.sub(x, y));
    if (B.sign(gap) === 0 && !B.isZero(gap))
      throw new ArithmeticError('domain', 'two constants are too close to compare');
    return B.sign(gap);
  };
  let depth = 0;
  const values = fold<Outcome<Ball>>(roots, (node, args) => {
    let value = operationOf(withKnownExponent(node, args[1]), A, compare)(args);
    if (!isBall(value) && args.every(isBall)) {
      // These are continuous, so they have bounds even where the branch is not known.
      if (node.op === 'abs') value = B.hull(args[0], B.neg(args[0]), bits);
      else if (node.op === 'min' || node.op === 'max') value = B.hull(args[0], args[1], bits);
    }
    if (!isBall(value)) return value;
    depth = Math.max(depth, depthOf(node, value, args.find(isBall)));
    return node.recurrent && !isProof ? B.midpoint(value) : settle(value);
  });
  return { values, depth };
}

/**
 * Doubles the precision until `accept` has a result for each root. No precision can show that sin(pi) is zero, so the
 * last pass is one that would have found any difference of the size of the terms to the fourth power.
 */
function refine<Result>(
  roots: readonly Expression[],
  bits: number,
  snap: boolean,
  accept: (x: Ball, root: Expression, isLast: boolean) => Result | undefined,
): Result[] {
  const results: Result[] = [];
  const most = 2 * bits + LIMITS.cancellationBits;
  let pending = roots.map((_, i) => i);
  let enough = 2 * bits + ZERO_TEST_BITS;
  for (let work = bits + 2 * GUARD_BITS; pending.length > 0; work = Math.min(2 * work, enough, most)) {
    const snaps = snap && work >= enough;
    const { values, depth } = ballPass(
      pending.map((i) => roots[i]),
      work,
      snaps,
      !snap,
    );
    enough = Math.max(enough, Math.ceil(2 * bits + ZERO_TEST_BITS + depth));
    const isLast = work >= Math.min(enough, most);
    // A pass that comes upon smaller terms than the one before has snapped too early.
    const isSound = !snaps || work >= enough;
    pending = pending.filter((i, k) => {
      const value = values[k];
      const isFinal = isLast || (value instanceof ArithmeticError && ['overflow', 'size-limit'].includes(value.code));
      const result = isSound && (isBall(value) || isFinal) ? accept(valueOf(value), roots[i], isLast) : undefined;
      if (result !== undefined) results[i] = result;
      else if (isLast)
        throw new ArithmeticError(
          'size-limit',
          'the terms of this constant cancel too far to find its value',
          roots[i].place,
        );
      return result === undefined;
    });
  }
  return results;
}

function boundsOf(x: Ball, { place }: Expression): [Exact, Exact] {
  const top = B.isZero(x) ? 0 : B.top(x);
  if (Math.abs(top) > LIMITS.constantExponent)
    throw new ArithmeticError('size-limit', `this constant is too ${top > 0 ? 'large' : 'small'} to hold`, place);
  return ballBounds(x);
}

function rounded<T>(value: Exact, A: Arithmetic<T>, { place }: Expression): T {
  let result: T;
  try {
    result = A.fromExact(value);
  } catch (error) {
    throw error instanceof ArithmeticError ? new ArithmeticError(error.code, error.reason, place) : error;
  }
  if (A.maxExponent < Infinity && A.log2Abs(result) === Infinity)
    throw new ArithmeticError('overflow', `this constant is too large for ${A.name}`, place);
  return result;
}

function roundedIrrationals<T>(roots: readonly Expression[], A: Arithmetic<T>): T[] {
  return refine(roots, Math.ceil(A.bits), true, (x, root) => {
    if (B.top(x) < -2 * A.maxExponent || B.isZero(x)) return A.zero;
    const accuracy = B.accuracy(x);
    if (accuracy < A.bits + GUARD_BITS && !(B.top(x) < -A.maxExponent)) return undefined;
    const [lo, hi] = boundsOf(x, root);
    if (isReal(A)) {
      const value = rounded(hi, A, root);
      if (A.compare(rounded(lo, A, root), value) === 0) return value;
      // A value that stays on the boundary between two roundings is as well served by either.
      if (accuracy < 2 * A.bits + GUARD_BITS) return undefined;
    } else if (accuracy < A.bits + GUARD_BITS) return undefined;
    return rounded(boundsOf(B.midpoint(x), root)[0], A, root);
  });
}

function enclosedIrrationals<T>(roots: readonly Expression[], A: EnclosingArithmetic<T>): T[] {
  const bits = Math.ceil(A.bits) + GUARD_BITS;
  // Below this size a constant is bounded by the size alone.
  const least = -Math.min(2 * A.maxExponent, LIMITS.constantExponent);
  return refine(roots, bits, false, (x, root, isLast) => {
    if (B.isZero(x)) return A.zero;
    const isTiny = B.top(x) < least;
    if (!isTiny && !isLast && B.accuracy(x) < bits) return undefined;
    const [lo, hi] = isTiny
      ? [Q.dyadic(B.sign(x) > 0 ? 0n : -1n, least), Q.dyadic(B.sign(x) < 0 ? 0n : 1n, least)]
      : boundsOf(x, root);
    return A.hull(rounded(lo, A, root), rounded(hi, A, root));
  });
}

function irrationalValues<T>(roots: readonly Expression[], A: Arithmetic<T>): T[] {
  if (A.bits === Infinity) return evaluate(roots, A);
  if (encloses(A)) return enclosedIrrationals(roots, A);
  try {
    return roundedIrrationals(roots, A);
  } catch (error) {
    if (isReal(A) || !(error instanceof ArithmeticError && error.code === 'domain')) throw error;
    // sqrt(-1) has a value in a complex arithmetic. Any other will raise the fault again.
    return roots.length === 1 ? evaluate(roots, A) : roots.flatMap((root) => irrationalValues([root], A));
  }
}

const lastIrrational = new WeakMap<Expression, { arithmetic: unknown; value: unknown }>();

/** Each constant rounded once, or enclosed by an arithmetic that encloses. The parameters may refer to one another. */
export function constantValues<T>(expressions: readonly Expression[], params: Params, arithmetic: Arithmetic<T>): T[] {
  let exactOf: ReturnType<typeof exactValuer> | undefined;
  const pending: number[] = [];
  const values = expressions.map((expression, i) => {
    const exact = usesOf(expression) === 0 ? exactValue(expression) : (exactOf ??= exactValuer(params))(expression);
    if (exact) return rounded(exact, arithmetic, expression);
    const last = lastIrrational.get(expression);
    if (last?.arithmetic === arithmetic) return last.value as T;
    pending.push(i);
    return arithmetic.zero;
  });
  if (pending.length === 0) return values;
  const roots = closed(
    pending.map((i) => expressions[i]),
    params,
  );
  irrationalValues(roots, arithmetic).forEach((value, k) => {
    const expression = expressions[pending[k]];
    values[pending[k]] = value;
    if (usesOf(expression) === 0) lastIrrational.set(expression, { arithmetic, value });
  });
  return values;
}

/** Proved bounds: equal for a rational value, and within 2^-bits of its size unless it cannot be told from zero. */
export function constantBounds(expression: Expression, params: Params, bits: number): [Exact, Exact] {
  const exact = exactValue(expression, params);
  if (exact) return [exact, exact];
  return refine(closed([expression], params), Math.ceil(bits), false, (x, root, isLast) =>
    isLast || B.accuracy(x) > bits ? boundsOf(x, root) : undefined,
  )[0];
}

/** -1, 0 or 1. */
export function constantSign(expression: Expression, params = NO_PARAMS): number {
  const exact = exactValue(expression, params);
  if (exact) return Q.sign(exact);
  return refine(closed([expression], params), 1, true, (x) => (B.isZero(x) ? 0 : B.sign(x) || undefined))[0];
}
