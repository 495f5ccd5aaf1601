/** Tells start values from boundary conditions, which are written alike. */
import { ModelError } from '../support/errors.js';
import type { Place } from '../support/place.js';
import { difference, isZero } from './algebra.js';
import { constantSign } from './constant-value.js';
import { type Params } from './exact-value.js';
import { postOrder, type Expression } from './expression.js';
import { checkUses, isRange, resolveGiven } from './given.js';
import { shapeNumbering, USES, usesOf, VARYING } from './graph.js';
import type { Given } from './model.js';
import { sameTimeTest } from './other-times.js';
import type { Scope } from './scope.js';
import type { EquationStatement } from './syntax.js';

export interface StartValues {
  /** Undefined if no statement names a time. */
  readonly start?: Expression;
  readonly initial: Map<string, Given>;
  readonly conditions: Expression[];
}

interface Condition {
  readonly statement: EquationStatement;
  readonly residual: Expression;
  /** If it has the form `x(time) = constant`. */
  readonly point?: { readonly name: string; readonly time: Expression; readonly given: Given };
}

export const AT = USES.at | USES['at-event'];
export const CONDITION_RULE = 'a condition gives values at fixed times, such as x(0)';

function conditionOf(scope: Scope, statement: EquationStatement): Condition {
  const { guess, place } = statement;
  const left = scope.resolve(statement.left);
  const right = isRange(statement.right) ? undefined : scope.resolve(statement.right);
  if (left.op === 'at' && !(usesOf(left) & USES.time) && !(right && usesOf(right) & AT)) {
    const given = resolveGiven(scope, statement.right, `the given value of ${left.name}`, guess);
    const point = { name: left.name, time: left.args[0], given };
    return { statement, residual: difference(left, given.value, place), point };
  }
  if (guess || !right) throw onlyAtStart(statement);
  const residual = isZero(left) ? right : difference(left, right, place);
  if (!(usesOf(residual) & AT)) throw notACondition(statement);
  return { statement, residual: checkUses(residual, VARYING & ~AT, CONDITION_RULE, 'bad-condition') };
}

function notACondition({ left, place }: EquationStatement): ModelError {
  const reason =
    left.kind === 'call'
      ? `this is neither a function nor a start value. For an equation write ${left.name}' = ..., and for a start value ${left.name}(0) = ....`
      : `the left side must be a name or a derivative alone, as in x'' = .... For an algebraic equation, put "constraint" first.`;
  return new ModelError('bad-statement', reason, place);
}

function onlyAtStart({ guess, place }: EquationStatement): ModelError {
  const what = guess ? 'guess' : 'range';
  return new ModelError(`misplaced-${what}`, `a ${what} can only be given for one variable at the start.`, place);
}

/** The start is where the guesses are, or else the earliest time that a statement names. */
function startOf(conditions: readonly Condition[], params: Params): Expression | undefined {
  const guessed = conditions.find(({ point }) => point?.given.guess);
  if (guessed) return guessed.point?.time;
  const shapeOf = shapeNumbering();
  const times = new Map<number, Expression>();
  for (const node of postOrder(conditions.map(({ residual }) => residual)))
    if (node.op === 'at' && !times.has(shapeOf(node.args[0]))) times.set(shapeOf(node.args[0]), node.args[0]);
  let start: Expression | undefined;
  for (const time of times.values()) if (!start || constantSign(difference(time, start), params) < 0) start = time;
  return start;
}

export function addStartValue(initial: Map<string, Given>, name: string, given: Given, place?: Place): void {
  if (initial.has(name)) throw new ModelError('duplicate', `${name} already has a start value.`, place);
  initial.set(name, given);
}

/** `declaredStart` is asked once the conditions are resolved, and comes before the times that they name. */
export function startValuesOf(scope: Scope, params: Params, declaredStart: () => Expression | undefined): StartValues {
  const all = scope.declarations.conditions.map((statement) => conditionOf(scope, statement));
  const start = declaredStart() ?? startOf(all, params);
  const isStart = start ? sameTimeTest(start) : () => false;
  const initial = new Map<string, Given>();
  const conditions: Expression[] = [];
  for (const { statement, residual, point } of all) {
    if (point && isStart(point.time)) addStartValue(initial, point.name, point.given, statement.place);
    else if (point?.given.guess || point?.given.range) throw onlyAtStart(statement);
    else conditions.push(residual);
  }
  return { start, initial, conditions };
}

/** `x'(0) = 1` beside `x(0) = 0` and `x' = ...` is a slip, where nothing is left for it to determine. */
export function checkStartOrders(scope: Scope): void {
  for (const { left } of scope.declarations.conditions) {
    if (left.kind !== 'call') continue;
    const declared = scope.declarations.get(scope.nameOf(left));
    if (declared?.kind === 'state' && left.primes >= declared.order)
      throw new ModelError(
        'bad-condition',
        `the equation of ${declared.name} is of order ${declared.order}, so it already fixes this derivative. ` +
          'Remove the value, or raise the order.',
        left.place,
      );
  }
}
