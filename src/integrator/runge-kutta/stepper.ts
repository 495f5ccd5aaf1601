import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Clock } from '../../jet/clock.js';
import type { Point } from '../../jet/kernel.js';
import type { Recurrences } from '../../jet/recurrences.js';
import { ifDefined } from '../../support/errors.js';
import type { Constants } from '../constants.js';
import { showTime } from '../diagnosis.js';
import { Branches } from '../events/branches.js';
import { Field, type Vector } from '../field.js';
import { defectAt, pathOf } from '../piece.js';
import { Pulses } from '../pulses/pulses.js';
import type { Settings } from '../settings.js';
import { Stall, type Departure, type Piece, type Stepper } from '../stepper.js';
import { recurrencesOf, type System } from '../system.js';
import { mayBeLast, NARROW_RANGE, underflowFault } from '../underflow.js';
import { interpolant } from './interpolant.js';
import { estimateOrder, type Tableau } from './tableaux.js';
import { vectorsOf, weightsOf, type Vectors, type Weights } from './vectors.js';

// Lengths of steps, and their ratios, are base-2 logarithms.
const SAFETY = Math.log2(0.9);
const MOST_CHANGE = Math.log2(5);
/** The last step's error has this share in the choice of the next, which calms steps that stability limits. */
const DAMPING = 0.2;
const LEAST_EXCESS = -13;
/**
 * With no absolute tolerance, no variable counts as smaller than this part of the largest. A formula of low order cannot
 * follow a variable that leaves zero, or one that is only rounding noise, to a relative tolerance.
 */
export const SMALLEST_SHARE = Math.log2(1e-3);
/** A jump in the equations takes a step as short as the tolerance. One shorter by this much more is a singularity. */
const SINGULAR_BITS = 24;
/** The defect of a sound step's polynomial may pass the tolerance by this much, since its slope is less accurate than its values. */
const DEFECT_SLACK = 5;
/** No stage, and no node of the polynomial, stands at this part of a step. */
const INSIDE = Q.ratio(5, 12);

interface Place<T> {
  readonly state: Vector<T>;
  readonly residue: Vector<T>;
  readonly rate: Vector<T>;
}

/** An explicit Runge-Kutta method, with fixed steps or with steps that its embedded formula chooses. */
export class RungeKuttaStepper<T> implements Stepper<T> {
  private readonly A: Arithmetic<T>;
  private readonly vectors: Vectors<T>;
  private readonly fields: Record<'rates' | 'values', Field<T>>;
  /** For each stage but the first: its weights, and how far its time is from the step's end. */
  private readonly stages: { weights: Weights<T>; back: T }[];
  private readonly weights: Weights<T>;
  private readonly errorWeights: Weights<T>;
  /** The rate at each stage, and last at the step's end. */
  private readonly rates: Vector<T>[];
  private readonly zeros: Vector<T>;
  private readonly scratch: Vector<T>;

  /** The point, and the start of the step that led to it. */
  private here: Place<T>;
  private other: Place<T>;
  private pulses: Pulses<T> | undefined;
  private readonly bend: Weights<T>;
  private readonly half: T;
  private constants!: Constants<T>;
  private recurrences: Recurrences<T> | undefined;
  private time: T;
  private values: T[] | undefined;

  private wanted = -Infinity;
  private longest = -Infinity;
  private lastExcess = 0;
  /** While the whole state is zero: the size of the largest state that a trial step has reached. */
  private glimpsed = -Infinity;

