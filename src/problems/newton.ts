/**
 * Newton's method with damping, in any arithmetic. A step is judged by the correction that the same Jacobian gives at
 * its end (Deuflhard's natural monotonicity test), so the units and the order of the equations do not matter.
 * All sizes are base-2 logarithms.
 */
import type { Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { sizeOf } from '../integrator/sizes.js';
import { Stall } from '../integrator/stepper.js';
import { ArithmeticError, type TaylorjetError } from '../support/errors.js';

/** A system of equations about one point. */
export interface Linearisation<T> {
  /** The point. It may have more unknowns than were asked for, as when a mesh is refined. */
  readonly x: readonly T[];
  readonly residual: readonly T[];
  /** The size against which a change of each unknown is measured. */
  readonly scales: readonly number[];
  /** The change of the unknowns that changes the residual by this much. */
  solve(change: readonly T[]): T[];
  /** The residual at another point. */
  residualAt(x: readonly T[]): readonly T[];
}

export interface NewtonOptions {
  /** It ends once the relative error is under 2^goal, or at the level of rounding. By default, nearly the precision. */
  readonly goal?: number;
  readonly maxIterations?: number;
  /** It gives up when only a smaller part of a step than this would be taken. */
  readonly leastDamping?: number;
}

export interface NewtonResult<T, L> {
  readonly converged: boolean;
  /** The solution, or else the best iterate. */
  readonly x: readonly T[];
  /** The last linearisation, or else that of the best iterate: the one with the least residual. */
  readonly at: L;
  /** The relative size of the last correction, or else of the smallest. */
  readonly size: number;
  readonly iterations: number;
  /** What kept the last step from being taken, if the equations had no value there. */
  readonly fault?: TaylorjetError;
}

/** Whether an error only says that the equations have no value at some point. */
export function isFault(error: unknown): error is TaylorjetError {
  return error instanceof Stall || error instanceof ArithmeticError;
}

/** The size of the root mean square, which unlike the largest entry does not hang on one unknown. */
export function meanSize<T>(A: Arithmetic<T>, values: readonly T[], scales: readonly number[]): number {
  const top = sizeOf(A, values, scales);
  if (!Number.isFinite(top)) return top;
  const squares = values.reduce((all: number, value, i) => all + (4 ** (A.log2Abs(value) - scales[i] - top) || 0), 0);
  return top + Math.log2(squares) / 2;
}

/** `x - part * step` */
export function lessStep<T>(A: Arithmetic<T>, x: readonly T[], step: readonly T[], part = 1): T[] {
  const factor = A.fromExact(Q.fromDouble(part));
  return x.map((value, i) => A.sub(value, part === 1 ? step[i] : A.mul(factor, step[i])));
}

/** A fault at the guess itself is thrown. One at a later point only shortens the step. */
export function newton<T, L extends Linearisation<T>>(
  A: Arithmetic<T>,
  linearise: (x: readonly T[]) => L,
  guess: readonly T[],
  { goal = 8 - A.bits, maxIterations = 100, leastDamping = 2 ** -24 }: NewtonOptions = {},
): NewtonResult<T, L> {
  let at = linearise(guess);
  let best = at;
  let [size, damping, iterations] = [0, 1, 0];
  let smallest = 0;
  let fault: TaylorjetError | undefined;
  const done = (x: readonly T[]): NewtonResult<T, L> => ({ converged: true, x, at, size, iterations });

  while (iterations < maxIterations && damping >= leastDamping) {
    if (sizeOf(A, at.residual) <= sizeOf(A, best.residual)) best = at;
    let step: T[];
    try {
      step = at.solve(at.residual);
    } catch (error) {
      if (!isFault(error)) throw error;
      fault = error;
      break;
    }
    const scales = at.scales.map((scale, i) => Math.max(scale, A.log2Abs(step[i])));
    size = meanSize(A, step, scales);
    if (size <= goal) return done(lessStep(A, at.x, step));
    if (!(size < Infinity)) break;
    iterations++;
    smallest = Math.min(smallest, size);
    for (damping = Math.min(1, 4 * damping); damping >= leastDamping;) {
      const trial = lessStep(A, at.x, step, damping);
      try {
        const next = at.solve(at.residualAt(trial));
        const contraction = meanSize(A, next, scales) - size;
        fault = undefined;
        if (damping === 1) {
          if (contraction < -2 && size + 2 * contraction + 2 <= goal && size + contraction <= goal / 2) {
            size += contraction;
            return done(lessStep(A, trial, next));
          }
          // So short a step fails to contract only because it is made of rounding errors.
          if (!(contraction < -0.5) && size < -A.bits / 2) return done(at.x);
        }
        if (contraction <= Math.log2(1 - damping / 4)) {
          at = linearise(trial);
          break;
        }
        // How far the correction is from what a linear problem would give measures the curvature.
        const bend = meanSize(A, lessStep(A, next, step, 1 - damping), scales) - size;
        damping = Math.min(damping / 2, Math.max(damping / 8, damping ** 2 * 2 ** (-1 - bend) || 0));
      } catch (error) {
        if (!isFault(error)) throw error;
        fault = error;
        damping /= 2;
      }
    }
  }
  return { converged: false, x: best.x, at: best, size: smallest, iterations, fault };
}
