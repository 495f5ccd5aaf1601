import * as Q from '../../../arithmetic/exact.js';
import type { AlongStep } from './along-step.js';
import type { Surface } from '../surface.js';
import { ZeroSearch } from './zeros.js';

// Places are parts of the step, and sizes are base-2 logarithms.

export interface Root {
  readonly s: Q.Exact;
  /** The function's sign after it. */
  readonly side: number;
  /** How far rounding may have moved it. */
  readonly spread: number;
  /** The uncertainty of the function's value there. */
  readonly noise: number;
}

/** What one function does in a step. */
export interface Scan {
  /** The side that it sets out on; 0 if it does not leave zero. */
  readonly first: number;
  readonly roots: Root[];
  /** How far the scan holds, if that is not to the end. */
  readonly until?: Q.Exact;
  /** Whether the function changes its sign at `until` by way of a pole. */
  readonly endsAtPole?: boolean;
  /** The widest span, past the start, in which rounding hides the function's sign. */
  readonly doubt?: { readonly from: Q.Exact; readonly s: Q.Exact; readonly width: number };
}

/** What is too small to tell, as parts of the step. */
export interface Resolution {
  /** A time that rounding may add or take, and as much of it as the step has. */
  readonly lag: number;
  readonly instant: number;
  /** The relative error of a step. */
  readonly tolerance: number;
}

/** Exact numbers have no least distance, so this one stands in. */
const EXACT_REACH = -256;
const HALF = Q.ratio(1, 2);

/** The changes of sign of one function, up to `until` at least. With `one`, the first is enough. */
export function scan<T>(
  step: AlongStep<T>,
  output: number,
  surface: Pick<Surface, 'side' | 'onIt'>,
  resolution: Resolution,
  { until, one }: { until: Q.Exact; one: boolean },
): Scan {
  const { A } = step;
  const start = startOf(step, output, surface, resolution);
  const along = start === 0 ? step.leaving() : step;
  const search = new ZeroSearch(output, start, A.bits, resolution.instant);
  const roots: Root[] = [];
  let side = start;
  let first = start;
  let doubt: Scan['doubt'];
  /** Where the sign was last plain, and from where on it has not been. */
  let plain = Q.ZERO;
  let hidden: Q.Exact | undefined;
  let noise = -Infinity;
  const heed = (low: Q.Exact, high: Q.Exact): number => {
    const width = Q.log2Abs(Q.sub(high, low));
    if (side !== 0 && width > (doubt?.width ?? -Infinity)) doubt = { from: low, s: middle(low, high), width };
    return width;
  };
  const ending = (rest: Partial<Scan> = {}): Scan => {
    // A crossing that rounding hid at the end of the previous step is a crossing all the same.
    const hasMissed = !surface.onIt && surface.side !== 0 && first === -surface.side;
    if (hasMissed) roots.unshift({ s: Q.ZERO, side: first, spread: -Infinity, noise: along.noise(output, A.zero) });
    const found = { first: hasMissed ? surface.side : first, roots, doubt, ...rest };
    const pole = roots.findIndex(({ s, spread }) =>
      along.hasPole(output, A.fromExact(s), Math.max(spread, resolution.instant) + 2),
    );
    return pole < 0 ? found : { ...found, roots: roots.slice(0, pole), until: roots[pole].s, endsAtPole: true };
  };

  for (const finding of search.findings(along)) {
    if (search.isSpent && Q.sign(plain) > 0) return ending({ until: plain });
    const low = hidden ?? finding.low;
    if (Q.compare(low, until) > 0) return ending();
    noise = hidden ? Math.max(noise, finding.noise) : finding.noise;
    const isEarly = side === 0 && Q.log2Abs(finding.high) < resolution.instant && Q.sign(finding.high) > 0;
    if (finding.after === 0 || isEarly) {
      hidden = low;
      continue;
    }
    const width = heed(low, finding.high);
    if (side === 0) first = finding.after;
    else if (finding.after !== side) {
      const from = (): Q.Exact => (along.sign(output, A.fromExact(low)) === finding.after ? plain : low);
      const s = (!hidden && finding.root) || bisect(along, output, [from(), finding.high], side);
      roots.push({ s, side: finding.after, noise, spread: Math.min(width - 2, Q.log2Abs(s) - A.bits / 2) });
      if (one) return ending();
    }
    side = finding.after;
    plain = finding.high;
    hidden = undefined;
  }
  if (hidden && side !== 0) {
    const width = heed(hidden, Q.ONE);
    // A root on the end belongs to this step if the function plainly goes through it.
    if (signBeyond(along, output, width) === -side)
      roots.push({ s: Q.ONE, side: -side, noise, spread: Math.min(width, -A.bits / 2) });
  }
  return ending();
}

