import type { Clock } from '../../jet/clock.js';
import { READINGS, type Kernel } from '../../jet/kernel.js';
import type { Slot, Tape } from '../../jet/tape.js';
import { FREE_CHANGE, LAST_MARGIN, NOTHING, watchList, type Role } from '../../jet/watch.js';
import type { Tolerances } from '../settings.js';
import { CANCELLATION, head, largestTerm, rootTest, sizesOf, stepWithin, stepWithoutCancellation } from './terms.js';

/** A series that asks for a step this many bits under the previous one may only have a multiple zero, so it is read whole. */
const SUDDEN_DROP = 1.5;
/** Up to this order, terms that end within the tolerance cannot have grown much on the way. */
const SAFE_ORDER = 24;
/** Below this order, the last two terms are among the leading three. */
const LEAST_TRUSTED_ORDER = 5;

const ROLES: Record<Role, number> = { accurate: 0, convergent: 1, exponent: 2 };

/**
 * The default choice of step. Each series is measured against its own leading terms, so no unit or other variable matters.
 * All numbers are base-2 logarithms.
 */
export class StepRule {
  /** The previous step; -Infinity before the first. */
  previous = -Infinity;
  /** Whether the jet may be hiding something: the step is the first, or far longer than the last. */
  doubtful = true;
  /**
   * No output asks for a step under this. Events are found most quickly where their series converge, but are found in any
   * case, and a function with a flat zero would shrink the steps to nothing.
   */
  leastForOutputs = -Infinity;

  private readonly slots: Slot[];
  private readonly roles: Uint8Array;
  private readonly lasts: Int32Array;
  /** The share of a series' scale that its last terms may have. */
  private readonly shares: Float64Array;

  constructor(
    private readonly kernel: Kernel<unknown>,
    private readonly tape: Tape,
    private readonly order: number,
    private readonly tolerances: Tolerances,
  ) {
    const watched = watchList(tape);
    this.slots = watched.map(({ slot }) => slot);
    this.roles = new Uint8Array(watched.length);
    this.lasts = new Int32Array(watched.length);
    this.shares = new Float64Array(watched.length);
    watched.forEach(({ slot, role }, i) => {
      this.roles[i] = ROLES[role];
      this.lasts[i] = slot < tape.states ? order : order - 1;
      // Terms that halve with each order are those of a step of half the radius of convergence.
      this.shares[i] =
        role === 'convergent' ? LAST_MARGIN - this.lasts[i] : (tolerances.relative[i] ?? tolerances.least);
    });
    kernel.ordinaryStep?.shares.set(this.shares);
    this.retune();
  }

  /** To be called when the absolute tolerances have changed. */
  retune(): void {
    const { ordinaryStep } = this.kernel;
    ordinaryStep?.floors.fill(-Infinity).set(this.tolerances.absolute);
    ordinaryStep?.found.fill(-Infinity);
  }

  /** Sets the step that the clock is to propose. */
  choose(clock: Clock): void {
    const { ordinaryStep } = this.kernel;
    const ordinary = ordinaryStep ? ordinaryStep.found[0] : -Infinity;
    const known = this.previous > -Infinity && this.order >= LEAST_TRUSTED_ORDER;
    const isFree = this.tape.outputs.length === 0 || ordinary >= this.leastForOutputs;
    if (known && isFree && ordinary >= this.previous - SUDDEN_DROP) clock.log2Wanted = ordinary;
    else clock.log2Wanted = this.stepOfSeries(0, known ? this.previous - SUDDEN_DROP : Infinity);
  }

  /** Shortens another control's step, so that it passes no singularity and no pulse of which the variables show nothing. */
  heedIntermediates(clock: Clock): void {
    const first = this.tape.states + this.tape.outputs.length;
    clock.log2Wanted = Math.min(clock.log2Wanted, this.stepOfSeries(first, clock.log2Wanted));
  }

  private exponentStep(i: number): number {
    const { sizes } = this.kernel;
    const at = READINGS * i;
    const m = this.lasts[i];
    const change = Math.max(sizes[at] - 1, FREE_CHANGE);
    const low = Math.min(change - sizes[at + 1], (change - sizes[at + 2]) / 2);
    return Math.min(low, (change - sizes[at + 3]) * (1 / (m - 1)), (change - sizes[at + 4]) * (1 / m));
  }

