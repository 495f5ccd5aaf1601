import { encloses, type Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import type { Point } from '../jet/kernel.js';
import { isStartParam } from '../model/derived-starts.js';
import type { Expression } from '../model/expression.js';
import { paramsUnder } from '../model/graph.js';
import type { Model } from '../model/model.js';
import { InputError, ModelError } from '../support/errors.js';
import { Constants } from './constants.js';
import type { JumpRule } from './events/jump.js';
import { approximate, paramValues, startValues, type Givens } from './givens.js';

interface Moment<T> {
  readonly point: Point<T>;
  readonly constants: Constants<T>;
}

/** An initial value problem in one arithmetic. */
export interface Problem<T> {
  readonly model: Model;
  readonly constants: Constants<T>;
  readonly start: Q.Exact;
  readonly point: Point<T>;
  /** For a model whose variables include derivatives of others. */
  readonly jumps?: JumpRule;
  /** For a model whose variables include functions of others: the point that a caller's change of the others leads to. */
  settle?(before: Moment<T>, changed: Moment<T>, time: Q.Exact): Point<T>;
}

export function constantsOf<T>(givens: Givens<T>, arithmetic: Arithmetic<T>): Constants<T> {
  const params = paramValues(givens);
  const held = new Map([...givens.held].filter(([name]) => params.delete(name)));
  const ranges = new Map(
    [...givens.params].filter(([name, { range }]) => range && encloses(arithmetic) && params.delete(name)),
  );
  const names = [...givens.params.keys()].filter((name) => !isStartParam(name));
  return new Constants(arithmetic, params, held, names, ranges);
}

/** The start value of each variable. */
export function startState<T>(model: Model, givens: Givens<T>, constants: Constants<T>): T[] {
  const values = constants.valuesOfGivens(startValues(model, givens));
  return values.map((value, i) => givens.held.get(model.variables[i]) ?? value);
}

/** A number that was written out is meant, so it may not turn into zero as the far tail of a formula may. */
function refuseVanishing(
  name: string,
  expression: Expression,
  { maxExponent, bits, name: type }: Arithmetic<unknown>,
): void {
  const written = expression.op === 'neg' ? expression.args[0] : expression;
  if (
    written.op !== 'number' ||
    Q.sign(written.value) === 0 ||
    maxExponent === Infinity ||
    Q.log2Abs(written.value) > 2 - maxExponent - bits
  )
    return;
  throw new InputError(
    'underflow',
    `the value of ${name} is too small for ${type}, which would make it 0. Change the units, or use --digits or bigfloat.`,
    expression.place,
  );
}

/** A guess stands for its value, and a range for its middle unless the arithmetic encloses. */
export function problemOf<T>(model: Model, givens: Givens<T>, arithmetic: Arithmetic<T>): Problem<T> {
  const constants = constantsOf(givens, arithmetic);
  const expressions = startValues(model, givens).map(({ value }) => value);
  expressions.forEach((expression, i) => refuseVanishing(model.variables[i], expression, arithmetic));
  for (const [name, expression] of constants.params) refuseVanishing(name, expression, arithmetic);
  const state = startState(model, givens, constants);
  const residue = state.map((value, i) => constants.residue(expressions[i], value));
  const ranging = (name: string): boolean => !constants.params.has(name);
  if (encloses(arithmetic) && [...paramsUnder(givens.start, constants.params)].some(ranging))
    throw new ModelError('not-supported', 'the start time cannot depend on a range.', givens.start.place);
  return {
    model,
    constants,
    start: approximate(givens.start, constants.params, arithmetic),
    point: { state, residue },
  };
}
