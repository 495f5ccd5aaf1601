/** The values of constant expressions that are rational. */
import type { FunctionName } from '../arithmetic/arithmetic.js';
import { rationalCall, rationalPow } from '../arithmetic/elementary/rational-values.js';
import * as Q from '../arithmetic/exact.js';
import type { Exact } from '../arithmetic/exact.js';
import { ArithmeticError, ModelError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import type { Expression } from './expression.js';
import { foldOnce, USES, usesOf, type Memo } from './graph.js';

export type Params = ReadonlyMap<string, Expression>;

/** Null where the value is irrational, undefined, not constant or too long. A condition is 0 or 1. */
type Value = Exact | null;

/** Euclid's algorithm is quadratic, so it runs only where one operand is shorter than this. */
const GCD_BOUND = 1n << 2048n;
const NEGATIVE_BOUND = -GCD_BOUND;

const isShort = (n: bigint): boolean => n < GCD_BOUND && n > NEGATIVE_BOUND;
const sizeOf = (x: Exact): number => Math.max(Q.bitLength(x.num), Q.bitLength(x.den));
const isLong = (x: Exact): boolean => !(isShort(x.num) && isShort(x.den)) && sizeOf(x) > LIMITS.exactBits;
const truth = (holds: boolean): Exact => (holds ? Q.ONE : Q.ZERO);

function tidy(x: Exact): Value {
  if (isLong(x)) return null;
  return isShort(x.num) || isShort(x.den) ? Q.reduce(x) : x;
}

function total(terms: readonly Exact[]): Value {
  let all = Q.ZERO;
  for (const term of terms) {
    const cheap = isShort(all.den) || isShort(term.den) || all.den === term.den;
    all = cheap ? Q.add(all, term) : Q.crossSum(all, term);
    if (!isShort(all.den) && Q.bitLength(all.den) > LIMITS.exactBits) return null;
  }
  return tidy(all);
}

/** Null also where the operation has no result. The arithmetic that evaluates it then gives the reason. */
function unlessFault(compute: () => Exact | string | undefined): Value {
  try {
    const value = compute();
    return typeof value === 'object' ? tidy(value) : null;
  } catch (error) {
    if (error instanceof ArithmeticError) return null;
    throw error;
  }
}

function exactPower(base: Exact, exponent: Exact): Value {
  const lowest = tidy(base);
  if (!lowest || !isShort(exponent.num) || !isShort(exponent.den)) return null;
  return unlessFault(() => rationalPow(lowest, exponent, LIMITS.exactBits));
}

function operate(node: Expression, values: Value[]): Value {
  if (node.op === 'number') return node.value;
  if (node.op === 'if') return values[0] && values[values[0].num === 0n ? 2 : 1];
  if (values.length === 0 || values.includes(null) || node.recurrent) return null;
  const args = values as Exact[];
  const [a, b] = args;
  if (node.op !== 'neg' && node.op !== 'param' && args.some(isLong)) return null;
  switch (node.op) {
    case 'param':
      return a;
    case 'add':
      return total(args);
    case 'neg':
      return Q.neg(a);
    case 'mul':
      return tidy(Q.mul(a, b));
    case 'div':
      return b.num === 0n ? null : tidy(Q.div(a, b));
    case 'pow':
      return exactPower(a, b);
    case 'atan2':
      return a.num === 0n && b.num > 0n ? Q.ZERO : null;
    case 'abs':
      return Q.abs(a);
    case 'sign':
      return Q.ratio(Q.sign(a));
    case 'min':
    case 'max':
      return Q.compare(a, b) <= 0 === (node.op === 'min') ? a : b;
    case '<':
      return truth(Q.compare(a, b) < 0);
    case '<=':
      return truth(Q.compare(a, b) <= 0);
    case '==':
      return truth(Q.compare(a, b) === 0);
    case 'and':
      return truth(a.num !== 0n && b.num !== 0n);
    case 'or':
      return truth(a.num !== 0n || b.num !== 0n);
    case 'not':
      return truth(a.num === 0n);
    default:
      return node.op === 'at' ? null : unlessFault(() => rationalCall(node.op as FunctionName, a));
  }
}

/** Like `foldOnce`, where a parameter that `params` knows has its value as its one argument. */
export function foldThroughParams<Result>(
  params: Params,
  memo: Memo<Result>,
  visit: (node: Expression, args: Result[]) => Result,
): (root: Expression) => Result {
  const entered = new Set<string>();
  const argsOf = (node: Expression): readonly Expression[] => {
    if (node.op !== 'param') return node.args;
    const value = params.get(node.name);
    if (value === undefined || (value.op === 'param' && value.name === node.name)) return [];
    if (entered.has(node.name)) throw circular([...entered], node.name, node);
    entered.add(node.name);
    return [value];
  };
  const leave = (node: Expression, args: Result[]): Result => {
    if (node.op === 'param') entered.delete(node.name);
    return visit(node, args);
  };
  return (root) => foldOnce(root, memo, leave, argsOf);
}

/** `open` lists the definitions that wait on one another, and `name` is among them. */
export function circular(open: readonly string[], name: string, at: Pick<Expression, 'place'>): ModelError {
  const cycle = [...open.slice(open.indexOf(name)), name];
  const shown = cycle.length > 8 ? [...cycle.slice(0, 4), '...', ...cycle.slice(-3)] : cycle;
  return new ModelError(
    'circular-definition',
    `the definition of "${name}" is circular: ${shown.join(' -> ')}.`,
    at.place,
  );
}

const withoutParams = new WeakMap<Expression, Value>();
const shared: Memo<Value> = {
  get: (node) => (node.op === 'number' ? node.value : withoutParams.get(node)),
  set: (node, value) => withoutParams.set(node, value),
};

/** `exactValue` for many expressions with one set of parameters. */
export function exactValuer(params: Params): (expression: Expression) => Exact | undefined {
  const own = new Map<Expression, Value>();
  const memoOf = (node: Expression): Memo<Value> => (usesOf(node) & USES.param ? own : shared);
  const memo: Memo<Value> = {
    get: (node) => memoOf(node).get(node),
    set: (node, value) => memoOf(node).set(node, value),
  };
  const valueOf = foldThroughParams(params, memo, operate);
  return (expression) => valueOf(expression) ?? undefined;
}

/**
 * The value, if it is rational at every step and of bounded length. It is undefined for anything else: a variable, a
 * parameter that is not given, `sqrt(2)^2`, `1/0`. A condition gives 0 or 1.
 */
export function exactValue(expression: Expression, params?: Params): Exact | undefined {
  return params ? exactValuer(params)(expression) : (foldOnce(expression, shared, operate) ?? undefined);
}