  constructor(
    private readonly tableau: Tableau,
    private readonly system: System,
    private readonly settings: Settings<T>,
    private readonly clock: Clock,
  ) {
    const A = (this.A = settings.arithmetic);
    const { variables, rates, values } = system;
    this.fields = { rates: new Field(rates, variables, A), values: new Field(values, variables, A) };
    this.vectors = vectorsOf(A, settings.tolerances);

    const error = settings.step ? [] : tableau.b.map((weight, j) => Q.sub(weight, tableau.embedded!.b[j]));
    const last = tableau.a[tableau.a.length - 1];
    // A last stage with the weights of the step is the rate at its end, which is computed anyway.
    const endsOnStage = tableau.b.every((weight, j) => Q.compare(weight, last[j] ?? Q.ZERO) === 0);
    const used = settings.step
      ? tableau.b.findLastIndex(({ num }) => num !== 0n) + 1
      : tableau.b.length - Number(endsOnStage);
    this.stages = tableau.a
      .slice(1, used)
      .map((row) => ({ weights: weightsOf(A, row), back: A.fromExact(row.reduce(Q.sub, Q.ONE)) }));
    [this.weights, this.errorWeights] = [weightsOf(A, tableau.b), weightsOf(A, error)];

    this.half = A.fromExact(Q.ratio(1, 2));
    this.bend = weightsOf(A, [Q.ratio(1, 8), Q.ratio(-1, 8)]);
    const vector = (): Vector<T> => this.vectors.from(variables.map(() => A.zero));
    this.rates = Array.from({ length: used + 1 }, vector);
    [this.zeros, this.scratch] = [vector(), vector()];
    [this.here, this.other] = [0, 1].map(() => ({ state: vector(), residue: vector(), rate: vector() }));
    this.time = A.zero;
  }

  start({ state, residue }: Point<T>, constants: Constants<T>, memory?: readonly number[]): void {
    const { vectors, clock, fields } = this;
    if (constants !== this.constants) {
      for (const field of Object.values(fields)) field.setConstants(constants);
      if (!this.settings.step) this.pulses = Pulses.of(this.system.rates, this.system.variables, constants);
      this.recurrences = undefined;
      this.constants = constants;
    }
    clock.rest();
    this.here = { state: vectors.from(state), residue: vectors.from(residue), rate: this.here.rate };
    [this.time, this.values] = [vectors.endOf(clock), undefined];
    [this.wanted, this.longest, this.lastExcess, this.glimpsed] = memory ?? [-Infinity, -Infinity, 0, -Infinity];
    if (!fields.rates.evaluate(this.time, this.here.state, this.here.rate)) throw this.fault('at');
  }

  memory(): number[] {
    return [this.wanted, this.longest, this.lastExcess, this.glimpsed];
  }

  point(): Point<T> {
    return { state: Array.from(this.here.state), residue: Array.from(this.here.residue) };
  }

  value(index: number): T {
    return (this.values ??= this.fields.values.at(this.time, this.here.state))[index];
  }

  release(): void {}

  step(isRetaken = false): void {
    const { clock, settings } = this;
    if (isRetaken) this.wanted = Q.log2Abs(clock.remaining()) + 1 / 16;
    if (settings.step) {
      clock.proposeEnd(clock.nextMultiple(settings.step));
      if (!this.attempt())
        throw this.fault('within the step from', ' The step may be too long for the method to be stable.');
    } else this.adapt();
    if (mayBeLast(this.system, clock)) this.checkRange();
    const { here } = this;
    this.here = this.other;
    this.other = here;
    this.time = this.vectors.endOf(clock);
    this.values = undefined;
  }

  piece(): Piece<T> {
    const { A, vectors, scratch } = this;
    const piece = this.polynomials(this.other, this.here);
    const departure = (): Departure<T> => {
      vectors.combine(scratch, this.zeros, A.fromExact(piece.unit), this.errorWeights, this.rates);
      // The estimate is of the end alone. Inside, the error is about the last term less its best fit of lower degree.
      const errors = piece.state.map((c, i) =>
        Math.max(A.log2Abs(scratch[i]), A.log2Abs(c[c.length - 1]) - 2 * (c.length - 2)),
      );
      return { slopes: piece.state.map((c) => c[1]), errors };
    };
    return { ...piece, departure };
  }

