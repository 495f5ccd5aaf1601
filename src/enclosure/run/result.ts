/** What `enclose` returns, and how exact bounds become it. */
import type { RealArithmetic } from '../../arithmetic/arithmetic.js';
import { parseDecimal, roundDecimal, scaledToExact } from '../../arithmetic/decimal-text.js';
import * as Q from '../../arithmetic/exact.js';
import { interval, type Interval } from '../../arithmetic/interval/interval.js';
import { TaylorjetError } from '../../support/errors.js';
import type { Note } from '../../support/notes.js';
import type { Place } from '../../support/place.js';
import type { Bounds } from '../numbers/bounds.js';

/** Intervals by the name of a variable or a parameter. */
export type Box<T> = Record<string, Interval<T>>;

export interface EnclosedSample<T> {
  /** Holds the time, which need not be a value of the arithmetic. */
  readonly t: Interval<T>;
  readonly state: Box<T>;
  /** On a grid: each field along the nodes, with the last axis running fastest. */
  readonly fields?: Record<string, Interval<T>[]>;
}

/** Every solution meets the event at a time within `t`, and is then within `state`, before any reset. */
export interface EnclosedEvent<T> extends EnclosedSample<T> {
  readonly name: string;
  /** The derivative of the Poincaré map: that of the point of the crossing, and under `t` that of its time. */
  readonly sensitivity?: Record<string, Box<T>>;
  /** At an event: the derivatives of its time. */
  readonly timeSensitivity?: Box<T>;
}

/** `state` holds every solution at all times from the start of a step to its end. */
export interface EnclosedStep<T> {
  readonly from: Interval<T>;
  readonly to: Interval<T>;
  readonly state: Box<T>;
}

export interface Enclosure<T> extends EnclosedSample<T> {
  readonly initial: Box<T>;
  /** As they were at the end. */
  readonly params: Box<T>;
  /** On a grid: the nodes of each axis. */
  readonly grid?: Record<string, Interval<T>[]>;
  readonly samples: EnclosedSample<T>[];
  /** All that there are. One whose time overlaps the end of the run may be just past it. */
  readonly events: EnclosedEvent<T>[];
  /** The event that ended the run, if one did. `t`, `state` and `sensitivity` are then those of its crossing. */
  readonly stoppedBy?: string;
  /** Empty without `everyStep`. */
  readonly tube: EnclosedStep<T>[];
  /** `sensitivity.x.k` holds the derivative of x at the end with respect to the start value or parameter k. */
  readonly sensitivity?: Record<string, Box<T>>;
  /** At an event: the derivatives of its time. */
  readonly timeSensitivity?: Box<T>;
  /** `drift` holds the largest change at the samples and the end: relative, unless the initial value may be zero. */
  readonly invariants: Record<string, { readonly initial: Interval<T>; readonly drift: Interval<T> }>;
  /** `digits` is the working precision, and `steps` counts those of all the pieces. */
  readonly stats: { readonly steps: number; readonly pieces: number; readonly digits: number };
  readonly notes: Note[];
}

/** A proof could not go on. All that it carries is proved. */
export class EnclosureError<T = unknown> extends TaylorjetError {
  /** The last proved time, and the set there. */
  readonly t: Interval<T>;
  readonly state: Box<T>;
  /** The run as far as it was proved, with its output. */
  readonly partial: Enclosure<T>;

  constructor(code: string, reason: string, place: Place | undefined, partial: Enclosure<T>) {
    super(code, reason, place);
    [this.t, this.state, this.partial] = [partial.t, partial.state, partial];
  }
}

/** An interval that holds the bounds both by the values of its ends, and by the decimals that they print as. */
export function outward<T>(arithmetic: RealArithmetic<T>, bounds: Bounds): Interval<T> {
  const [lo, hi] = (['down', 'up'] as const).map((direction, side) => {
    const end = arithmetic.fromExact(bounds[side], direction);
    const printed = parseDecimal(arithmetic.format(end));
    if (!printed || Q.compare(printed, bounds[side]) * (side === 0 ? -1 : 1) >= 0) return end;
    if (arithmetic.withDigits) {
      const decimal = roundDecimal(bounds[side], arithmetic.digits, direction);
      return arithmetic.fromExact(scaledToExact(decimal), direction);
    }
    // A double prints as a decimal that is nearer to it than to its neighbours.
    const tiny = arithmetic.fromExact(Q.mul(Q.abs(bounds[side]), Q.dyadic(1n, -2 * Math.ceil(arithmetic.bits))), 'up');
    const widened = interval(arithmetic).add({ lo: end, hi: end }, { lo: arithmetic.neg(tiny), hi: tiny });
    return side === 0 ? widened.lo : widened.hi;
  });
  return { lo, hi };
}
