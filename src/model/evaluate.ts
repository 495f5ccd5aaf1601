import {
  encloses,
  isIntervals,
  isReal,
  type Arithmetic,
  type EnclosingArithmetic,
  type FunctionName,
} from '../arithmetic/arithmetic.js';
import { ArithmeticError, ModelError } from '../support/errors.js';
import { exactValue } from './exact-value.js';
import type { Expression } from './expression.js';
import { foldOnce, isCondition } from './graph.js';

/** A fault travels as a value, so that one in a branch that is not taken does no harm. */
export type Outcome<T> = T | Truth | ArithmeticError;

/** Symbols, since a user's arithmetic may have values of any other type. */
const TRUE = Symbol('true');
const FALSE = Symbol('false');
type Truth = typeof TRUE | typeof FALSE;
const truth = (holds: boolean): Truth => (holds ? TRUE : FALSE);

/** Negative, zero or positive. It lets piecewise operators work in an arithmetic that is not real. */
export type Compare<T> = (x: T, y: T) => number;

export interface Evaluation<T> {
  readonly variables?: ReadonlyMap<string, T>;
  readonly params?: ReadonlyMap<string, T>;
  readonly time?: T;
  /** The value of an `at` or `at-event` node. */
  readonly at?: (node: Expression) => T;
  readonly compare?: Compare<T>;
}

export interface EvaluatorOptions<T> {
  /** The names, in the order in which their values will come. */
  readonly variables?: readonly string[];
  readonly params?: readonly string[];
  readonly at?: (node: Expression) => T;
  readonly compare?: Compare<T>;
}

export type Evaluator<T> = (variables: readonly T[], params: readonly T[], time?: T) => T[];

type Operation<T> = (args: T[]) => Outcome<T>;

function powerOf<T>(node: Expression, A: Arithmetic<T>): Operation<T> {
  const exponent = exactValue(node.args[1]);
  if (exponent) return ([a]) => A.pow(a, exponent);
  if (isReal(A)) return ([a, b]) => A.pow(a, A.toExact(b));
  return ([a, b]) => A.call('exp', A.mul(b, A.call('log', a)));
}

function comparison<T>(A: EnclosingArithmetic<T>): Compare<T> {
  return (x, y) => {
    const gap = A.sub(x, y);
    if (A.sureSign(gap) !== 0 || (A.isZero?.(gap) ?? A.log2Abs(gap) === -Infinity)) return A.sureSign(gap);
    throw new ArithmeticError('domain', 'this piecewise function may switch within the range');
  };
}

function piecewiseOf<T>(node: Expression, A: Arithmetic<T>, given?: Compare<T>): Operation<T> {
  const { op } = node;
  // A caller that brings its own comparison wants one piece, as a derivative does, and not the hull of several.
  if (!given && isIntervals(A) && (op === 'abs' || op === 'sign' || op === 'min' || op === 'max'))
    return ([a, b]) => A[op](a, b);
  const compare = given ?? (isReal(A) ? (x: T, y: T) => A.compare(x, y) : encloses(A) ? comparison(A) : undefined);
  if (!compare)
    throw new ModelError(
      'not-smooth',
      `"${node.op}" needs real numbers, so it has no meaning in ${A.name}.`,
      node.place,
    );
  if (node.op === 'abs') return ([a]) => (compare(a, A.zero) < 0 ? A.neg(a) : a);
  if (node.op === 'sign') return ([a]) => A.fromInteger(Math.sign(compare(a, A.zero)));
  if (node.op === 'min') return ([a, b]) => (compare(a, b) <= 0 ? a : b);
  if (node.op === 'max') return ([a, b]) => (compare(a, b) >= 0 ? a : b);
  if (node.op === '<') return ([a, b]) => truth(compare(a, b) < 0);
  return node.op === '<=' ? ([a, b]) => truth(compare(a, b) <= 0) : ([a, b]) => truth(compare(a, b) === 0);
}

function strictOf<T>(node: Expression, A: Arithmetic<T>, compare?: Compare<T>): Operation<T> {
  switch (node.op) {
    case 'number':
      return () => A.fromExact(node.value);
    case 'pi':
      return () => A.pi();
    case 'add':
      return (terms) => (terms.length === 0 ? A.zero : terms.reduce((all, term) => A.add(all, term)));
    case 'neg':
      return ([a]) => A.neg(a);
    case 'mul':
      return ([a, b]) => A.mul(a, b);
    case 'div':
      return ([a, b]) => A.div(a, b);
    case 'pow':
      return powerOf(node, A);
    case 'atan2':
      return ([y, x]) => A.atan2(y, x);
    case 'not':
      return ([a]) => truth(a === FALSE);
    default:
      if (isCondition(node) || ['abs', 'sign', 'min', 'max'].includes(node.op)) return piecewiseOf(node, A, compare);
      return ([a]) => A.call(node.op as FunctionName, a);
  }
}