/** Where the computed values leave a side, which in a span of noise is the best guess at the root. */
function bisect<T>(step: AlongStep<T>, output: number, [low, high]: Q.Exact[], side: number): Q.Exact {
  const along = step.widened();
  if (Q.sign(low) === 0 && along?.sign(output, along.A.zero) !== side) return low;
  while (along && Q.log2Abs(Q.sub(high, low)) > Q.log2Abs(high) - step.A.bits - 1) {
    const s = Q.reduce(middle(low, high));
    const value = along.value(output, along.A.fromExact(s));
    if (value && side * along.A.compare(value, along.A.zero) > 0) low = s;
    else high = s;
  }
  return high;
}

/** The function's sign at the start; 0 if its value there is to be taken for zero. */
function startOf<T>(
  along: AlongStep<T>,
  output: number,
  { side, onIt }: Pick<Surface, 'side' | 'onIt'>,
  { lag, tolerance }: Resolution,
): number {
  const { A } = along;
  if (onIt || side === 0) return 0;
  const series = along.series(output);
  if (!series) return side;
  const [value, slope] = series;
  const heading = Math.sign(A.compare(slope, A.zero));
  const agrees = side * A.compare(value, A.zero) > 0;
  // Where even more digits show no sign, as in a flight that is lower than one rounding of the height, the slope may.
  if (along.sign(output, A.zero) === 0) {
    const wide = along.widened();
    const plain = wide?.sign(output, wide.A.zero) ?? 0;
    return heading === 0 || plain === side || plain === heading ? side : 0;
  }
  if (agrees) return side;
  // The last step may have placed a root a little early, or a projection may have moved the state back across it.
  const isNear = A.log2Abs(value) <= A.log2Abs(slope) + Math.max(lag + 2, tolerance + 4);
  return isNear || heading === side ? 0 : -side;
}

/** The first plain sign from 2^distance past the end of the step on, as far as its polynomials may be trusted. */
export function signBeyond<T>(along: AlongStep<T>, output: number, distance: number): number {
  const { A } = along;
  const least = A.bits < Infinity ? 1 - A.bits : EXACT_REACH;
  for (let reach = Math.max(distance, least); reach <= 0; reach += Math.max(2, -reach / 4)) {
    const sign = along.sign(output, A.add(A.one, A.fromExact(Q.dyadic(1n, Math.ceil(reach)))));
    if (sign !== 0) return sign;
  }
  return 0;
}

/**
 * For a function of which a whole step shows nothing, since it vanishes to a higher order than any series has.
 * The scan holds only as long as the function keeps its first sign, after which a new step will see it.
 */
export function scanOfFlat<T>(step: AlongStep<T>, output: number): Scan {
  const along = step.leaving().widened();
  let found: Scan = { first: 0, roots: [] };
  for (let k = 0; along && k < step.A.bits; k += 1 + (k >> 3)) {
    const part = Q.dyadic(1n, -k);
    const first = along.incipientSign(output, part);
    if (first === 0) break;
    if (first !== found.first) found = { first, roots: [], until: k === 0 ? undefined : part };
  }
  return found;
}

function middle(low: Q.Exact, high: Q.Exact): Q.Exact {
  return Q.mul(Q.add(low, high), HALF);
}
