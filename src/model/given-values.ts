/** The one way from expressions, parameters and ranges to values of an arithmetic. */
import { encloses, type Arithmetic } from '../arithmetic/arithmetic.js';
import { ifDefined } from '../support/errors.js';
import { constantValues, unsetParam } from './constant-value.js';
import { evaluate, type Evaluation } from './evaluate.js';
import { exactValue, foldThroughParams, type Params } from './exact-value.js';
import { apply, fold, param, postOrder, type Expression } from './expression.js';
import { isCondition, usesOf } from './graph.js';
import type { Given } from './model.js';

const NO_PARAMS: Params = new Map();

/** The largest parts that are constant and irrational. */
function irrationalParts(roots: readonly Expression[]): Expression[] {
  const parts = postOrder(roots).flatMap((node) => (usesOf(node) === 0 ? [] : node.args));
  return [...new Set(parts)].filter((part) => usesOf(part) === 0 && !isCondition(part) && !exactValue(part));
}

/**
 * An arithmetic that encloses holds the whole of each range, those among the parameters too. Any other takes the middle.
 * A parameter with a value in `known` has that one, and the others give way to their definitions.
 */
export function givenValues<T>(
  givens: readonly Given[],
  params: ReadonlyMap<string, Given>,
  A: Arithmetic<T>,
  known: Evaluation<T> = {},
): T[] {
  const values = new Map(known.params);
  const evaluation = { ...known, params: values };
  const standIn = (value: T): Expression => {
    const name = `value ${values.size}`;
    values.set(name, value);
    return param(name);
  };

  /** Of expressions whose parameters all have values. Their constant parts are rounded once. */
  const valuesOf = (roots: readonly Expression[]): T[] => {
    const isConstant = (root: Expression): boolean => usesOf(root) === 0;
    const constants = constantValues(roots.filter(isConstant), NO_PARAMS, A).values();
    const parts = irrationalParts(roots);
    // A part with no value is left in place, since it may be on a branch that is not taken.
    const rounded = ifDefined(() => constantValues(parts, NO_PARAMS, A)) ?? [];
    const standIns = new Map(rounded.map((value, i) => [parts[i], standIn(value)]));
    const rest = fold<Expression>(
      roots.filter((root) => !isConstant(root)),
      (node, args) => standIns.get(node) ?? { ...node, args },
    );
    const others = evaluate(rest, A, evaluation).values();
    return roots.map((root) => (isConstant(root) ? constants : others).next().value as T);
  };

  /** The node of a range only holds its two ends together. */
  const ranges = new Set<Expression>();
  const expressionOf = ({ value, range }: Given): Expression => {
    if (!range || !encloses(A)) return value;
    const node = apply('add', range);
    ranges.add(node);
    return node;
  };
  const open = [...params].filter(([name]) => !values.has(name));
  const definitions = new Map(open.map(([name, given]) => [name, expressionOf(given)]));
  const close = foldThroughParams<Expression>(definitions, new Map(), (node, args) => {
    if (encloses(A) && ranges.has(node)) return standIn(valuesOf(args).reduce((lo, hi) => A.hull(lo, hi)));
    if (node.op !== 'param') return { ...node, args };
    if (args.length === 0 && !values.has(node.name)) throw unsetParam(node.name, node.place);
    return args[0] ?? node;
  });
  return valuesOf(givens.map((given) => close(expressionOf(given))));
}
