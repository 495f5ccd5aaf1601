/** Takes the constants out of expressions that are evaluated node by node, so that they are exact until rounded, as on a tape. */
import { fold, param, type Expression } from '../model/expression.js';
import { isCondition, usesOf, VARYING } from '../model/graph.js';
import { cached } from '../support/cached.js';
import { ifDefined } from '../support/errors.js';
import type { Constants } from './constants.js';

/** Expressions, and the value of each parameter in them. */
export interface Bound<T> {
  readonly roots: readonly Expression[];
  readonly params: ReadonlyMap<string, T>;
}

interface Hoisted {
  readonly roots: readonly Expression[];
  readonly constants: readonly Expression[];
}

/** No parameter of a model can have this name. */
const nameOf = (index: number): string => `constant ${index}`;

/** These add only a rounding each to the relative error of a constant. */
const HARMLESS = new Set(['number', 'pi', 'param', 'neg', 'mul', 'div']);

function hoist(roots: readonly Expression[]): Hoisted {
  const names = new Map<Expression, Expression>();
  type Folded = { readonly node: Expression; readonly delicate: boolean };
  const operand = ({ node, delicate }: Folded): Expression =>
    delicate && !isCondition(node) ? cached(names, node, () => param(nameOf(names.size), node.place)) : node;
  const folded = fold<Folded>(roots, (node, args) => {
    if (!(usesOf(node) & VARYING))
      return { node, delicate: !HARMLESS.has(node.op) || args.some((arg) => arg.delicate) };
    // An exponent stays in sight, since a rational one makes another kind of power.
    const operands = args.map((arg, k) => (node.op === 'pow' && k === 1 ? arg.node : operand(arg)));
    return {
      node: operands.every((arg, k) => arg === node.args[k]) ? node : { ...node, args: operands },
      delicate: false,
    };
  }).map(operand);
  return { roots: names.size > 0 ? folded : roots, constants: [...names.keys()] };
}

const known = new WeakMap<readonly Expression[], Hoisted>();

/** Where a constant has no value, the roots stay as they are, since it may stand in a branch that is never taken. */
export function bindConstants<T>(roots: readonly Expression[], constants: Constants<T>): Bound<T> {
  const params = constants.paramValues();
  const hoisted = cached(known, roots, () => hoist(roots));
  if (hoisted.constants.length === 0) return { roots, params };
  const values = ifDefined(() => constants.values(hoisted.constants));
  if (!values) return { roots, params };
  return {
    roots: hoisted.roots,
    params: new Map([...params, ...values.map((value, k) => [nameOf(k), value] as const)]),
  };
}