  /** The step that the watched series from the `first` on allow. One that asks for a step under `alarm` is read whole. */
  private stepOfSeries(first: number, alarm: number): number {
    const { sizes } = this.kernel;
    const { roles, lasts, shares } = this;
    const { absolute } = this.tolerances;
    let step = Infinity;
    for (let i = first, at = READINGS * first; i < roles.length; i++, at += READINGS) {
      const m = lasts[i];
      if (roles[i] === ROLES.exponent) {
        step = Math.min(step, this.exponentStep(i));
        continue;
      }
      // A series with no tail may be a polynomial, or have a gap. The defect tells which.
      if (sizes[at + 3] === -Infinity && sizes[at + 4] === -Infinity) continue;
      const before = Math.max(sizes[at + 3], NOTHING);
      const last = Math.max(sizes[at + 4], NOTHING) + LAST_MARGIN;
      const share = shares[i];
      const x0 = sizes[at] + share;
      const x1 = sizes[at + 1] + share;
      const x2 = sizes[at + 2] + share;
      let own = Math.min(
        Math.max((x0 - before) * (1 / (m - 1)), (x1 - before) * (1 / (m - 2)), (x2 - before) * (1 / (m - 3))),
        Math.max((x0 - last) * (1 / m), (x1 - last) * (1 / (m - 1)), (x2 - last) * (1 / (m - 2))),
      );
      if (own >= step && m > 3) continue;
      const floor = i < absolute.length ? absolute[i] : -Infinity;
      const floored = Math.min((floor - before) * (1 / (m - 1)), (floor - last) * (1 / m));
      if (floored >= step) continue;
      if (!(Math.max(own, floored) >= alarm)) own = this.readWhole(i);
      const isOutput = i >= absolute.length && roles[i] === ROLES.accurate;
      step = Math.min(step, Math.max(own, isOutput ? this.leastForOutputs : floored));
    }
    return step;
  }

  /** Shortens the clock's wanted step, which must be finite, until no term is so large that its rounding matters. */
  guard(clock: Clock, allowed = CANCELLATION): void {
    this.doubtful = clock.log2Wanted > this.previous + 1;
    if (this.order <= SAFE_ORDER && !this.doubtful && !this.lacksTail()) return;
    const { kernel, tolerances, tape } = this;
    const followed = tape.states + (tolerances.outputs === undefined ? 0 : tape.outputs.length);
    for (let i = 0; i < followed; i++) {
      const step = clock.log2Wanted;
      if (!this.doubtful && this.fallsAtOnce(i, step)) continue;
      const sizes = sizesOf(kernel, this.slots[i], this.lasts[i]);
      if (i < tape.states && largestTerm(sizes, step) - tolerances.bits < tolerances.absolute[i]) continue;
      const spare = Math.max(0, tolerances.bits + (tolerances.relative[i] ?? tolerances.least));
      clock.log2Wanted = stepWithoutCancellation(sizes, step, allowed + spare);
    }
  }

  /** Whether no state variable has a last term, while some variable moves. */
  private lacksTail(): boolean {
    const { sizes } = this.kernel;
    for (let at = 0; at < READINGS * this.tape.states; at += READINGS)
      if (sizes[at + 3] > -Infinity || sizes[at + 4] > -Infinity) return false;
    return true;
  }

  /** Whether the terms of orders 3 and 4 are already under those before them, in a series that has a tail. */
  private fallsAtOnce(i: number, step: number): boolean {
    const { kernel } = this;
    const { sizes } = kernel;
    const at = READINGS * i;
    const early = Math.max(sizes[at + 1] + step, sizes[at + 2] + 2 * step);
    if (this.lasts[i] < 4 || (sizes[at + 3] === -Infinity && sizes[at + 4] === -Infinity)) return false;
    return Math.max(kernel.size(this.slots[i], 3) + 3 * step, kernel.size(this.slots[i], 4) + 4 * step) <= early;
  }

  private readWhole(i: number): number {
    const m = this.lasts[i];
    const share = this.shares[i];
    const sizes = sizesOf(this.kernel, this.slots[i], m);
    // A series that starts from a zero of high order has no scale yet. It is held well inside its radius here,
    // and the defect check gives it a scale.
    if (largestTerm(sizes, 0, Math.min(head(sizes), m - 2)) === -Infinity) return rootTest(sizes) + share / m;
    return stepWithin(sizes, [share, share - LAST_MARGIN]);
  }
}
