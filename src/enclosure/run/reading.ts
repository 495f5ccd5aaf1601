/** What is read off a proved set, and kept until the end of the run. */
import { ballBetween, ballBounds, type Ball } from '../../arithmetic/elementary/ball.js';
import * as Q from '../../arithmetic/exact.js';
import { hullOfBoxes, type Bounds } from '../numbers/bounds.js';

/** Bounds that hold at all of some times. */
export interface Reading {
  /** The variables, and then the parameters that events reset. */
  readonly state: readonly Bounds[];
  /** By rows; only where it was asked for. At an event, the first row is that of its time. */
  readonly sensitivity?: readonly (readonly Bounds[])[];
}

/** A ratio with this many bits beyond twice the working ones, above or below its line, is a huge or a tiny value. */
const EXTREME_BITS = 1000;

/** Holds each end as a ball, since a ratio near 2^n or 2^-n takes n bits. */
class PackedReading implements Reading {
  readonly sensitivity: Reading['sensitivity'];
  private readonly ends: Ball[][];

  constructor({ state, sensitivity }: Reading, bits: number) {
    this.ends = state.map((side) => side.map((end) => ballBetween(end, end, bits)));
    this.sensitivity = sensitivity;
  }

  get state(): Bounds[] {
    return this.ends.map(([lo, hi]) => [ballBounds(lo)[0], ballBounds(hi)[1]]);
  }
}

/** The reading, or one that is wider past `bits` bits, in room that does not depend on the size of its values. */
export function compact(reading: Reading, bits: number): Reading {
  const isLong = ({ num, den }: Q.Exact): boolean =>
    Math.max(Q.bitLength(num), Q.bitLength(den)) > 2 * bits + EXTREME_BITS;
  return reading.state.some((side) => side.some(isLong)) ? new PackedReading(reading, bits) : reading;
}

export function joinReadings(a: Reading, b: Reading): Reading {
  const sensitivity = b.sensitivity && a.sensitivity?.map((row, i) => hullOfBoxes(row, b.sensitivity?.[i] ?? row));
  return { state: hullOfBoxes(a.state, b.state), sensitivity };
}
