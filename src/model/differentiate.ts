/** Symbolic derivatives. They share the nodes of the graph that they come from. */
import type { FunctionName } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { ModelError } from '../support/errors.js';
import { choice, isZero, negation, ONE, power, product, quotient, sum, ZERO } from './algebra.js';
import { exactValue } from './exact-value.js';
import { apply, fold, number, postOrder, type Expression } from './expression.js';
import { COMPANIONS } from './functions.js';
import { isCondition } from './graph.js';

/** Two leaves with one key are the same quantity. An `at` node is a leaf that is known by identity alone. */
function keyOf(node: Expression): string | Expression | undefined {
  if (node.op === 'variable' || node.op === 'param') return `${node.op} ${node.name}`;
  if (node.op === 'at-event') return `${node.op} ${node.name} ${node.event}`;
  return node.op === 'time' ? 'time' : node.op === 'at' ? node : undefined;
}

/** The derivative of a smooth node with respect to its argument `i`. */
function partial(node: Expression, i: number): Expression {
  const { place } = node;
  const [a, b] = node.args;
  switch (node.op) {
    case 'add':
      return ONE;
    case 'neg':
      return negation(ONE);
    case 'mul':
      return node.args[1 - i];
    case 'div':
      return i === 0 ? quotient(ONE, b, place) : negation(quotient(node, b, place), place);
    case 'pow': {
      if (i === 1) return product(node, apply('log', [a], place), place);
      const exact = exactValue(b);
      if (exact?.num === 0n) return ZERO;
      const lowered = exact ? number(Q.sub(exact, Q.ONE), place) : sum([b, negation(ONE)], place);
      return product(b, power(a, lowered, place), place);
    }
    case 'atan2': {
      const square = sum([product(a, a, place), product(b, b, place)], place);
      return quotient(i === 0 ? b : negation(a, place), square, place);
    }
    case 'abs':
      return apply('sign', [a], place);
    default: {
      const { form, companion } = COMPANIONS[node.op as FunctionName];
      return form === 'times' ? companion(a, node) : quotient(ONE, companion(a, node), place);
    }
  }
}

const isFlat = (node: Expression): boolean => node.op === 'sign' || isCondition(node);
const isChoice = ({ op }: Expression): boolean => op === 'if' || op === 'min' || op === 'max';

/** The nonzero derivatives of one node, by direction. */
type Row = ReadonlyMap<number, Expression>;
const EMPTY: Row = new Map();

/** A choice stays a choice, so that the branch not taken is never evaluated. */
function choiceRow(node: Expression, rows: Row[]): Row {
  const [a, b] = rows.slice(-2);
  const [x, y] = node.args;
  const condition = node.op === 'if' ? x : apply('<=', node.op === 'min' ? [x, y] : [y, x], node.place);
  return new Map(
    [...a.keys(), ...b.keys()].map((k) => [k, choice(condition, a.get(k) ?? ZERO, b.get(k) ?? ZERO, node.place)]),
  );
}

function chainRow(node: Expression, rows: Row[]): Row {
  const terms = new Map<number, Expression[]>();
  rows.forEach((row, i) => {
    const factor = row.size === 0 ? ZERO : partial(node, i);
    if (isZero(factor)) return;
    for (const [k, derivative] of row) {
      const term = product(factor, derivative, node.place);
      if (!terms.get(k)?.push(term)) terms.set(k, [term]);
    }
  });
  return new Map([...terms].map(([k, list]) => [k, sum(list, node.place)]));
}

/** Forward mode in many directions at once, visiting only the directions that reach a node. */
function forward(roots: readonly Expression[], seed: (leaf: Expression) => Row | undefined): Row[] {
  return fold<Row>(roots, (node, rows) => {
    const own = keyOf(node) === undefined ? undefined : seed(node);
    if (own) return own;
    if (isFlat(node) || rows.every((row) => row.size === 0)) return EMPTY;
    if (node.op === 'at')
      throw new ModelError(
        'not-differentiable',
        `the derivative of ${node.name} at another time is not known here.`,
        node.place,
      );
    return isChoice(node) ? choiceRow(node, rows) : chainRow(node, rows);
  });
}

