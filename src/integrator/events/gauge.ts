/** The values of expressions at one point, away from any stepper. */
import type * as Q from '../../arithmetic/exact.js';
import type { Expression } from '../../model/expression.js';
import { cached } from '../../support/cached.js';
import { ifDefined } from '../../support/errors.js';
import type { Constants } from '../constants.js';
import { Field } from '../field.js';
import type { System } from '../system.js';
import { Outputs } from './outputs.js';

/** A function is zero to working precision if it is within 2^SLACK of its rounding noise. */
const SLACK = 1;

/** By arithmetic, and then by the list of roots. */
const fields = new WeakMap<object, WeakMap<readonly Expression[], Field<unknown>>>();

export function valuesAt<T>(
  roots: readonly Expression[],
  variables: readonly string[],
  constants: Constants<T>,
  state: readonly T[],
  time: Q.Exact,
): T[] {
  if (roots.length === 0) return [];
  const A = constants.arithmetic;
  const known = cached(fields, A, () => new WeakMap());
  const field = cached(known, roots, () => new Field<unknown>(roots, variables, A)) as Field<T>;
  field.setConstants(constants);
  return field.at(A.fromExact(time), state);
}

/** The value of each output that has one. */
export function gauge<T>(
  { variables, outputs }: System,
  constants: Constants<T>,
  state: readonly T[],
  time: Q.Exact,
): (T | undefined)[] {
  const attempt = (roots: readonly Expression[]): T[] | undefined =>
    ifDefined(() => valuesAt(roots, variables, constants, state, time));
  return attempt(outputs) ?? outputs.map((output) => attempt([output])?.[0]);
}

/** Whether each of the first `count` outputs is zero at the point, to working precision. */
export function onSurfaces<T>(
  system: System,
  count: number,
  constants: Constants<T>,
  state: readonly T[],
  time: Q.Exact,
): boolean[] {
  const A = constants.arithmetic;
  const outputs = Outputs.of(system, constants, count);
  const slots = outputs.slotsAt(state, A.fromExact(time));
  const noise = outputs.noise(slots);
  return outputs.slots.map((slot) => A.log2Abs(slots[slot]) <= noise[slot] + SLACK);
}
