import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { twoSum } from '../../arithmetic/horner.js';
import type { Clock } from '../../jet/clock.js';
import type { Point } from '../../jet/kernel.js';
import type { Recurrences } from '../../jet/recurrences.js';
import { ArithmeticError } from '../../support/errors.js';
import type { Constants } from '../constants.js';
import { roundingNoise } from '../control/noise.js';
import { faultAt, showTime, stalled, type Scene } from '../diagnosis.js';
import type { Vector } from '../field.js';
import { defectAt, pathOf } from '../piece.js';
import { Pulses, type Instant } from '../pulses/pulses.js';
import type { Settings } from '../settings.js';
import { Stall, type Departure, type Piece, type Stepper } from '../stepper.js';
import { recurrencesOf, withoutOutputs, type System } from '../system.js';
import { mayBeLast, underflowFault } from '../underflow.js';
import { Allowance, truncation } from './accuracy.js';
import { blocksOf, type Blocks } from './blocks.js';
import { Collocation, type Trial } from './collocation.js';
import { Interpolation, log2Markov, range } from '../radau-nodes.js';

// Lengths of steps, their ratios and all sizes are base-2 logarithms.
const SAFETY = Math.log2(0.85);
const MOST_GROWTH = 2;
/** Steps do not grow past where Newton's iteration gains this much in a round. */
const WANTED_CONVERGENCE = -2;
/** A relaxation's steps span many decades, so only a step this far under the longest marks a singularity. */
const SINGULAR_PART = 120;
/** A step that fails this near the end of the number range has overflowed. */
const NEAR_OVERFLOW = 15;

/**
 * Radau IIA collocation. The step is chosen so that the collocation polynomial meets the tolerance all along it.
 * That makes dense output and events as good as the ends of steps, and holds where stiffness lowers the order.
 */
export class ImplicitStepper<T> implements Stepper<T> {
  private readonly A: Arithmetic<T>;
  private readonly blocks: Blocks<T>;
  private readonly interpolation: Interpolation<T>;
  private readonly allowance: Allowance;
  private readonly collocation: Collocation<T>;
  private pulses: Pulses<T> | undefined;
  private readonly toSpectra: (out: Vector<T>, x: Vector<T>) => void;
  /** The Legendre coefficients over the trial step, in a block for each variable. */
  private readonly spectra: Vector<T>;
  private readonly sizes: Float64Array;
  private constants: Constants<T> | undefined;
  private recurrences!: Recurrences<T>;
  private here!: Point<T>;
  /** The value of each slot of the tape, here and at the start of the step that led here. */
  private slots: T[] = [];
  private slotsBefore: T[] = [];

  private wanted = -Infinity;
  private longest = -Infinity;
  /** The length that the last step's error asked for. */
  private fitting = -Infinity;

  constructor(
    private readonly stages: number,
    private readonly system: System,
    private readonly settings: Settings<T>,
    private readonly clock: Clock,
  ) {
    const A = (this.A = settings.arithmetic);
    const { variables } = system;
    this.blocks = blocksOf(A);
    this.interpolation = Interpolation.of(A, stages);
    this.allowance = new Allowance(variables, settings);
    this.collocation = new Collocation(system, A, stages, this.allowance, settings.step !== undefined);
    this.sizes = new Float64Array(stages);
    this.toSpectra = this.blocks.mixer(this.interpolation.spectrum);
    this.spectra = this.blocks.zeros(variables.length * stages);
  }

  start({ state, residue }: Point<T>, constants: Constants<T>, memory?: readonly number[]): void {
    const { A, clock, collocation, allowance } = this;
    if (constants !== this.constants) {
      for (const field of [collocation.rates, collocation.systems.jacobian]) field.setConstants(constants);
      if (!this.settings.step) this.pulses = Pulses.of(this.system.rates, this.system.variables, constants);
      this.recurrences = recurrencesOf(withoutOutputs(this.system), constants);
      this.constants = constants;
    }
    this.here = { state, residue };
    [this.wanted, this.longest, this.fitting] = memory ?? [-Infinity, -Infinity, -Infinity];
    if (memory) allowance.restore(memory.slice(3));
    else allowance.start(state.map((value) => A.log2Abs(value)));
    clock.rest();
    const slots = this.slotsAt(state);
    if (!slots) throw faultAt(this.scene(), this.recurrences.slot);
    this.slots = slots;
  }

  memory(): number[] {
    return [this.wanted, this.longest, this.fitting, ...this.allowance.memory()];
  }

