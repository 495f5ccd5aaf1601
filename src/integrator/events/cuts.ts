/** `atan2` jumps by a whole turn on the negative half of the x axis. That is a switch, which is written out here. */
import * as Q from '../../arithmetic/exact.js';
import { negation, sum, ZERO } from '../../model/algebra.js';
import { exactValue } from '../../model/exact-value.js';
import { apply, fold, postOrder, type Expression } from '../../model/expression.js';
import { usesOf, VARYING } from '../../model/graph.js';
import { rootsOf, withRoots, type System } from '../system.js';

const PERIODIC = new Set(['sin', 'cos', 'tan']);

function isWhole(node: Expression): boolean {
  const value = usesOf(node) === 0 ? exactValue(node) : undefined;
  return value !== undefined && Q.isInteger(value);
}

/** The varying calls of `atan2` whose jumps show in the roots, as that of `sin(2*atan2(y, x) + t)` does not. */
export function jumpingAngles(roots: readonly Expression[]): Set<Expression> {
  const nodes = postOrder(roots);
  const angles = nodes.filter((node) => node.op === 'atan2' && usesOf(node) & VARYING);
  const showing = new Set(roots);
  for (const node of angles.length > 0 ? nodes.reverse() : []) {
    const { op, args } = node;
    const keepsTurns =
      op === 'add' || op === 'neg' || (op === 'mul' && args.filter((arg) => !isWhole(arg)).length <= 1);
    if (keepsTurns ? showing.has(node) : !PERIODIC.has(op)) for (const arg of args) showing.add(arg);
  }
  return new Set(angles.filter((node) => showing.has(node)));
}

/**
 * The system with each such call as a choice among three angles, each of which is smooth well past its own region,
 * and the conditions of these choices. The calls in the rates are taken only on request.
 */
export function withCuts(system: System, inRates: boolean): { system: System; conditions: Expression[] } {
  const angles = jumpingAngles(inRates ? [...system.rates, ...system.outputs] : system.outputs);
  const conditions: Expression[] = [];
  if (angles.size === 0) return { system, conditions };
  const roots = fold<Expression>(rootsOf(system), (node, args) => {
    const rebuilt = args.every((arg, i) => arg === node.args[i]) ? node : { ...node, args };
    if (!angles.has(node)) return rebuilt;
    const { place } = node;
    const [below, left] = args.map((arg) => apply('<', [arg, ZERO], place));
    const opposite = apply('atan2', [negation(args[0]), negation(args[1])], place);
    const halfTurn = apply('if', [below, negation(apply('pi')), apply('pi')], place);
    conditions.push(below, left);
    return apply('if', [left, sum([opposite, halfTurn]), rebuilt], place);
  });
  return { system: withRoots(system, roots), conditions };
}
