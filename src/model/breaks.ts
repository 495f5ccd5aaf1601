/**
 * Where a piecewise function changes its piece, a symbolic derivative is that of one piece, and may not be the function's
 * even if the function is smooth: `max(a, 0) + min(a, 0)` would have the slope 2 at 0. So a proved derivative needs each
 * break to lie strictly to one side.
 */
import type { EnclosingArithmetic } from '../arithmetic/arithmetic.js';
import { ifDefined, ModelError } from '../support/errors.js';
import { difference } from './algebra.js';
import { fold, type Expression } from './expression.js';
import { isCondition } from './graph.js';

export interface Break {
  readonly node: Expression;
  /** It is zero at the break. */
  readonly gap: Expression;
  /** If there is one, there is no break where it is positive. */
  readonly unless?: Expression;
}

function breakOf(node: Expression): Break | undefined {
  const { op, args } = node;
  if (op === 'abs' || op === 'sign') return { node, gap: args[0] };
  if (op === 'atan2') return { node, gap: args[0], unless: args[1] };
  const compares = op === 'min' || op === 'max' || (isCondition(node) && !args.some(isCondition));
  return compares ? { node, gap: difference(args[0], args[1]) } : undefined;
}

/** The breaks that the roots can meet as these leaves move. */
export function breaksIn(roots: readonly Expression[], moves: (leaf: Expression) => boolean): Break[] {
  const breaks: Break[] = [];
  fold<boolean>(roots, (node, moving) => {
    const found = (node.op === 'atan2' ? moving[0] : moving.includes(true)) && breakOf(node);
    if (found) breaks.push(found);
    return moving.includes(true) || moves(node);
  });
  return breaks;
}

/** Whether a break may be met. One with no value is on a branch that is not taken, or else its root has no value either. */
export function mayBreak<T>(
  A: EnclosingArithmetic<T>,
  { gap, unless }: Break,
  valueOf: (part: Expression) => T,
): boolean {
  const signOf = (part: Expression): number | undefined => ifDefined(() => A.sureSign(valueOf(part)));
  return signOf(gap) === 0 && !(unless && signOf(unless) === 1);
}

export function noProvedSensitivity({ place }: Expression): ModelError {
  const reason = 'this may have a kink or a jump at the given parameters, so it has no proved sensitivity.';
  return new ModelError('not-smooth', `${reason} Move the parameter, or leave it out of the sensitivity.`, place);
}