  point(): Point<T> {
    return this.here;
  }

  value(index: number): T {
    return this.slots[this.recurrences.tape.values[index]];
  }

  release(): void {}

  step(): void {
    const { A, clock, settings, slots } = this;
    const { tape, scalars } = this.recurrences;
    const noise = roundingNoise(tape, A, scalars, (slot) => slots[slot]);
    if (!settings.step) return this.adapt(noise);
    clock.proposeEnd(clock.nextMultiple(settings.step));
    if (this.attempt(noise) < Infinity && this.arrive()) return;
    clock.rest();
    throw new Stall(
      'no-convergence',
      `Newton's iteration does not converge over the fixed step from t = ${showTime(clock.now())}. Shorten the step, or leave it free.`,
    );
  }

  piece(): Piece<T> {
    const { A, clock, slotsBefore } = this;
    const step = A.fromExact(clock.exactStep());
    const departure = (): Departure<T> => ({
      slopes: this.recurrences.tape.rates.map((slot) => A.mul(step, slotsBefore[slot])),
      errors: this.system.variables.map((_, i) => Math.max(this.truncation(i), this.rounding(i))),
    });
    return { ...this.polynomials(slotsBefore), departure };
  }

  private polynomials(start: readonly T[]): Piece<T> {
    const { clock, stages, spectra } = this;
    const state = this.system.variables.map((_, i) =>
      this.interpolation.polynomial(
        start[i],
        range(stages).map((k) => spectra[i * stages + k]),
      ),
    );
    return { start: clock.now(), end: clock.exactEnd(), unit: clock.exactStep(), state };
  }

  private adapt(noise: Float64Array): void {
    const { clock, stages, allowance, collocation } = this;
    const { maxStep, minStep } = this.settings;
    const first = this.wanted === -Infinity;
    let length = Math.min(first ? this.timeScale() : this.wanted, maxStep ? Q.log2Abs(maxStep) : Infinity);
    const shortest = minStep ? Q.log2Abs(minStep) : first ? length - 4 * SINGULAR_PART : this.longest - SINGULAR_PART;
    if (minStep) length = Math.max(length, shortest);
    for (let rejections = 0; length >= shortest; rejections++) {
      clock.log2Wanted = length;
      clock.propose();
      const taken = Q.log2Abs(clock.exactStep());
      const excess = this.attempt(noise);
      if (excess <= 0 && mayBeLast(this.system, clock)) this.checkRange();
      const accepted = excess <= 0 && this.arrive();
      if (excess < Infinity) allowance.note(collocation.sizes, accepted);
      if (accepted) {
        // A step that only lands says nothing of the next.
        if (clock.lands && rejections === 0) return;
        const fitting = taken - excess / stages;
        // Where the fitting length is falling, it is taken to fall as much again (Gustafsson's control).
        const trend = Math.max(-1, Math.min(0, Number.isFinite(this.fitting) ? fitting - this.fitting : 0));
        const growth =
          rejections > 0 ? 0 : Math.min(MOST_GROWTH, Math.max(-0.25, WANTED_CONVERGENCE - collocation.convergence));
        this.wanted = Math.min(fitting + trend + SAFETY, taken + growth);
        this.fitting = fitting < taken + 1 ? fitting : -Infinity;
        this.longest = Math.max(this.longest, taken);
        return;
      }
      if (this.blocks.log2Max(this.slots, 0, this.slots.length) > this.A.maxExponent - NEAR_OVERFLOW) break;
      // The error of a transient that a step leaps over does not fall with the step, so later cuts are deeper.
      const cut = excess > 0 && excess < Infinity ? excess / stages - SAFETY : 1;
      length = taken - Math.max(cut, Math.min(rejections, 4));
    }
    clock.rest();
    [this.wanted, this.longest] = [-Infinity, -Infinity];
    throw this.stall(length);
  }

  /** Solves the clock's trial step, and gives the bits by which its error is too large; Infinity if there is no solution. */
  private attempt(noise: Float64Array): number {
    const { A, clock, collocation, spectra } = this;
    const [start, step] = [clock.now(), clock.exactStep()].map((time) => A.fromExact(time));
    const times = [start, ...this.interpolation.nodes.map((node) => A.add(start, A.mul(node, step)))];
    const rateNoise = this.recurrences.tape.rates.map((slot) => noise[slot]);
    const trial = { point: this.here, step, log2Step: A.log2Abs(step), times, rateNoise, seed: clock.accepted };
    if (!collocation.solve(trial)) return Infinity;
    this.toSpectra(spectra, collocation.changes);
    const excess = this.allowance.allowed.reduce((most, allowed, i) => {
      const error = this.truncation(i);
      return error === -Infinity ? most : Math.max(most, error - allowed);
    }, -Infinity);
    return excess <= 0 && this.missesPulse(trial) ? Infinity : excess;
  }