/** What one operator does to the outcomes of its arguments. */
export function operationOf<T>(
  node: Expression,
  A: Arithmetic<T>,
  compare?: Compare<T>,
): (args: Outcome<T>[]) => Outcome<T> {
  if (node.op === 'if') return ([condition, a, b]) => (condition === TRUE ? a : condition === FALSE ? b : condition);
  if (node.op === 'and') return ([a, b]) => (a === TRUE ? b : a);
  if (node.op === 'or') return ([a, b]) => (a === FALSE ? b : a);
  const strict = strictOf(node, A, compare);
  const mayOverflow = A.maxExponent < Infinity && !isCondition(node);
  return (args) => {
    for (const arg of args) if (arg instanceof ArithmeticError) return arg;
    try {
      const value = strict(args as T[]);
      if (mayOverflow && !(A.log2Abs(value as T) < Infinity))
        return new ArithmeticError('overflow', `a value is too large for ${A.name}`, node.place);
      return value;
    } catch (error) {
      if (!(error instanceof ArithmeticError)) throw error;
      return new ArithmeticError(error.code, error.reason, node.place);
    }
  };
}

export function valueOf<T>(outcome: Outcome<T>): T {
  if (outcome instanceof ArithmeticError) throw outcome;
  return outcome as T;
}

function noValue(node: Expression): ModelError {
  const name = 'name' in node ? `"${node.name}"${node.op.startsWith('at') ? ' at another time' : ''}` : 'the time';
  return new ModelError('missing-value', `${name} has no value here.`, node.place);
}

/** Prepares the roots for many evaluations. Rational constants are rounded once, and all constants are computed once. */
export function evaluator<T>(
  roots: readonly Expression[],
  arithmetic: Arithmetic<T>,
  { variables = [], params = [], at, compare }: EvaluatorOptions<T> = {},
): Evaluator<T> {
  const positions = {
    variable: new Map(variables.map((name, i) => [name, i])),
    param: new Map(params.map((name, i) => [name, i])),
  };
  type Step = (variables: readonly T[], params: readonly T[], time?: T) => Outcome<T>;
  const slots: Outcome<T>[] = [];
  const steps: { slot: number; run: Step }[] = [];
  const varying = new Set<number>();
  const folded = (node: Expression): Expression => {
    const value = isCondition(node) ? undefined : exactValue(node);
    return value ? { op: 'number', args: [], value, place: node.place } : node;
  };
  const leafStep = (node: Expression): Step | undefined => {
    if (node.op === 'variable' || node.op === 'param') {
      const i = positions[node.op].get(node.name);
      if (i === undefined) throw noValue(node);
      return node.op === 'variable' ? (x) => x[i] : (_, p) => p[i];
    }
    if (node.op === 'time')
      return (_x, _p, time) => {
        if (time === undefined) throw noValue(node);
        return time;
      };
    if (node.op !== 'at' && node.op !== 'at-event') return undefined;
    if (!at) throw noValue(node);
    return () => at(node);
  };
  const compile = (node: Expression, args: number[]): number => {
    const slot = slots.push(arithmetic.zero) - 1;
    let run = leafStep(node);
    if (!run) {
      const operation = operationOf(folded(node), arithmetic, compare);
      const compute = (): Outcome<T> => operation(args.map((arg) => slots[arg]));
      if (args.some((arg) => varying.has(arg))) run = compute;
      else slots[slot] = compute();
    }
    if (run) {
      varying.add(slot);
      steps.push({ slot, run });
    }
    return slot;
  };
  const memo = new Map<Expression, number>();
  const results = roots.map((root) =>
    foldOnce(root, memo, compile, (node) => (node.op === 'at' ? [] : folded(node).args)),
  );
  return (x, p, time) => {
    for (const { slot, run } of steps) slots[slot] = run(x, p, time);
    return results.map((slot) => valueOf(slots[slot]));
  };
}

/** The values of the roots. A fault is an `ArithmeticError` with the place of the operator that has no result. */
export function evaluate<T>(
  roots: readonly Expression[],
  arithmetic: Arithmetic<T>,
  { variables = new Map(), params = new Map(), time, at, compare }: Evaluation<T> = {},
): T[] {
  const run = evaluator(roots, arithmetic, {
    variables: [...variables.keys()],
    params: [...params.keys()],
    at,
    compare,
  });
  return run([...variables.values()], [...params.values()], time);
}