  /** The trial step, which leads from one place to the other. */
  private polynomials(from: Place<T>, to: Place<T>): Piece<T> {
    const { A, clock, vectors, fields, scratch } = this;
    const [step, end] = [vectors.stepOf(clock), vectors.endOf(clock)];
    const scaled = (rate: Vector<T>): T[] => Array.from(rate, (value) => A.mul(value, step));
    vectors.combine(scratch, this.zeros, step, this.weights, this.rates);
    const start = Array.from(from.state);
    const ends = { start, change: Array.from(scratch), startSlope: scaled(from.rate), endSlope: scaled(to.rate) };
    const state = interpolant(A, ends, this.tableau.order, (s, values) =>
      fields.rates.evaluate(A.sub(end, A.mul(A.sub(A.one, s), step)), values, scratch) ? scaled(scratch) : undefined,
    );
    return { start: clock.now(), end: clock.exactEnd(), unit: clock.exactStep(), state };
  }

  /** Takes the clock's trial step from `here` to `other`, and tells whether the equations had a value at each stage. */
  private attempt(): boolean {
    const { A, vectors, clock, here, other, rates, scratch, stages } = this;
    const field = this.fields.rates;
    const step = vectors.stepOf(clock);
    const end = vectors.endOf(clock);
    rates[0] = here.rate;
    rates[stages.length + 1] = other.rate;
    for (let j = 0; j < stages.length; j++) {
      vectors.combine(scratch, here.state, step, stages[j].weights, rates);
      if (!field.evaluate(A.sub(end, A.mul(stages[j].back, step)), scratch, rates[j + 1])) return false;
    }
    vectors.combine(other.residue, here.residue, step, this.weights, rates);
    vectors.accumulate(other.state, here.state, other.residue);
    return field.evaluate(end, other.state, other.rate);
  }

  private adapt(): void {
    const { clock, settings, vectors } = this;
    const { maxStep, minStep, tolerances } = settings;
    const power = estimateOrder(this.tableau);
    const norm = vectors.log2Norm(this.here.state);
    if (norm > -Infinity) this.glimpsed = -Infinity;
    if (this.wanted === -Infinity) this.wanted = this.timeScale(norm) + tolerances.least / power;
    let length = Math.min(this.wanted, maxStep ? Q.log2Abs(maxStep) : Infinity);
    const longest = this.longest > -Infinity ? this.longest : length;
    const shortest = minStep ? Q.log2Abs(minStep) : longest + Math.min(tolerances.least, -40) - SINGULAR_BITS;
    length = Math.max(length, shortest);
    for (let growth = MOST_CHANGE; ; growth = 0) {
      clock.log2Wanted = length;
      clock.propose();
      const taken = clock.lands ? Q.log2Abs(clock.exactStep()) : length;
      const hasValue = this.attempt();
      let excess = hasValue ? this.excess(norm) : Infinity;
      if (excess <= 0 && this.missesPulse(norm)) excess = Infinity;
      if (excess <= 0) {
        // A step that only lands says nothing of the next.
        if (clock.lands) return;
        const change = (DAMPING * this.lastExcess - (1 - 0.75 * DAMPING) * excess) / power;
        this.wanted = length + Math.min(growth, SAFETY + change);
        this.lastExcess = Math.max(excess, LEAST_EXCESS);
        this.longest = Math.max(this.longest, length);
        return;
      }
      length = taken + (excess < Infinity ? Math.max(-MOST_CHANGE, SAFETY - excess / power) : -MOST_CHANGE);
      if (length < shortest) throw hasValue ? this.singular() : this.fault('just after');
    }
  }

  private excess(norm: number): number {
    const { vectors, here, other, scratch } = this;
    const reached = vectors.log2Norm(other.state);
    if (norm === -Infinity) this.glimpsed = Math.max(this.glimpsed, reached);
    vectors.combine(scratch, this.zeros, vectors.stepOf(this.clock), this.errorWeights, this.rates);
    return reached < Infinity ? vectors.excess(scratch, here.state, other.state, this.floor(norm, reached)) : Infinity;
  }

