import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { horner } from '../../arithmetic/horner.js';
import type { Clock } from '../../jet/clock.js';
import { READINGS, type Kernel } from '../../jet/kernel.js';
import type { Tape } from '../../jet/tape.js';
import type { Tolerances } from '../settings.js';
import { roundingNoise } from './noise.js';
import { head, largestTerm, sizesOf } from './terms.js';

/** The error that the defect shows may be 2^SLACK times the tolerance, since both are estimates. */
const SLACK = 2;
/** A defect up to 2^NOISE_SLACK times the rounding noise of its rate is not truncation. */
const NOISE_SLACK = 2;
/** The noise that was found is trusted less by this many bits with each step, until it is found anew. */
const NOISE_DECAY = 1 / 16;
/** A variable that leaves a zero of high order is measured against 2^-BIRTH_MARGIN of what it is about to become. */
const BIRTH_MARGIN = 10;

/**
 * Checks a step after the fact. If the polynomial's slope misses the right-hand side by `d` at the end of a step `h`,
 * the local error is about `d h / (order + 1)`. This sees what no coefficient of the jet shows.
 * All numbers are base-2 logarithms.
 */
export class DefectCheck<T> {
  /** After a failed check: the bits by which the error is too large. */
  excess = 0;
  /** For each variable, the defect that rounding explains. */
  readonly noise: Float64Array;

  private readonly births = new Map<number, number>();
  private readonly spread: number;

  constructor(
    private readonly kernel: Kernel<T>,
    private readonly tape: Tape,
    private readonly arithmetic: Arithmetic<T>,
    private readonly scalars: readonly T[],
    private readonly order: number,
    private readonly tolerances: Tolerances,
  ) {
    this.noise = new Float64Array(tape.states).fill(-Infinity);
    this.spread = Math.log2(order + 1) + SLACK;
  }

  /** To be called with each new jet. */
  begin(): void {
    if (this.births.size > 0) this.births.clear();
  }

  /** Whether the attempted step, whose length is about `clock.log2Wanted`, is within the tolerances. */
  passes(clock: Clock): boolean {
    const { sizes, defects } = this.kernel;
    const { noise, spread } = this;
    const { relative, absolute, bits } = this.tolerances;
    const step = clock.log2Wanted;
    let suspect = this.tolerances.outputs !== undefined && this.outputsExcess(clock) > 0;
    for (let i = 0, at = 0; i < defects.length; i++, at += READINGS) {
      noise[i] -= NOISE_DECAY;
      const error = defects[i] + step - spread;
      const share = Math.max(relative[i], -bits);
      // The first test nearly always decides, so the processor guesses it right.
      if (error <= sizes[at] + share || defects[i] <= noise[i] || error <= absolute[i]) continue;
      if (!(error <= Math.max(sizes[at + 1] + step, sizes[at + 2] + 2 * step) + share)) suspect = true;
    }
    return !suspect || this.passesCloseLook(clock);
  }

  private passesCloseLook(clock: Clock): boolean {
    const { kernel, tape, order, births } = this;
    const { relative, absolute, bits } = this.tolerances;
    const step = clock.log2Wanted;
    const scales = Array.from(kernel.defects, (_, i) => {
      const at = READINGS * i;
      return Math.max(kernel.sizes[at], kernel.sizes[at + 1] + step, kernel.sizes[at + 2] + 2 * step);
    });
    const noise = roundingNoise(tape, this.arithmetic, this.scalars, (slot) => kernel.value(slot), scales);
    this.excess = this.outputsExcess(clock, noise);
    kernel.defects.forEach((defect, i) => {
      this.noise[i] = noise[tape.rates[i]] + NOISE_SLACK;
      const error = defect + step - this.spread;
      const share = Math.max(relative[i], -bits);
      if (defect <= this.noise[i] || error <= Math.max(scales[i] + share, absolute[i])) return;
      const sizes = sizesOf(kernel, i, order);
      // The slope is a sum of terms too, each with a rounding of its own.
      if (error <= largestTerm(sizes, step) - bits + NOISE_SLACK) return;
      let scale = largestTerm(sizes, step, head(sizes));
      if (scale === -Infinity) {
        if (!births.has(i)) births.set(i, Math.max(largestTerm(sizes, step), defect + step) - BIRTH_MARGIN);
        scale = births.get(i) as number;
      }
      this.excess = Math.max(this.excess, error - Math.max(scale + share, absolute[i]));
    });
    return this.excess <= 0;
  }

  /** An output has no equation, so its polynomial is held to its value at the end of the step. */
  private outputsExcess(clock: Clock, noise?: Float64Array): number {
    const { kernel, arithmetic: A, tape } = this;
    if (this.tolerances.outputs === undefined) return -Infinity;
    const share = Math.max(this.tolerances.outputs, -A.bits) + this.spread;
    const step = clock.log2Wanted;
    let s: T | undefined;
    let excess = -Infinity;
    tape.outputs.forEach((slot, k) => {
      if (slot < tape.states) return;
      s ??= A.fromExact(Q.div(clock.exactStep(), kernel.unit()));
      const gap = A.log2Abs(A.sub(horner(A, kernel.series(slot), s), kernel.value(slot)));
      if (gap === -Infinity || (noise && gap <= noise[slot] + NOISE_SLACK)) return;
      const at = READINGS * (tape.states + k);
      let scale = Math.max(kernel.sizes[at], kernel.sizes[at + 1] + step, kernel.sizes[at + 2] + 2 * step);
      if (noise) scale = largestTerm(sizesOf(kernel, slot, this.order - 1), step);
      if (noise && scale === -Infinity) {
        if (!this.births.has(slot)) this.births.set(slot, gap - BIRTH_MARGIN);
        scale = this.births.get(slot) as number;
      }
      excess = Math.max(excess, gap - scale - share);
    });
    return excess;
  }
}
