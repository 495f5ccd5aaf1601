import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { float64 } from '../../arithmetic/float64.js';
import type { Point } from '../../jet/kernel.js';
import { ArithmeticError } from '../../support/errors.js';
import { Field, type Vector } from '../field.js';
import type { System } from '../system.js';
import type { Allowance } from './accuracy.js';
import { blocksOf, type Blocks } from './blocks.js';
import { Interpolation } from '../radau-nodes.js';
import { ShiftedSystems } from './shifted-systems.js';
import { tableauOf } from './tableau.js';

// Sizes, and rates of convergence, are base-2 logarithms.
/** What the iteration leaves adds up over the steps, so it gets only this part of the tolerance. */
const NEWTON_SHARE = -6;
/** An iteration that gains less than this has stalled. */
const STALLED = -0.7;
/** If it gains less than this, the Jacobian is taken anew in the middle of the step. */
const SLOW = -5;
/** The Jacobian is renewed up to so often in a step that cannot be shortened. */
const EAGER_RENEWALS = 40;
/** Rounding errors get phases that are multiples of this angle, which never line up. */
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
const PHASES = 61;
const LONG_EXPONENT = 2 ** 16;

/** A trial step. */
export interface Trial<T> {
  readonly point: Point<T>;
  readonly step: T;
  readonly log2Step: number;
  /** The start, then the time of each stage. */
  readonly times: readonly T[];
  /** The rounding error of each rate at the start. */
  readonly rateNoise: ArrayLike<number>;
  /** Differs from step to step. */
  readonly seed: number;
}

/** Solves for the stages of a Radau IIA step, `Z = h a f(y + Z)`, by Newton's iteration with a frozen Jacobian. */
export class Collocation<T> {
  readonly rates: Field<T>;
  readonly systems: ShiftedSystems<T>;
  /** The change of each variable up to each stage. */
  readonly changes: Vector<T>;
  /** Each variable's size over the step, and the part of it that rounding leaves in doubt. */
  readonly sizes: Float64Array;
  readonly noise: Float64Array;
  /** The mean gain of the last step's iterations. */
  convergence = -Infinity;
  /** The stage that is nearest to the middle of a step. */
  readonly middle: number;

  private readonly blocks: Blocks<T>;
  private readonly mix: Record<'a' | 'split' | 'join', (out: Vector<T>, x: Vector<T>) => void>;
  private readonly work: Record<'state' | 'rate' | 'slopes' | 'residuals' | 'sides', Vector<T>>;
  private readonly phases: T[];

  constructor(
    system: System,
    private readonly A: Arithmetic<T>,
    private readonly stages: number,
    private readonly allowance: Allowance,
    private readonly fixed: boolean,
  ) {
    const { a, split, join, shifts } = tableauOf(A, stages);
    const { length } = system.variables;
    const { zeros, mixer } = (this.blocks = blocksOf(A));
    this.rates = new Field(system.rates, system.variables, A);
    this.systems = new ShiftedSystems(system, A, shifts);
    this.mix = { a: mixer(a), split: mixer(split), join: mixer(join) };
    const [state, rate, slopes, residuals, sides] = [1, 1, stages, stages, shifts.length].map((width) =>
      zeros(length * width),
    );
    this.work = { state, rate, slopes, residuals, sides };
    this.changes = zeros(length * stages);
    [this.sizes, this.noise] = [new Float64Array(length), new Float64Array(length)];
    this.phases = Array.from({ length: PHASES }, (_, k) => A.fromExact(Q.fromDouble(Math.cos(k * k * GOLDEN_ANGLE))));
    this.middle = Interpolation.of(A, stages).nodes.findIndex((node) => A.log2Abs(node) >= -1);
  }

  /** The state at a stage, until the next call. */
  stateAt({ state, residue }: Point<T>, stage: number): Vector<T> {
    const { A, changes, stages, work } = this;
    for (let i = 0; i < state.length; i++)
      work.state[i] = A.add(state[i], A.add(residue[i], changes[i * stages + stage]));
    return work.state;
  }

  /** The size of the error that a defect over the trial step leaves in each variable. A stiff one damps it. */
  response(defect: readonly T[]): number[] {
    const { sides } = this.work;
    const width = sides.length / defect.length;
    for (let k = 0; k < sides.length; k++) sides[k] = k % 2 ? this.A.zero : defect[Math.floor(k / width)];
    this.systems.solve(sides);
    return defect.map((_, i) => this.blocks.log2Max(sides, i * width, width));
  }

  /** Tells whether the iteration has converged. */
  solve(trial: Trial<T>): boolean {
    try {
      return this.iterate(trial, false) || (this.fixed && this.iterate(trial, true));
    } catch (error) {
      if (error instanceof ArithmeticError && error.code === 'division-by-zero') return false;
      throw error;
    }
  }

