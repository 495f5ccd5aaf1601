import type { Numeric } from '../arithmetic/numeric.js';
import { TaylorjetError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import type { Invariant } from './drift.js';
import type { Singularity } from './singularities/nearest.js';

/** Values by the name of a variable or a parameter. */
export type Values<T> = Record<string, T>;

export interface Sample<T> {
  readonly t: T;
  readonly state: Values<T>;
  /** On a grid: each field along the nodes, with the last axis running fastest. */
  readonly fields?: Values<T[]>;
  /**
   * With the option `sensitivity`: the derivative of each variable with respect to each start value and parameter.
   * At the end of a run that an event has stopped they are those of the stopping point, and `t` has its own.
   */
  readonly sensitivity?: Record<string, Values<T>>;
}

/** An event, with the state before its resets. */
export interface EventRecord<T> extends Sample<T> {
  readonly name: string;
}

export interface Solution<T> extends Sample<T> {
  readonly initial: Values<T>;
  /** On a grid: the nodes of each axis. */
  readonly grid?: Values<T[]>;
  /** As they were at the end. */
  readonly params: Values<T>;
  /** With boundary conditions or constraints: the names of the start values and parameters that the solver has found. */
  readonly found?: readonly string[];
  readonly stats: {
    readonly steps: number;
    /** With boundary conditions: Newton's steps, not counting those that only add digits, and the segments of a shot. */
    readonly iterations?: number;
    readonly segments?: number;
    /** With constraints: the structural index. */
    readonly index?: number;
  };
  readonly samples: Sample<T>[];
  readonly events: EventRecord<T>[];
  readonly invariants: Record<string, Invariant<T>>;
  /** What the user must know about this result. A sound, ordinary run has none. */
  readonly notes: Note[];
  /** The event that ended the run, if one did. */
  readonly stoppedBy?: string;
  /** With the option `sensitivity`, if an event ended the run: the derivatives of that time. */
  readonly timeSensitivity?: Values<T>;
  /** With the option `singularities`: those that were nearest to some point of the run. */
  readonly singularities?: Singularity<T>[];
  /** With the option `dense`: the start, and the end of each step. */
  readonly knots?: T[];
  /** The state at any time of the run. It needs the option `dense`. */
  at(time: Numeric | T): Values<T>;
}

/** A run could not go on. */
export class IntegrationError<T = unknown> extends TaylorjetError {
  /** The last good time and state. */
  readonly t: T;
  readonly state: Values<T>;
  /** The run as far as it went, with its output. */
  readonly partial: Solution<T>;

  constructor(cause: TaylorjetError, partial: Solution<T>) {
    super(cause.code, cause.reason);
    Object.assign(this, { message: cause.message }, cause.position && { position: cause.position });
    [this.t, this.state, this.partial] = [partial.t, partial.state, partial];
  }
}
