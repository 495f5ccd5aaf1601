import {
  encloses,
  isIntervals,
  isReal,
  type Arithmetic,
  type IntervalOperations,
  type RealArithmetic,
} from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { kindsOf } from '../model/kinds.js';
import type { Model } from '../model/model.js';
import { cached } from '../support/cached.js';
import type { Constants } from './constants.js';
import { Branches } from './events/branches.js';
import { onSurfaces } from './events/gauge.js';
import type { Stepper } from './stepper.js';
import { systemOf, type System } from './system.js';

export interface Invariant<T> {
  readonly initial: T;
  /** The largest change at the end of any step, relative to the initial value; absolute if that is zero. */
  readonly drift: T;
}

const asOutputs = new WeakMap<Model, System>();

/** Which invariants are zero but for rounding, so that a change relative to them would mean nothing. */
export function vanishingInvariants<T>(
  model: Model,
  constants: Constants<T>,
  state: () => readonly T[],
  time: Q.Exact,
): boolean[] {
  const A = constants.arithmetic;
  if (model.invariants.length === 0 || !isReal(A) || A.bits === Infinity || kindsOf(model).size > 0) return [];
  const whole = systemOf(model);
  if (Branches.of(whole).switches.length > 0) return [];
  const system = cached(asOutputs, model, () => ({ ...whole, outputs: whole.values }));
  return onSurfaces(system, system.outputs.length, constants, state(), time);
}

/** From 0 to a bound on the change within `reach`. It is absolute if the initial value may be zero. */
function enclosedDrift<T>(A: IntervalOperations<T>, initial: T, reach: T): T {
  const change = A.sub(reach, initial);
  const drift = A.sureSign(initial) === 0 ? change : A.div(change, initial);
  return A.abs(drift);
}

/** Follows the invariants along a run. */
export class Drift<T> {
  private readonly real: RealArithmetic<T> | undefined;

  /** `values` has three for each invariant: the initial one, and those farthest from it on either side. */
  constructor(
    private readonly arithmetic: Arithmetic<T>,
    readonly values: T[],
  ) {
    this.real = isReal(arithmetic) ? arithmetic : undefined;
  }

  static starting<T>(arithmetic: Arithmetic<T>, initial: readonly T[]): Drift<T> {
    return new Drift(
      arithmetic,
      initial.flatMap((value) => [value, value, value]),
    );
  }

  note(stepper: Pick<Stepper<T>, 'value'>): void {
    const { arithmetic: A, real, values } = this;
    for (let i = 0, at = 0; at < values.length; i++, at += 3) {
      const value = stepper.value(i);
      if (encloses(A)) values[at + 1] = A.hull(values[at + 1], value);
      else if (!real) values[at + 1] = this.farther(values[at], values[at + 1], value);
      else if (real.compare(value, values[at + 1]) < 0) values[at + 1] = value;
      else if (real.compare(value, values[at + 2]) > 0) values[at + 2] = value;
    }
  }

  report(): Invariant<T>[] {
    const { arithmetic: A, real, values } = this;
    return Array.from({ length: values.length / 3 }, (_, i) => {
      const [initial, low, high] = values.slice(3 * i, 3 * i + 3);
      if (isIntervals(A)) return { initial, drift: enclosedDrift(A, initial, low) };
      const change = A.sub(this.farther(initial, low, high), initial);
      const size = A.log2Abs(initial);
      // A polynomial is no divisor where its constant is zero, so it is measured by its largest coefficient.
      const drift = size === -Infinity ? change : A.div(change, A.log2Parts ? A.fromExact(Q.fromLog2(size)) : initial);
      return { initial, drift: real ? real.abs(drift) : drift };
    });
  }

  private farther(from: T, x: T, y: T): T {
    const A = this.arithmetic;
    return A.log2Abs(A.sub(y, from)) > A.log2Abs(A.sub(x, from)) ? y : x;
  }
}