/**
 * The derivatives along the direction in which each leaf (`variable`, `param`, `time`, `at` or `at-event`) moves at
 * `rateOf(leaf)`. Undefined means at rest; an `at` node at rest whose time moves is refused.
 */
export function directionalDerivative(
  roots: readonly Expression[],
  rateOf: (leaf: Expression) => Expression | undefined,
): Expression[] {
  const rows = forward(roots, (leaf) => {
    const rate = rateOf(leaf);
    return rate && (isZero(rate) ? EMPTY : new Map([[0, rate]]));
  });
  return rows.map((row) => row.get(0) ?? ZERO);
}

/** Partial derivatives with respect to a leaf, such as `variable('x')`, `param('k')` or `apply('time')`. */
export function differentiate(roots: readonly Expression[], withRespectTo: Expression): Expression[] {
  const key = keyOf(withRespectTo);
  return directionalDerivative(roots, (leaf) => (keyOf(leaf) === key ? ONE : undefined));
}

/** Derivatives in time, where each variable moves at its rate. A variable with no rate is at rest. */
export function totalDerivative(roots: readonly Expression[], rates: ReadonlyMap<string, Expression>): Expression[] {
  return directionalDerivative(roots, (leaf) =>
    leaf.op === 'time' ? ONE : leaf.op === 'variable' ? rates.get(leaf.name) : undefined,
  );
}

/** For each root, its nonzero partial derivatives by index in `leaves`, in increasing order. */
export function jacobian(roots: readonly Expression[], leaves: readonly Expression[]): Map<number, Expression>[] {
  const seeds = new Map(leaves.map((leaf, k) => [keyOf(leaf), new Map([[k, ONE]])]));
  const rows = forward(roots, (leaf) => seeds.get(keyOf(leaf)));
  return rows.map((row) => new Map([...row].filter(([, entry]) => !isZero(entry)).sort(([j], [k]) => j - k)));
}

/** A node over more variables than this is no stencil, and only so many derivatives of such nodes fit in memory. */
const WIDE = 64;
const MOST_WIDE_DERIVATIVES = 1_500_000;

/** Differentiation makes a node for each variable under each node, so these are counted before they fill the memory. */
export function hasDenseJacobian(roots: readonly Expression[]): boolean {
  let count = 0;
  fold<readonly string[]>(roots, (node, args) => {
    if (count > MOST_WIDE_DERIVATIVES) return [];
    const under = args.filter((names) => names.length > 0);
    const names = node.op === 'variable' ? [node.name] : under.length === 1 ? under[0] : [...new Set(under.flat())];
    if (names.length > WIDE) count += names.length;
    return names;
  });
  return count > MOST_WIDE_DERIVATIVES;
}

/** All partial derivatives of one expression, in reverse mode: together they cost a few times the expression. */
export function gradient(root: Expression, leaves: readonly Expression[]): Expression[] {
  const order = postOrder([root]);
  // Reverse mode would evaluate the partials of a branch outside its condition.
  if (order.some((node) => isChoice(node) || node.op === 'at')) {
    const [row] = jacobian([root], leaves);
    return leaves.map((_, k) => row.get(k) ?? ZERO);
  }
  const shares = new Map(leaves.map((leaf) => [keyOf(leaf), [] as Expression[]]));
  const active = new Map<Expression, Expression[]>();
  for (const node of order) {
    const own = shares.get(keyOf(node));
    if (own || (!isFlat(node) && node.args.some((arg) => active.has(arg)))) active.set(node, own ?? []);
  }
  active.get(root)?.push(ONE);
  for (const node of order.reverse()) {
    if (node.args.length === 0) continue;
    const adjoint = sum(active.get(node) ?? [], node.place);
    if (isZero(adjoint)) continue;
    node.args.forEach((arg, i) => active.get(arg)?.push(product(adjoint, partial(node, i), node.place)));
  }
  return leaves.map((leaf) => sum(shares.get(keyOf(leaf)) ?? [], root.place));
}
