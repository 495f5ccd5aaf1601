/**
 * A model can change suddenly only where some operation magnifies its argument far more than it does nearby: where a
 * divisor dips, an exponential or a high power peaks, or a sigmoid turns. Each such magnification is a gain, written as a
 * sum of logarithms, which has a value however far the gain itself has underflowed.
 */
import * as Q from '../../arithmetic/exact.js';
import { product, sum } from '../../model/algebra.js';
import { exactValuer } from '../../model/exact-value.js';
import { apply, postOrder, type Expression } from '../../model/expression.js';
import { focusOf } from '../../model/functions.js';
import { usesOf, VARYING } from '../../model/graph.js';
import { cached } from '../../support/cached.js';

/** `weight * log|operand|`, or `weight * operand` for the argument of an exponential. */
export interface GainTerm {
  readonly operand: number;
  readonly weight: number;
  readonly exponential: boolean;
}

export interface Gains {
  readonly operands: readonly Expression[];
  readonly gains: readonly (readonly GainTerm[])[];
}

/** A product of lower degree in smooth factors has no feature that is much narrower than theirs. */
const HIGH_DEGREE = 16;

type Exponents = ReadonlyMap<Expression, number>;

const varies = (node: Expression): boolean => (usesOf(node) & VARYING) !== 0;

/** The power to which a product raises each of its arguments; undefined if the node is no product. */
function powersOf(node: Expression, exponents: Exponents): number[] | undefined {
  if (node.op === 'mul' || node.op === 'neg') return node.args.map(() => 1);
  if (node.op === 'div') return [1, -1];
  const exponent = exponents.get(node);
  return exponent === undefined ? undefined : [exponent, 0];
}

/** A product as its varying factors, each with its power. */
function factorsOf(root: Expression, exponents: Exponents): Map<Expression, number> {
  const seen = new Set<Expression>();
  const products = postOrder([root], (node) => !!powersOf(node, exponents) && seen.size < seen.add(node).size);
  const factors = new Map([[root, 1]]);
  for (const node of products.reverse()) {
    const outer = factors.get(node) ?? 0;
    factors.delete(node);
    powersOf(node, exponents)?.forEach((power, k) => {
      if (varies(node.args[k])) factors.set(node.args[k], (factors.get(node.args[k]) ?? 0) + outer * power);
    });
  }
  return factors;
}

/** The `a` of a node that is `exp(a)`, in any spelling. */
function exponentOf({ op, args }: Expression): Expression | undefined {
  if (op === 'exp') return args[0];
  return op === 'pow' ? product(args[1], apply('log', [args[0]])) : undefined;
}

/** Expressions that are least where the node changes fastest. */
function fociOf(node: Expression, exponents: Exponents): Expression[] {
  const [a, b] = node.args;
  const exponent = exponents.get(node);
  if (exponent !== undefined) return exponent >= 0 && Number.isInteger(exponent) ? [] : [a];
  if (node.op === 'div') return [b];
  if (node.op === 'atan2') return [sum([product(a, a), product(b, b)])];
  const focus = focusOf(node.op === 'pow' ? apply('exp', [exponentOf(node) as Expression]) : node);
  return focus ? [focus] : [];
}

function findGains(roots: readonly Expression[], exponents: Exponents, highPowersOnly: boolean): Gains {
  const operands = new Map<Expression, number>();
  const termOf = (expression: Expression, weight: number, exponential = false): GainTerm => ({
    operand: cached(operands, expression, () => operands.size),
    weight,
    exponential,
  });
  const gains: GainTerm[][] = [];
  const foci = new Set<Expression>();
  // For each node that is more than a part of a product: the highest power to which the nodes above raise it.
  const raised = new Map(roots.map((root) => [root, 1]));
  const raise = (node: Expression, power: number): unknown => raised.set(node, Math.max(raised.get(node) ?? 1, power));

  for (const node of postOrder(roots).filter(varies).reverse()) {
    if (!highPowersOnly) for (const focus of fociOf(node, exponents).filter(varies)) foci.add(focus);
    const power = raised.get(node);
    if (power === undefined) continue;
    if (!powersOf(node, exponents) && !exponentOf(node)) {
      for (const arg of node.args) raise(arg, node.op === 'add' ? power : 1);
      continue;
    }
    const factors = [...factorsOf(node, exponents)].map(([factor, weight]) => ({
      factor,
      weight: power * weight,
      exponent: exponentOf(factor),
    }));
    for (const { factor, weight, exponent } of factors)
      if (exponent) for (const arg of factor.args) raise(arg, 1);
      else raise(factor, Math.abs(weight));
    const degree = factors.reduce((all, { weight, exponent }) => all + (exponent ? 0 : Math.abs(weight)), 0);
    if (degree >= HIGH_DEGREE || (!highPowersOnly && factors.some(({ exponent }) => exponent)))
      gains.push(factors.map(({ factor, weight, exponent }) => termOf(exponent ?? factor, weight, !!exponent)));
  }
  for (const focus of foci) gains.push([termOf(focus, -1)]);
  return { operands: [...operands.keys()], gains };
}

/** Lists of gains that are kept for one list of roots, which has one for each value of its exponents. */
const KEPT = 16;
const known = new WeakMap<
  readonly Expression[],
  { powers: Expression[]; tunable: Expression[]; gains: Map<string, Gains> }
>();

/** The gains under the roots, or only those that come from products of high degree. */
export function gainsOf(
  roots: readonly Expression[],
  params: ReadonlyMap<string, Expression>,
  highPowersOnly: boolean,
): Gains {
  const { powers, tunable, gains } = cached(known, roots, () => {
    const powers = postOrder(roots).filter(({ op, args }) => op === 'pow' && varies(args[0]) && !varies(args[1]));
    return { powers, tunable: powers.filter(({ args }) => usesOf(args[1]) !== 0), gains: new Map() };
  });
  // A power with an irrational exponent is an exponential, as it is on the tape.
  const exponentsOf = (nodes: readonly Expression[]): [Expression, number][] => {
    const valueOf = exactValuer(params);
    return nodes.flatMap((node) => {
      const exponent = valueOf(node.args[1]);
      return exponent ? [[node, Q.toDouble(exponent)]] : [];
    });
  };
  const values = tunable.length === 0 ? undefined : new Map(exponentsOf(tunable));
  const key = `${highPowersOnly}${tunable.map((node) => values?.get(node))}`;
  if (gains.size > KEPT) gains.clear();
  return cached(gains, key, () => findGains(roots, new Map(exponentsOf(powers)), highPowersOnly));
}