  /** The error of a variable's polynomial over the trial step, and what rounding leaves in doubt. */
  private truncation(i: number): number {
    const { A, stages, spectra, sizes } = this;
    for (let k = 0; k < stages; k++) sizes[k] = A.log2Abs(spectra[i * stages + k]);
    return truncation(sizes, this.rounding(i));
  }

  private rounding(i: number): number {
    const { stages } = this;
    const own = this.blocks.log2Max(this.spectra, i * stages, stages) + Math.log2(4 * stages) - this.A.bits;
    return Math.max(this.collocation.noise[i], own);
  }

  /** Whether the polynomials miss the equations somewhere between the stages. */
  private missesPulse({ point, times }: Trial<T>): boolean {
    const { A, collocation, pulses, stages } = this;
    if (!pulses) return false;
    const atStage = (j: number): Instant<T> => ({
      time: times[j + 1],
      state: Array.from(collocation.stateAt(point, j)),
    });
    const sketch = [{ time: times[0], state: point.state }, atStage(collocation.middle), atStage(stages - 1)];
    let piece: Piece<T> | undefined;
    const polynomials = (): Piece<T> => (piece ??= this.polynomials(point.state));
    // A defect is an error of the slope.
    const slack = log2Markov(stages);
    const isMissed = (error: number, i: number): boolean =>
      error - slack > Math.max(this.allowance.allowed[i], this.rounding(i));
    return pulses
      .peaks(sketch, () => pathOf(A, polynomials()))
      .some((part) => {
        const defect = defectAt(A, polynomials(), collocation.rates, part);
        return defect !== undefined && collocation.response(defect).some(isMissed);
      });
  }

  /** Moves the point to the end of the trial step, if the equations have a value there. */
  private arrive(): boolean {
    const { A, stages, here, collocation } = this;
    const sums = here.state.map((value, i) =>
      twoSum(A, value, A.add(here.residue[i], collocation.changes[(i + 1) * stages - 1])),
    );
    const state = sums.map(([sum]) => sum);
    const slots = this.slotsAt(state);
    if (!slots) return false;
    [this.slotsBefore, this.slots, this.here] = [this.slots, slots, { state, residue: sums.map(([, error]) => error) }];
    return true;
  }

  private slotsAt(state: readonly T[]): T[] | undefined {
    const { A, clock, recurrences } = this;
    try {
      const slots = recurrences.values(state, () => A.fromExact(clock.exactEnd()));
      return this.blocks.log2Max(slots, 0, slots.length) < Infinity ? slots : undefined;
    } catch (error) {
      if (error instanceof ArithmeticError) return undefined;
      throw error;
    }
  }

  /** A part of the time in which the state changes by its own size, if that shows. */
  private timeScale(): number {
    const { A, slots, blocks } = this;
    const { rates } = this.recurrences.tape;
    const speed = rates.reduce((most, slot) => Math.max(most, A.log2Abs(slots[slot])), -Infinity);
    const scale = blocks.log2Max(slots, 0, rates.length) - speed - 3;
    return Math.min(Number.isFinite(scale) ? scale : 0, Q.log2Abs(this.clock.remaining()) + 1 / 16);
  }

  private stall(length: number): Stall {
    const { A, clock, collocation, here } = this;
    const scene = this.scene();
    // With no Jacobian there is no series either, and the diagnosis of that names the cause.
    if (!collocation.systems.jacobian.evaluate(A.fromExact(clock.now()), here.state, [])) return faultAt(scene, -1);
    return stalled(scene, length, this.settings.minStep !== undefined);
  }

  private checkRange(): void {
    const { A, clock, slots } = this;
    const fault = underflowFault(this.recurrences, A, (slot) => slots[slot], clock);
    if (!fault) return;
    clock.rest();
    throw fault;
  }

  private scene(): Scene<T> {
    const { tape, scalars } = this.recurrences;
    return {
      arithmetic: this.A,
      variables: this.system.variables,
      tape,
      scalars,
      state: this.here.state,
      clock: this.clock,
    };
  }
}
