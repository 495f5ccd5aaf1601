/** Raises the working precision until a result has the digits that were asked for. */
import * as Q from '../../arithmetic/exact.js';
import { formatDecimal } from '../../arithmetic/decimal-text.js';
import type { Note } from '../../support/notes.js';
import { listed } from '../../support/words.js';
import { greater, magnitude, radius, signOf, type Bounds } from '../numbers/bounds.js';

export interface Attempt {
  /** Undefined if the proof failed. */
  readonly bounds: readonly Bounds[] | undefined;
  /** The part of the run that was proved, from 0 to 1. */
  readonly progress: number;
  /** Whether more digits cannot mend the failure. */
  readonly hopeless: boolean;
  /** Whether it has values beside `bounds` that more digits may or may not narrow. */
  readonly hasDoubts?: boolean;
}

/** Added to each estimate of the bits that a run needs. */
const SPARE_BITS = 12;
/** One attempt has at most this many times the bits of the last. */
const MAX_GROWTH = 6;
/** A failure that moves on by less than this factor with more digits is not due to rounding. */
const LEAST_PROGRESS = 1.05;
/** No precision shows that a value is zero. One that may be is sought with this many more digits, and then given up. */
export const ZERO_SEARCH_DIGITS = 100;
export const NEAR_ZERO = 'near-zero';

/** Whether the bounds hold zero and other numbers too, and so give no digit. */
export function mayBeZero(bounds: Bounds): boolean {
  return signOf(bounds) === 0 && magnitude(bounds).num !== 0n;
}

/** The note on those of the named values that cannot be told from zero. */
export function zeroNotes(values: readonly (readonly [string, Bounds])[]): Note[] {
  const zeros = values.filter(([, bounds]) => mayBeZero(bounds));
  if (zeros.length === 0) return [];
  const names = zeros.map(([name]) => name);
  const size = formatDecimal(zeros.map(([, bounds]) => magnitude(bounds)).reduce(greater), 2, 'up');
  const subject = zeros.length > 1 ? 'Each' : 'It';
  const message = `${listed(names)} cannot be told from zero. ${subject} has no significant digit, and is within ${size} of zero.`;
  return [{ code: NEAR_ZERO, message }];
}

/**
 * How many bits the widest of the bounds lacks. Its width must be under half a unit in the last wanted digit of any
 * number of its size. Bounds that hold zero have no size to go by, so they must be as narrow as twice the digits of the
 * largest value.
 */
export function missingBits(all: readonly Bounds[], digits: number): number {
  const wanted = digits * Math.log2(10) + 2.01;
  const sizes = all.map((bounds) => Q.log2Abs(magnitude(bounds)));
  const holdsZero = all.map(([lo, hi]) => Q.sign(lo) * Q.sign(hi) <= 0);
  const largest = sizes.reduce((most, size, i) => (holdsZero[i] ? most : Math.max(most, size)), -Infinity);
  return all.reduce((most, bounds, i) => {
    const scale = holdsZero[i] ? (largest === -Infinity ? 0 : largest) - wanted : sizes[i];
    return Math.max(most, Q.log2Abs(radius(bounds)) - scale + wanted);
  }, -Infinity);
}

/** Whether an arithmetic has all its digits at this size: doubles lose theirs to underflow and overflow. */
export function isInRange(bounds: Bounds, { maxExponent }: { readonly maxExponent: number }): boolean {
  const size = Q.log2Abs(magnitude(bounds));
  return signOf(bounds) === 0 || (size < maxExponent && size > -maxExponent);
}

export function outOfRange({ name }: { readonly name: string }): string {
  return `a value is too large or too small for ${name} to show its digits. Leave the arithmetic out.`;
}

/** From `bits` on: the first attempt with enough digits, or the one after which more precision was seen not to help. */
function raise<Run extends Attempt>(
  digits: number,
  attempt: (bits: number) => Run,
  bits: number,
): { run: Run; bits: number } {
  const wanted = Math.ceil(digits * Math.log2(10));
  let last: { bits: number; missing: number; progress: number; zeros?: number } | undefined;
  for (;;) {
    const run = attempt(bits);
    const { bounds, progress } = run;
    const missing = bounds ? missingBits(bounds, digits) : Infinity;
    // A value that has just parted from zero may lack more bits than it seemed to.
    const zeros = bounds?.filter(mayBeZero) ?? [];
    const isStuck =
      last &&
      (bounds
        ? last.zeros !== undefined && zeros.length >= last.zeros && last.missing - missing < (bits - last.bits) / 4
        : !(progress > LEAST_PROGRESS * last.progress));
    if (missing <= 0 || run.hopeless || isStuck) return { run, bits };
    last = { bits, missing, progress, zeros: bounds && zeros.length };
    // Errors that grow exponentially use up bits in proportion to the time.
    const needed = bounds ? bits + missing : Math.min((bits + SPARE_BITS) / progress, MAX_GROWTH * bits) + wanted;
    bits = Math.ceil(Math.min(needed, MAX_GROWTH * bits + wanted)) + SPARE_BITS;
  }
}

/** An attempt in which every value has the digits or cannot be told from zero, if there is one. */
export function refine<Run extends Attempt>(digits: number, attempt: (bits: number) => Run, leastBits: number): Run {
  const isEnough = ({ bounds }: Run): boolean => bounds !== undefined && missingBits(bounds, digits) <= 0;
  const { run, bits } = raise(digits, attempt, Math.max(leastBits, Math.ceil(digits * Math.log2(10)) + SPARE_BITS));
  if (!isEnough(run) || !(run.hasDoubts || run.bounds?.some(mayBeZero))) return run;
  const deeper = raise(digits, attempt, bits + Math.ceil(ZERO_SEARCH_DIGITS * Math.log2(10))).run;
  return isEnough(deeper) ? deeper : run;
}
