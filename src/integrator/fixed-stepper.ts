import * as Q from '../arithmetic/exact.js';
import type { Point } from '../jet/kernel.js';
import { optimalOrder } from '../jet/kernels.js';
import type { Constants } from './constants.js';
import type { DefectCheck } from './control/defect.js';
import { judgesOf } from './control/parts.js';
import { probesOf } from './control/probes.js';
import type { StepRule } from './control/step-rule.js';
import { largestTerm, rootTest, sizesOf } from './control/terms.js';
import { faultAhead, showTime } from './diagnosis.js';
import { Stall } from './stepper.js';
import { TaylorStepper } from './taylor-stepper.js';

const FIRST_ORDER = 8;
/** An exact series that has not ended by this order is taken not to end. */
const LONGEST_EXACT_SERIES = 64;
/** Bits that a fixed step may lose to cancellation. */
const LOSS = 8;

/** Orders go 8, 12, 16, 24, 32 and so on, so that few kernels are made. */
function nextOrder(order: number): number {
  return order + 2 ** Math.floor(Math.log2(order) - 1);
}

function previousOrder(order: number): number {
  return Math.max(FIRST_ORDER, order - 2 ** Math.floor(Math.log2(order - 1) - 1));
}

/**
 * The Taylor method with steps of a given length, and an order that rises until the terms fall under the tolerance.
 * With no tolerance, as in exact rationals, the series must end, and one step may then go all the way.
 */
export class FixedStepper<T> extends TaylorStepper<T> {
  /** The order to try first. */
  private next = FIRST_ORDER;
  private judges: { rule: StepRule; check: DefectCheck<T> } | undefined;
  private first = true;

  start(point: Point<T>, constants: Constants<T>, memory?: readonly number[]): void {
    this.next = this.settings.order ?? memory?.[0] ?? FIRST_ORDER;
    this.first = memory?.[1] !== 0;
    this.judges = undefined;
    this.load(point, this.next, constants);
  }

  memory(): number[] {
    return [this.next, Number(this.first)];
  }

  step(): void {
    this.find();
    this.checkRange();
  }

  private find(): void {
    const { clock, settings } = this;
    const end = this.end();
    const point = this.point();
    const exact = settings.tolerances.least === -Infinity;
    const highest = settings.order ?? (exact ? LONGEST_EXACT_SERIES : 6 * optimalOrder(settings.tolerances.least) + 64);
    for (let order = this.next; ; order = nextOrder(order)) {
      if (order !== this.order) {
        this.load(point, order);
        this.judges = undefined;
      }
      clock.proposeEnd(end);
      const length = Q.log2Abs(clock.exactStep());
      clock.log2Expected = length;
      this.expand(order);
      if (settings.order !== undefined && settings.step) return this.takeAsGiven(length);
      if (exact ? this.ends(end) : this.converges(end, length)) return;
      if (order >= highest) throw exact ? this.endless() : this.tooLong(length);
    }
  }

  /** The next whole multiple of the step, counted from the run's start. */
  private end(): Q.Exact {
    const { clock } = this;
    const step = this.settings.step ?? this.settings.maxStep;
    return step ? clock.nextMultiple(step) : Q.add(clock.now(), clock.remaining());
  }

  private takeAsGiven(length: number): void {
    if (this.order >= FIRST_ORDER && length > this.radius()) throw this.tooLong(length);
    this.attempt();
  }

  private attempt(): void {
    this.kernel.attempt(this.clock);
    const { fault } = this.kernel;
    if (fault >= 0) throw faultAhead(this.retreat(), fault);
  }

  /** Whether the step passes at its end, wherever a pulse may stand and, if asked, at other points inside. */
  private holds(end: Q.Exact, inside: boolean, passes: () => boolean): boolean {
    const { clock } = this;
    const now = clock.now();
    clock.proposeEnd(end);
    const parts = [...(inside ? probesOf(this.kernel) : []), ...this.peaks()];
    const times = [...parts.map((part) => Q.add(now, Q.mul(part, clock.exactStep()))), end];
    return times.every((time) => {
      clock.proposeEnd(time);
      clock.log2Wanted = Q.log2Abs(clock.exactStep());
      this.attempt();
      return passes();
    });
  }

