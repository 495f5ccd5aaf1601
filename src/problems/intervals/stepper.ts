import type { EnclosingArithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { horner } from '../../arithmetic/horner.js';
import type { Constants } from '../../integrator/constants.js';
import { faultAt, showTime } from '../../integrator/diagnosis.js';
import type { Settings } from '../../integrator/settings.js';
import { sizeOf } from '../../integrator/sizes.js';
import { Stall, type Piece, type Stepper } from '../../integrator/stepper.js';
import type { System } from '../../integrator/system.js';
import type { Clock } from '../../jet/clock.js';
import type { Point } from '../../jet/kernel.js';
import { optimalOrder } from '../../jet/kernels.js';
import { ArithmeticError, InputError } from '../../support/errors.js';
import { ProvedSeries } from './series.js';

/** With no tolerance, as in exact rationals, the series must end by this order. */
const EXACT_ORDER = 64;
/** The most bits by which one trial's remainder changes the length of the next. */
const MOST_CHANGE = 4;
/** Bits by which a step stays under the longest that the last remainder suggests, so that few are tried twice. */
const MARGIN = 0.15;
/** A variable that starts as t^30 is all remainder on any first step, so after this many cuts a proved step stands. */
const MOST_CUTS = 16;
const MOST_TRIALS = 100;
/** Steps under 2^-this of the time covered mark a singularity, however many digits there are. */
const MOST_RESOLUTION_BITS = 160;

/** Moore's interval Taylor method. Each step carries its remainder, which also chooses the step's length. */
export class IntervalStepper<T> implements Stepper<T> {
  private readonly order: number;
  private series!: ProvedSeries<T>;
  private state: readonly T[] = [];
  /** Of every slot of the tape, at the point. */
  private values: readonly T[] = [];
  private trial!: Piece<T>;
  private log2Next = Infinity;

  constructor(
    private readonly A: EnclosingArithmetic<T>,
    private readonly system: System,
    private readonly settings: Settings<T>,
    private readonly clock: Clock,
  ) {
    if (settings.order === 1 && !settings.step)
      throw new InputError(
        'invalid-option',
        'a step cannot be chosen from a series of order 1. Give a fixed step too.',
      );
    const { least } = settings.tolerances;
    this.order = settings.order ?? (least === -Infinity ? EXACT_ORDER : optimalOrder(least));
  }

  start({ state }: Point<T>, constants: Constants<T>, memory?: readonly number[]): void {
    this.series = new ProvedSeries(this.A, this.system, constants);
    this.log2Next = memory?.length === 1 ? memory[0] : Infinity;
    this.clock.rest();
    this.moveTo(state.slice(), this.clock.now());
  }

  step(): void {
    const { A, clock, settings, order } = this;
    const start = clock.now();
    const isFixed = settings.step !== undefined && settings.order !== undefined;
    const limit = this.farthestEnd();
    const log2Limit = Q.log2Abs(Q.sub(limit, start));
    const log2Least = Math.min(this.log2Shortest(), log2Limit);
    let wanted = isFixed ? log2Limit : Math.min(Math.max(this.log2Next, log2Least), log2Limit);
    for (let trial = 0, cuts = 0; trial < MOST_TRIALS && wanted >= log2Least; trial++) {
      clock.log2Wanted = wanted;
      if (wanted < log2Limit) clock.propose();
      else clock.proposeEnd(limit);
      const [unit, end] = [clock.exactStep(), clock.exactEnd()];
      const state = this.series.over(this.state, start, unit, order);
      if (!state) {
        // Cuts deepen, so that a first trial that is many powers of ten too long is soon left behind.
        wanted -= 1 + trial / 2;
        continue;
      }
      const excess = isFixed ? 0 : this.log2Excess(state);
      if (excess > 0 && settings.tolerances.least === -Infinity) throw this.notExact();
      wanted += Math.max(-MOST_CHANGE, Math.min(-excess / (order + 1) - MARGIN, MOST_CHANGE));
      if (excess > 0 && cuts++ < MOST_CUTS) continue;
      this.moveTo(
        state.map((terms) => horner(A, terms, A.one)),
        end,
      );
      this.trial = { start, end, unit, state, outputs: [] };
      this.log2Next = wanted;
      return;
    }
    const fault = this.fault(this.state);
    if (fault.code !== 'overflow') throw fault;
    throw new Stall(
      'singular',
      `no step from t = ${showTime(start)} can be proved in ${A.name}: the solution is singular there, or the intervals ` +
        'have grown too wide. enclose keeps them far narrower.',
    );
  }

  point(): Point<T> {
    return { state: this.state, residue: this.state.map(() => this.A.zero) };
  }

  value(index: number): T {
    return this.values[this.series.tape.values[index]];
  }

  piece(): Piece<T> {
    return this.trial;
  }

  memory(): number[] {
    return [this.log2Next];
  }

  release(): void {}

  private moveTo(state: readonly T[], time: Q.Exact): void {
    try {
      this.values = this.series.slotsAbout(state, time);
    } catch (error) {
      if (!(error instanceof ArithmeticError) || error.code === 'irrational') throw error;
      throw this.fault(state);
    }
    this.state = state;
  }

  /** Why the equations have no series at a state. If they have one, it blames an overflow. */
  private fault(state: readonly T[]): Stall {
    const { A, clock, system } = this;
    const { tape, scalars, slot } = this.series.recurrences;
    clock.rest();
    return faultAt({ arithmetic: A, variables: system.variables, tape, scalars, state, clock }, slot);
  }

  private farthestEnd(): Q.Exact {
    const { clock, settings } = this;
    const step = settings.step ?? settings.maxStep;
    clock.proposeEnd(step ? clock.nextMultiple(step) : Q.add(clock.now(), clock.remaining()));
    return clock.exactEnd();
  }

  private log2Shortest(): number {
    const { A, clock, settings } = this;
    if (settings.minStep) return Q.log2Abs(settings.minStep);
    return Q.log2Abs(Q.sub(clock.now(), clock.epoch)) - Math.min(A.bits, MOST_RESOLUTION_BITS);
  }

  /** The bits by which the worst remainder passes its variable's tolerance. */
  private log2Excess(series: readonly T[][]): number {
    const { A, order } = this;
    const { relative, absolute } = this.settings.tolerances;
    return series.reduce((most, terms, i) => {
      const remainder = A.log2Abs(terms[order + 1]);
      const allowed = Math.max(sizeOf(A, terms.slice(0, -1)) + relative[i], absolute[i]);
      return remainder === -Infinity ? most : Math.max(most, remainder - allowed);
    }, -Infinity);
  }

  private notExact(): Stall {
    this.clock.rest();
    return new Stall(
      'not-exact',
      `the series at t = ${showTime(this.clock.now())} is not proved to end, so no step in ${this.A.name} is exact. ` +
        'Give it digits, or a tolerance, or a fixed step and order.',
    );
  }
}
