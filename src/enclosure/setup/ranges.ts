/** Bounds of expressions over boxes. */
import { bigfloat } from '../../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { interval } from '../../arithmetic/interval/interval.js';
import { evaluate } from '../../model/evaluate.js';
import type { Expression } from '../../model/expression.js';
import { ArithmeticError } from '../../support/errors.js';
import type { Bounds } from '../numbers/bounds.js';

export interface Box {
  readonly variables?: ReadonlyMap<string, Bounds>;
  readonly params?: ReadonlyMap<string, Bounds>;
  readonly time?: Bounds;
}

/** Throws an `ArithmeticError` if some point of the box has no value, or if a piecewise function switches within it. */
export function rangesOver(roots: readonly Expression[], box: Box, bits: number): Bounds[] {
  const base = bigfloat(17).withDigits(Math.ceil(bits * Math.log10(2)));
  const I = interval(base);
  type Value = typeof I.zero;
  const convert = (values: ReadonlyMap<string, Bounds> = new Map()): Map<string, Value> =>
    new Map([...values].map(([name, bounds]) => [name, I.between(...bounds)]));
  const compare = (x: Value, y: Value): number => {
    const { lo, hi } = I.sub(x, y);
    const [below, above] = [lo, hi].map((end) => Q.sign(base.toExact(end)));
    if (below !== above) throw new ArithmeticError('domain', 'this piecewise function may switch within the range');
    return below;
  };
  const time = box.time && I.between(...box.time);
  const values = evaluate(roots, I, { variables: convert(box.variables), params: convert(box.params), time, compare });
  return values.map(({ lo, hi }) => [base.toExact(lo), base.toExact(hi)]);
}

export function named<Value>(names: readonly string[], values: readonly Value[]): Map<string, Value> {
  return new Map(names.map((name, i) => [name, values[i]]));
}