  private ends(end: Q.Exact): boolean {
    const { kernel, tape, order } = this;
    const vanishes = (slot: number, n: number): boolean => kernel.size(slot, n) === -Infinity;
    const ended =
      tape.rates.every((_, i) => vanishes(i, order)) && tape.outputs.every((slot) => vanishes(slot, order - 1));
    this.next = order;
    return ended && this.holds(end, true, () => kernel.defects.every((defect) => defect === -Infinity));
  }

  private converges(end: Q.Exact, length: number): boolean {
    const { kernel, tape, order, clock, settings } = this;
    const { rule, check } = (this.judges ??= judgesOf({ ...settings, kernel, tape, scalars: this.scalars, order }));
    rule.previous = length + 1.5;
    rule.choose(clock);
    if (!(clock.log2Wanted >= length)) return false;
    const lower = previousOrder(order);
    // The lower order would allow a step shorter by this many bits, if the terms fall evenly.
    const price = -settings.tolerances.least * (1 / lower - 1 / order);
    this.next = clock.log2Wanted < Infinity && clock.log2Wanted - price > length + 0.5 ? lower : order;
    clock.log2Wanted = length;
    rule.guard(clock, LOSS);
    const safe = clock.log2Wanted;
    check.begin();
    check.noise.fill(-Infinity);
    const passed = this.holds(end, this.first, () => check.passes(clock));
    if (passed && safe < length && this.lostToCancellation(length) > LOSS) throw this.cancels(safe);
    if (passed) this.first = false;
    return passed;
  }

  /** The bits by which a variable's largest term passes both its leading terms and their sum, beyond those to spare. */
  private lostToCancellation(length: number): number {
    const { kernel, order, settings } = this;
    const { relative, absolute, bits } = settings.tolerances;
    return relative.reduce((most, tolerance, i) => {
      const sizes = sizesOf(kernel, i, order);
      const kept = Math.max(largestTerm(sizes, length, 1), settings.arithmetic.log2Abs(kernel.value(i)));
      const lost = largestTerm(sizes, length) - bits - Math.max(kept + Math.max(tolerance, -bits), absolute[i]);
      return lost > most ? lost : most;
    }, 0);
  }

  private radius(): number {
    const { kernel, tape, order } = this;
    const norms = Array.from({ length: order + 1 }, () => -Infinity);
    for (let i = 0; i < tape.states; i++)
      sizesOf(kernel, i, order).forEach((size, n) => (norms[n] = Math.max(norms[n], size)));
    return Math.max(rootTest(norms), rootTest(norms.slice(1)));
  }

  private tooLong(length: number): Stall {
    const radius = this.radius();
    const { clock } = this.retreat();
    const about = radius < length + 1 ? ` Its radius of convergence is about ${showTime(Q.fromLog2(radius), 2)}.` : '';
    return new Stall(
      'step-too-long',
      `the series at t = ${showTime(clock.now())} does not converge over the fixed step by order ${this.order}.${about} ` +
        'The solution may be singular there. Shorten the step, or leave it free.',
    );
  }

  private cancels(safe: number): Stall {
    const longest = showTime(Q.fromLog2(safe), 2);
    return new Stall(
      'step-too-long',
      `at t = ${showTime(this.retreat().clock.now())} the terms of the fixed step grow so large that they cancel the digits asked for. ` +
        `Keep the step under ${longest}, or use more digits with the same tolerance.`,
    );
  }

  private endless(): Stall {
    return new Stall(
      'not-exact',
      `the series at t = ${showTime(this.retreat().clock.now())} does not end by order ${this.order}, so no step in rational() is exact. ` +
        'Give it digits, or a tolerance, or a fixed step and order.',
    );
  }
}