  /** If `eager`, each of the first rounds has a Jacobian of its own. */
  private iterate(trial: Trial<T>, eager: boolean): boolean {
    const { A, systems, middle } = this;
    const { point, times, step } = trial;
    (this.changes as T[]).fill(A.zero);
    if (!systems.factorise(times[0], point.state, step)) return false;
    this.spreadNoise(trial);
    let [before, doubtBefore, gains, counted, stalls, pauses] = [Infinity, Infinity, 0, 0, 0, 0];
    let renewals = eager ? EAGER_RENEWALS : 1;
    for (let round = 0; round < 2 * A.bits + 20; round++) {
      if (!this.improve(trial)) return false;
      const [size, doubt] = this.judge(point);
      if (!(doubt < Infinity)) return false;
      const [gain, clearGain] = [size - before, doubt - doubtBefore];
      [before, doubtBefore] = [size, doubt];
      // The first round finds the whole change, so the second one's gain flatters.
      if (round > 1 && doubt > 0 && clearGain > -Infinity) [gains, counted] = [gains + clearGain, counted + 1];
      this.convergence = counted > 0 ? gains / counted : -Infinity;
      if (size <= 0 || (round > 1 && gain > -Infinity && gain < STALLED && size + gain + 2 <= 0)) return true;
      if (doubt <= 0) {
        // A correction with half of a variable's digits is taken for noise only if it persists.
        if (gain > STALLED && (size < A.bits / 2 || ++pauses > 2)) return true;
      } else if ((eager || clearGain > SLOW) && renewals > 0) {
        renewals--;
        if (!systems.factorise(times[middle + 1], this.stateAt(point, middle), step)) return false;
        this.spreadNoise(trial);
        [before, doubtBefore, gains, counted] = [Infinity, Infinity, 0, 0];
      } else if (clearGain > (eager ? 0 : STALLED) && ++stalls > 2) return false;
    }
    return false;
  }

  /** One round of the iteration, which leaves its corrections in `residuals`. */
  private improve({ point, times, step }: Trial<T>): boolean {
    const { A, changes, stages, mix } = this;
    const { rate, slopes, residuals, sides } = this.work;
    for (let j = 0; j < stages; j++) {
      if (!this.rates.evaluate(times[j + 1], this.stateAt(point, j), rate)) return false;
      for (let i = 0; i < rate.length; i++) slopes[i * stages + j] = A.mul(step, rate[i]);
    }
    mix.a(residuals, slopes);
    for (let k = 0; k < changes.length; k++) residuals[k] = A.sub(residuals[k], changes[k]);
    mix.split(sides, residuals);
    this.systems.solve(sides);
    mix.join(residuals, sides);
    for (let k = 0; k < changes.length; k++) changes[k] = A.add(changes[k], residuals[k]);
    return true;
  }

  /** By how much the largest correction passes its allowance, and by how much it passes the noise as well. */
  private judge({ state }: Point<T>): [number, number] {
    const { A, blocks, sizes, noise, stages, allowance } = this;
    const rounding = Math.log2(4 * stages) - A.bits;
    for (let i = 0; i < sizes.length; i++)
      sizes[i] = Math.max(A.log2Abs(state[i]), blocks.log2Max(this.changes, i * stages, stages));
    allowance.measure(sizes);
    let [size, doubt] = [-Infinity, -Infinity];
    for (let i = 0; i < sizes.length; i++) {
      const correction = blocks.log2Max(this.work.residuals, i * stages, stages);
      if (correction === -Infinity) continue;
      const allowed = Math.max(allowance.allowed[i] + NEWTON_SHARE, sizes[i] - A.bits - 2);
      size = Math.max(size, correction - allowed);
      doubt = Math.max(doubt, correction - Math.max(allowed, noise[i], sizes[i] + rounding));
    }
    return [size, doubt];
  }

  /** What the rates' rounding errors do to the stages: they add up in slow variables, and are damped in stiff ones. */
  private spreadNoise({ rateNoise, log2Step, seed }: Trial<T>): void {
    const { A, noise, phases } = this;
    const { sides } = this.work;
    const width = sides.length / noise.length;
    for (let i = 0, phase = seed % PHASES; i < noise.length; i++, phase = (phase + (i % 7)) % PHASES) {
      const size = powerOfTwo(A, rateNoise[i] + log2Step);
      for (let k = 0; k < width; k++) sides[i * width + k] = A.mul(size, phases[(phase = (phase + 1) % PHASES)]);
    }
    this.systems.solve(sides);
    for (let i = 0; i < noise.length; i++)
      noise[i] = this.blocks.log2Max(sides, i * width, width) + Math.log2(2 * this.stages);
  }
}

function powerOfTwo<T>(A: Arithmetic<T>, exponent: number): T {
  if ((A as unknown) === float64) return (2 ** exponent) as T;
  if (!Number.isFinite(exponent)) return A.zero;
  const whole = Math.round(exponent);
  // The far tail of an exponential is too small to be written as a ratio.
  return Math.abs(whole) < LONG_EXPONENT ? A.fromExact(Q.dyadic(1n, whole)) : A.pow(A.fromInteger(2), Q.ratio(whole));
}
