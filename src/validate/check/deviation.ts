/** The distance of an entry from its reference, held exactly. */
import { roundDecimal, scaledToExact } from '../../arithmetic/decimal-text.js';
import * as Q from '../../arithmetic/exact.js';
import type { TrajectoryRow } from '../../table/trajectory.js';
import { BITS_PER_DIGIT, REPORTED_DIGITS } from './precision.js';
import type { Reading } from './reference.js';

export interface Deviation {
  /** The true distance is within the radius of this. */
  readonly size: Q.Exact;
  readonly log2Size: number;
  readonly log2Radius: number;
  /** Where it is proved. */
  readonly radius?: Q.Exact;
}

/** A radius this far under a size leaves it all the digits that are reported. */
export const SETTLED_BITS = (REPORTED_DIGITS + 1) * BITS_PER_DIGIT;

/** Without the gcd of `Q.sub`, which would cost more than all else that is done with a row. */
function distance(a: Q.Exact, b: Q.Exact): Q.Exact {
  return Q.abs(Q.crossSum(a, Q.neg(b)));
}

export function deviationOf(entry: Q.Exact, { values, log2Radii, radii }: Reading, place: number): Deviation {
  const size = distance(entry, values[place]);
  return { size, log2Size: Q.log2Abs(size), log2Radius: log2Radii[place], radius: radii?.[place] };
}

/** The same as a part of the true value, which must be further from zero than the radius. */
export function relativeTo(value: Q.Exact, log2Value: number, deviation: Deviation): Deviation {
  const { size, log2Size, log2Radius, radius } = deviation;
  if (radius) {
    const least = Q.sub(Q.abs(value), radius);
    const upper = Q.div(Q.add(size, radius), least);
    return { size: upper, log2Size: Q.log2Abs(upper), log2Radius: -Infinity, radius: Q.ZERO };
  }
  const log2Ratio = log2Size - log2Value;
  const spread = log2Radius - log2Value + Math.max(0, log2Ratio);
  return { size: Q.div(size, Q.abs(value)), log2Size: log2Ratio, log2Radius: spread };
}

/** -Infinity for what cannot be told from zero. */
export function log2Shown({ log2Size, log2Radius, radius }: Deviation): number {
  if (radius) return Math.max(log2Size, log2Radius);
  return log2Size > log2Radius + BITS_PER_DIGIT ? log2Size : -Infinity;
}

/** A proved upper bound, or else the digits that the radius leaves. */
export function shown(deviation: Deviation): Q.Exact {
  const { size, log2Size, log2Radius, radius } = deviation;
  if (radius) return scaledToExact(roundDecimal(Q.add(size, radius), REPORTED_DIGITS, 'up'));
  if (log2Shown(deviation) === -Infinity) return Q.ZERO;
  const digits = Math.min(REPORTED_DIGITS, Math.floor((log2Size - log2Radius) / BITS_PER_DIGIT));
  return scaledToExact(roundDecimal(size, Math.max(1, digits)));
}

/** Four digits and an exponent, so that errors compare at a glance. */
export function formatError(size: Q.Exact, up = false): string {
  const { coefficient, exponent } = roundDecimal(size, 4, up ? 'up' : 'nearest');
  const digits = String(coefficient);
  return coefficient === 0n ? '0' : `${digits[0]}.${digits.slice(1, 4)}e${exponent + digits.length - 1}`;
}

/** The largest of many deviations, and the first row that has it. */
export class Largest {
  found: { readonly deviation: Deviation; readonly row: TrajectoryRow } | undefined;
  log2 = -Infinity;

  offer(deviation: Deviation, row: TrajectoryRow): void {
    const log2 = log2Shown(deviation);
    const best = this.found?.deviation;
    const upper = ({ size, radius = Q.ZERO }: Deviation): Q.Exact => Q.add(size, radius);
    // Estimates that differ only past the reported digits are equal.
    if (best && (deviation.radius ? Q.compare(upper(deviation), upper(best)) <= 0 : log2 <= this.log2 + 1e-12)) return;
    [this.found, this.log2] = [{ deviation, row }, log2];
  }
}
