import type * as Q from '../arithmetic/exact.js';
import type { Clock } from '../jet/clock.js';
import type { Point } from '../jet/kernel.js';
import { TaylorjetError } from '../support/errors.js';
import type { Constants } from './constants.js';
import type { Settings } from './settings.js';
import type { System } from './system.js';

/** How a step's polynomials set out. */
export interface Departure<T> {
  /** The true coefficients of order 1. */
  readonly slopes: readonly T[];
  /** log2 of each polynomial's error over the step. */
  readonly errors: ArrayLike<number>;
}

/** The solution over one step, as polynomials in `(t - start) / unit`. */
export interface Piece<T> {
  readonly start: Q.Exact;
  readonly end: Q.Exact;
  readonly unit: Q.Exact;
  readonly state: readonly (readonly T[])[];
  /** The series of the system's outputs, from a method that has them. They need not converge over the step. */
  readonly outputs?: readonly (readonly T[])[];
  /** With those, the outputs' true values at the end. */
  readonly outputEnds?: readonly T[];
  /** From a method whose polynomials are no Taylor series, and so are not exact about the start. */
  readonly departure?: () => Departure<T>;
  /** For a step that an event has ended: log2 of the time by which rounding may have moved that end. */
  readonly leeway?: number;
}

/** No step can be taken. The run adds the time, the state and its output, and throws an `IntegrationError`. */
export class Stall extends TaylorjetError {}

/** Raise this when a stepper's `memory` changes its meaning. Older checkpoints then resume without theirs. */
export const MEMORY_LAYOUT = 1;

/** One method of integration on one system. The clock belongs to the caller, who aims it and accepts each step. */
export interface Stepper<T> {
  /** Sets the point at the clock's time. What was learnt from earlier steps is forgotten, unless `memory` restores it. */
  start(point: Point<T>, constants: Constants<T>, memory?: readonly number[]): void;
  /**
   * Leaves an acceptable trial step on the clock, and the point at its end.
   * If it throws a `Stall`, the point is still that of the clock's time.
   * A step that is retaken is part of one that was acceptable, so it may go the whole way to the target.
   */
  step(isRetaken?: boolean): void;
  point(): Point<T>;
  /** One of the system's `values` at the point. */
  value(index: number): T;
  /** The trial step, before the clock accepts it. It may leave out the variables after the first `count`. */
  piece(count?: number): Piece<T>;
  /** Whatever later steps depend on besides the point and the clock, so that a saved run resumes bit for bit. */
  memory(): number[];
  /** Gives back what is on loan. The stepper is not used again. */
  release(): void;
}

export interface Method {
  readonly name: string;
  /** Whether pieces are as accurate as steps. If not, the run lands on each time that is asked for. */
  readonly dense: boolean;
  /** Whether it can evaluate piecewise operators as they stand, where it cannot be given one smooth branch at a time. */
  readonly piecewise: boolean;
  /**
   * log2 of the size under which adaptive steps no longer follow a variable to the relative tolerance, from log2 of its own
   * peak and of the largest variable.
   */
  floor?<T>(peak: number, largest: number, settings: Settings<T>): number;
  /** For a method of low order: the bits by which one step may take down a variable that it follows. */
  fallPerStep?<T>(settings: Settings<T>): number;
  /** For an explicit method: a step this many times the fastest mode's time scale is held by stability alone. */
  stiffStep?<T>(settings: Settings<T>): number;
  /** For a method of one run that integrates other equations than the model's: those, and their present state. */
  underlying?(): { readonly system: System; readonly state: readonly unknown[] };
  create<T>(system: System, settings: Settings<T>, clock: Clock): Stepper<T>;
}