  /** No variable counts as smaller than this. */
  private floor(norm: number, reached: number): number {
    return this.settings.hasAbsolute ? -Infinity : Math.max(norm, reached, this.glimpsed) + SMALLEST_SHARE;
  }

  /** Whether the trial step misses the equations somewhere between its stages. */
  private missesPulse(norm: number): boolean {
    const { A, clock, vectors, pulses, here, other, scratch } = this;
    if (!pulses) return false;
    const [step, end] = [vectors.stepOf(clock), vectors.endOf(clock)];
    const halfway = (a: T, b: T): T => A.add(a, A.mul(A.sub(b, a), this.half));
    for (let i = 0; i < scratch.length; i++) scratch[i] = halfway(here.state[i], other.state[i]);
    // The middle of Hermite's cubic.
    vectors.combine(scratch, scratch, step, this.bend, [here.rate, other.rate]);
    const sketch = [
      { time: this.time, state: here.state },
      { time: halfway(this.time, end), state: scratch },
      { time: end, state: other.state },
    ];
    let piece: Piece<T> | undefined;
    const polynomials = (): Piece<T> => (piece ??= this.polynomials(here, other));
    return pulses
      .peaks(sketch, () => pathOf(A, polynomials()))
      .some((part) => {
        // The polynomials meet the equations at the ends, so a pulse on an end shows inside.
        const defect = defectAt(A, polynomials(), this.fields.rates, Q.isInteger(part) ? INSIDE : part);
        if (!defect) return false;
        const reached = vectors.log2Norm(other.state);
        if (norm === -Infinity) this.glimpsed = Math.max(this.glimpsed, vectors.log2Norm(defect));
        return vectors.excess(defect, here.state, other.state, this.floor(norm, reached)) > DEFECT_SLACK;
      });
  }

  /** The time in which the state changes by its own size, if that shows, and is short of the run. */
  private timeScale(norm: number): number {
    const scale = norm - this.vectors.log2Norm(this.here.rate);
    return Math.min(Number.isFinite(scale) ? scale : 0, Q.log2Abs(this.clock.remaining()));
  }

  /** Refuses the trial step if an underflow has spoilt a rate. Only smooth equations have the tape that shows it. */
  private checkRange(): void {
    const { A, clock, system, constants } = this;
    if (A.maxExponent > NARROW_RANGE || Branches.of(system).switches.length > 0) return;
    const recurrences = (this.recurrences ??= recurrencesOf(system, constants));
    const slots = ifDefined(() => recurrences.values(Array.from(this.here.state), () => this.time));
    const fault = slots && underflowFault(recurrences, A, (slot) => slots[slot], clock);
    if (!fault) return;
    clock.rest();
    throw fault;
  }

  private fault(when: string, advice = ''): Stall {
    const cause = this.fields.rates.fault();
    this.clock.rest();
    const context = ` ${when} t = ${showTime(this.clock.now())}.${advice}`;
    const stall = new Stall(cause.code, cause.reason.replace(/\.$/, '') + context);
    const message = cause.message.replace(cause.reason, () => stall.reason);
    return Object.assign(stall, { message }, cause.position && { position: cause.position });
  }

  private singular(): Stall {
    const { clock } = this;
    clock.rest();
    const target = showTime(Q.add(clock.now(), clock.remaining()));
    const cause = this.settings.minStep
      ? 'the run needs a step under the shortest allowed'
      : 'the steps shrink to nothing';
    return new Stall(
      'singular',
      `${cause} near t = ${showTime(clock.now(), 8)}, so it cannot reach t = ${target}. ` +
        'The solution may be singular there, or a variable that is zero may need an absolute tolerance.',
    );
  }
}
