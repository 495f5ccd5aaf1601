/** The few operations on whole states that a Runge-Kutta step needs, for any arithmetic and for doubles. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { float64 } from '../../arithmetic/float64.js';
import { twoSum } from '../../arithmetic/horner.js';
import type { Clock } from '../../jet/clock.js';
import type { Tolerances } from '../settings.js';
import { sizeOf } from '../sizes.js';
import type { Vector } from '../field.js';

/** The weights that are not zero, each with the index of its vector. */
export type Weights<T> = readonly { readonly index: number; readonly weight: T }[];

export function weightsOf<T>(A: Arithmetic<T>, row: readonly Q.Exact[]): Weights<T> {
  return row.flatMap((entry, index) => (entry.num === 0n ? [] : [{ index, weight: A.fromExact(entry) }]));
}

export interface Vectors<T> {
  from(values: readonly T[]): Vector<T>;
  /** The clock's trial step, and the time at its end. */
  stepOf(clock: Clock): T;
  endOf(clock: Clock): T;
  /** `out = base + factor * (the weighted sum of terms)`. `out` may be `base`, but not one of the terms. */
  combine(out: Vector<T>, base: Vector<T>, factor: T, weights: Weights<T>, terms: readonly Vector<T>[]): void;
  /** Sets `sum` to `state + increment`, and leaves in `increment` what its rounding lost. */
  accumulate(sum: Vector<T>, state: Vector<T>, increment: Vector<T>): void;
  log2Norm(x: Vector<T>): number;
  /** log2 of the largest ratio of an error to what is allowed. No variable counts as smaller than 2^log2Floor. */
  excess(error: Vector<T>, before: Vector<T>, after: Vector<T>, log2Floor: number): number;
}

function genericVectors<T>(A: Arithmetic<T>, { relative, absolute }: Tolerances): Vectors<T> {
  return {
    from: (values) => values.slice(),
    stepOf: (clock) => A.fromExact(clock.exactStep()),
    endOf: (clock) => A.fromExact(clock.exactEnd()),
    combine(out, base, factor, weights, terms) {
      const scaled = weights.map(({ weight }) => A.mul(factor, weight)).reverse();
      for (let i = 0; i < out.length; i++) {
        const column = weights.map(({ index }) => terms[index][i]);
        out[i] = A.add(base[i], A.dot(column, 0, scaled, scaled.length - 1, scaled.length));
      }
    },
    accumulate(sum, state, increment) {
      for (let i = 0; i < sum.length; i++) [sum[i], increment[i]] = twoSum(A, state[i], increment[i]);
    },
    log2Norm: (x) => sizeOf(A, x as T[]),
    excess: (error, before, after, log2Floor) =>
      (error as T[]).reduce((most, value, i) => {
        const size = A.log2Abs(value);
        const scale = Math.max(A.log2Abs(before[i]), A.log2Abs(after[i]), log2Floor);
        return size === -Infinity ? most : Math.max(most, size - Math.max(relative[i] + scale, absolute[i]));
      }, -Infinity),
  };
}

function doubleVectors(tolerances: Tolerances): Vectors<number> {
  const relative = tolerances.relative.map((log) => 2 ** log);
  const absolute = tolerances.absolute.map((log) => 2 ** log);
  const total = new Float64Array(relative.length);
  return {
    from: (values) => Float64Array.from(values),
    stepOf: (clock) => clock.step,
    endOf: (clock) => clock.end,
    combine(out, base, factor, weights, terms) {
      const { length } = total;
      for (let i = 0; i < length; i++) total[i] = 0;
      for (let k = 0; k < weights.length; k++) {
        const term = terms[weights[k].index];
        const { weight } = weights[k];
        for (let i = 0; i < length; i++) total[i] += weight * term[i];
      }
      for (let i = 0; i < length; i++) out[i] = base[i] + factor * total[i];
    },
    accumulate(sum, state, increment) {
      for (let i = 0; i < sum.length; i++) {
        const part = (sum[i] = state[i] + increment[i]) - state[i];
        increment[i] = state[i] - (sum[i] - part) + (increment[i] - part);
      }
    },
    log2Norm(x) {
      let most = 0;
      for (let i = 0; i < x.length; i++) most = Math.max(most, Math.abs(x[i]));
      return Math.log2(most);
    },
    excess(error, before, after, log2Floor) {
      const floor = 2 ** log2Floor;
      let most = 0;
      for (let i = 0; i < error.length; i++) {
        const scale = Math.max(Math.abs(before[i]), Math.abs(after[i]), floor);
        most = Math.max(most, Math.abs(error[i]) / Math.max(relative[i] * scale, absolute[i]));
      }
      return Math.log2(most);
    },
  };
}

export function vectorsOf<T>(A: Arithmetic<T>, tolerances: Tolerances): Vectors<T> {
  return (A as unknown) === float64
    ? (doubleVectors(tolerances) as Vectors<unknown> as Vectors<T>)
    : genericVectors(A, tolerances);
}
