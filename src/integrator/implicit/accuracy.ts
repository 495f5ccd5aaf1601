/** What error each variable may have in an implicit step, and what error it has. All numbers are base-2 logarithms. */
import type { Settings } from '../settings.js';

/** No node of a field counts as smaller than this part of the largest. */
const FIELD_SHARE = Math.log2(1e-3);
/** A variable that has decayed to this part of its peak is no longer followed, or it would hold the steps down for ever. */
const DECAYED = Math.log2(1e-100);
/** Coefficients that stand this far above the last are no noise, whatever rounding might have done. */
const PLATEAU = 6;
/** Numbers lose digits from about this far under the reciprocal of the largest. */
const UNDERFLOW = 24;

/** The size under which a variable with this peak is no longer followed to a relative tolerance. */
export function floorUnder(peak: number, tolerance: number): number {
  return peak + Math.min(DECAYED, 2 * tolerance);
}

export class Allowance {
  /** For each variable, as of the last `measure`. */
  readonly allowed: Float64Array;

  private readonly fieldOf: Int32Array;
  private readonly fieldSizes: Float64Array;
  /** The largest size of each variable so far. */
  private readonly peaks: Float64Array;
  /** 1 for a variable that started at zero. No polynomial follows a high power of the time, so it borrows a peak. */
  private readonly newborn: Uint8Array;
  /** The least of the start values that were not zero; Infinity if all were. */
  private reference = Infinity;
  /** While all are zero: the largest size in any trial step. */
  private glimpsed = -Infinity;

  constructor(
    variables: readonly string[],
    private readonly settings: Pick<Settings<unknown>, 'tolerances' | 'arithmetic'>,
  ) {
    const fields = new Map<string, number>();
    this.fieldOf = Int32Array.from(variables, (name) => {
      const field = name.replace(/\[[^\]]*\]/g, '[]');
      return fields.get(field) ?? fields.set(field, fields.size).size - 1;
    });
    this.fieldSizes = new Float64Array(fields.size);
    [this.allowed, this.peaks] = [0, 1].map(() => new Float64Array(variables.length));
    this.newborn = new Uint8Array(variables.length);
  }

  start(sizes: readonly number[]): void {
    const { absolute } = this.settings.tolerances;
    this.peaks.set(sizes);
    this.newborn.set(sizes.map((size) => Number(size === -Infinity)));
    this.reference = sizes.reduce((least, size, i) => (size > absolute[i] ? Math.min(least, size) : least), Infinity);
    this.glimpsed = -Infinity;
  }

  /** Sets `allowed` from the size of each variable over a trial step. */
  measure(sizes: Float64Array): void {
    const { allowed, fieldOf, fieldSizes, peaks, newborn } = this;
    const { relative, absolute, bits } = this.settings.tolerances;
    const underflow = -this.settings.arithmetic.maxExponent - UNDERFLOW;
    fieldSizes.fill(-Infinity);
    let largest = this.glimpsed;
    for (let i = 0; i < sizes.length; i++) {
      fieldSizes[fieldOf[i]] = Math.max(fieldSizes[fieldOf[i]], sizes[i]);
      if (absolute[i] < Infinity) largest = Math.max(largest, sizes[i]);
    }
    const reference = this.reference < Infinity ? this.reference : largest;
    for (let i = 0; i < sizes.length; i++) {
      const share = Math.max(relative[i], -bits);
      const floor = floorUnder(Math.max(peaks[i], newborn[i] ? reference : -Infinity), share);
      allowed[i] = Math.max(
        Math.max(sizes[i], fieldSizes[fieldOf[i]] + FIELD_SHARE, floor) + relative[i],
        absolute[i],
        underflow,
      );
    }
  }

  /** To be called with the sizes over each step that Newton's iteration has solved. */
  note(sizes: Float64Array, accepted: boolean): void {
    const { peaks } = this;
    const { absolute } = this.settings.tolerances;
    const largest = (list: Float64Array): number =>
      list.reduce((most, size, i) => (absolute[i] < Infinity ? Math.max(most, size) : most), -Infinity);
    if (accepted) sizes.forEach((size, i) => (peaks[i] = Math.max(peaks[i], size)));
    if (this.reference < Infinity) return;
    // Once something has left zero it gives the scale. Until then, shorter trials must not lower the scale with them.
    const peak = largest(peaks);
    this.glimpsed = peak > -Infinity ? peak : Math.max(this.glimpsed, largest(sizes));
  }

  memory(): number[] {
    return [this.reference, this.glimpsed, ...this.peaks, ...this.newborn];
  }

  restore(memory: readonly number[]): void {
    const { length } = this.peaks;
    [this.reference, this.glimpsed] = memory;
    this.peaks.set(memory.slice(2, 2 + length));
    this.newborn.set(memory.slice(2 + length));
  }
}

/**
 * The error of a step's polynomial, taken as its last Legendre coefficient. `sizes` are those of degrees 1 and up.
 * What rounding may explain would not fall with a shorter step, so there the decay of the lower degrees is continued.
 */
export function truncation(sizes: Float64Array, rounding: number): number {
  const last = sizes.length - 1;
  if (last < 2) return sizes[last];
  const noise = Math.min(rounding, Math.max(sizes[last], sizes[last - 1]) + PLATEAU);
  let clear = last;
  while (clear >= 0 && !(sizes[clear] > noise)) clear--;
  if (clear < Math.min(2, last - 1)) return -Infinity;
  const lead = Math.max(sizes[0], sizes[1]);
  const continued = (k: number): number => sizes[k] + Math.min(0, (sizes[k] - lead) / k) * (last - k);
  // One coefficient may vanish by chance.
  if (clear === last) return last > 2 ? Math.max(sizes[last], continued(last - 1)) : sizes[last];
  return Math.min(continued(clear), noise, Math.max(sizes[last], sizes[last - 1]));
}
