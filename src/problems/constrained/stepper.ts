/** Steps the ordinary equations of a constrained system by another method, and projects the state back when it drifts. */
import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import type { Constants } from '../../integrator/constants.js';
import { showTime } from '../../integrator/diagnosis.js';
import { widenSettings, type Settings } from '../../integrator/settings.js';
import { Stall, type Method, type Piece, type Stepper } from '../../integrator/stepper.js';
import type { System } from '../../integrator/system.js';
import type { Clock } from '../../jet/clock.js';
import type { Point } from '../../jet/kernel.js';
import { ModelError } from '../../support/errors.js';
import { describeMiss, Manifold } from './manifold.js';
import { Reduction } from './reduction.js';

/** The rounding noise of the relations changes along the way, so it is found anew after this many steps. */
const REFRESH = 32;
/** The order of elimination is chosen again once a pivot has lost this many bits. */
const PIVOT_DROP = 2;
/** A run that stalls with a pivot this many bits under its largest has met a singularity of the constraints. */
const SINGULAR_DROP = 12;
/** A state that is handed in may miss the constraints by this many bits over the tolerance. */
const RESTART_SLACK = 12;
/** With steps or interpolants that no tolerance governs, it has to keep only so many bits. */
const ROUGH_BITS = 8;

/** What the steppers of one run, one for each smooth branch, have in common. */
interface Shared {
  readonly method: Method;
  readonly count: number;
  /** log2 of each variable's largest size. */
  readonly peaks: number[];
  /** Of the stepper that was loaded last. */
  underlying?: Method['underlying'];
}

class ConstrainedStepper<T> implements Stepper<T> {
  private readonly A: Arithmetic<T>;
  private manifold!: Manifold<T>;
  private ordinary: System | undefined;
  private inner: Stepper<T> | undefined;
  /** log2 of the residual at which each relation has drifted. */
  private limits: number[] = [];
  /** log2 of each pivot's largest size since the order was last looked at, and since it was changed. */
  private pivots: number[] = [];
  private highest: number[] = [];
  private unchecked = 0;

  constructor(
    private readonly system: System,
    private readonly settings: Settings<T>,
    private readonly clock: Clock,
    private readonly shared: Shared,
  ) {
    this.A = settings.arithmetic;
  }

  /** The unknowns of the point are only guesses: they jump when a reset or a switch changes the forces. */
  start(point: Point<T>, constants: Constants<T>, memory?: readonly number[]): void {
    const { A, settings, shared } = this;
    if (this.manifold?.constants !== constants) this.manifold = new Manifold(this.reduction(), constants);
    const { manifold } = this;
    const { variables, stages, differential } = manifold.reduction;
    const time = this.clock.now();
    const rough = settings.step !== undefined || !shared.method.dense;
    const loosest = Math.max(...settings.tolerances.relative, -A.bits);
    const slack = A.bits + (rough ? -ROUGH_BITS : Math.min(loosest + RESTART_SLACK, -2));
    const { absolute } = settings.tolerances;
    const pad = (values: readonly T[]): T[] => variables.map((_, j) => values[j] ?? A.zero);
    let state = pad(point.state);
    for (const stage of stages) {
      const algebraic = stage.columns.filter((j) => j >= differential);
      if (manifold.miss(stage, state, time, 0)) state = manifold.settle(stage, state, time, algebraic);
      manifold.scales = Array.from(absolute, (floor, j) => Math.max(shared.peaks[j] ?? -Infinity, floor - loosest));
      const miss = manifold.miss(stage, state, time, slack);
      manifold.scales = [];
      if (miss)
        throw new Stall(
          'inconsistent',
          `the state that is set at t = ${showTime(time)} is inconsistent: ${describeMiss(A, miss)}. ` +
            'A reset or a switch must leave the constraints and their derivatives met.',
          miss.relation.place,
        );
      if (manifold.miss(stage, state, time, 0)) state = manifold.settle(stage, state, time, stage.columns);
    }
    this.load(state, { state: pad(point.state), residue: pad(point.residue) }, memory);
  }

  step(isRetaken?: boolean): void {
    if (this.hasDrifted()) this.project();
    this.unchecked++;
    try {
      this.stepper.step(isRetaken);
    } catch (error) {
      if (!(error instanceof Stall) || !['singular', 'division-by-zero'].includes(error.code)) throw error;
      const fallen = this.pivotSizes().some((size, k) => size < this.highest[k] - SINGULAR_DROP);
      throw fallen ? this.singular(`near t = ${showTime(this.clock.now(), 12)}`) : error;
    }
  }

  point(): Point<T> {
    const { state, residue } = this.stepper.point();
    const { length } = this.system.variables;
    return { state: state.slice(0, length), residue: residue.slice(0, length) };
  }

  value(index: number): T {
    return this.stepper.value(index);
  }

  piece(): Piece<T> {
    const { A, shared } = this;
    const piece = this.stepper.piece();
    this.point().state.forEach((value, j) => {
      shared.peaks[j] = Math.max(shared.peaks[j] ?? -Infinity, A.log2Abs(value), A.log2Abs(piece.state[j][0]));
    });
    return { ...piece, state: piece.state.slice(0, this.system.variables.length) };
  }

  memory(): number[] {
    return this.stepper.memory();
  }

  release(): void {
    this.inner?.release();
  }

  private get stepper(): Stepper<T> {
    return this.inner as Stepper<T>;
  }

  private reduction(): Reduction {
    try {
      return Reduction.of(this.system, this.shared.count);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      throw new Stall(error.code, `after the switch at t = ${showTime(this.clock.now())}, ${error.reason}`);
    }
  }

  private singular(when: string): Stall {
    const { manifold } = this;
    return new Stall('singular-constraints', manifold.describeSingular(when), manifold.reduction.relations[0].place);
  }

  private pivotSizes(): number[] {
    const first = this.system.values.length + this.limits.length;
    return this.manifold.reduction.last.map((_, k) => this.A.log2Abs(this.stepper.value(first + k)));
  }

  private hasDrifted(): boolean {
    const { A, limits, pivots, highest, stepper } = this;
    if (this.unchecked === 0) return false;
    let at = this.system.values.length;
    let drifted = this.unchecked >= REFRESH;
    for (const limit of limits) if (A.log2Abs(stepper.value(at++)) > limit) drifted = true;
    for (let k = 0; k < pivots.length; k++) {
      const size = A.log2Abs(stepper.value(at++));
      if (size < pivots[k] - PIVOT_DROP) drifted = true;
      pivots[k] = Math.max(pivots[k], size);
      highest[k] = Math.max(highest[k], size);
    }
    return drifted;
  }

  private project(): void {
    const { manifold, stepper } = this;
    const [before, time] = [stepper.point(), this.clock.now()];
    let { state } = before;
    for (const stage of manifold.reduction.stages)
      if (manifold.miss(stage, state, time, -1)) state = manifold.settle(stage, state, time, stage.columns);
    this.load(state, before, stepper.memory());
  }

  /** Hands a state on the constraints to the stepper of an order of elimination that suits it. */
  private load(state: readonly T[], before: Point<T>, memory?: readonly number[]): void {
    const { A, manifold, clock } = this;
    const { reduction } = manifold;
    const time = clock.now();
    const order = manifold.pivotOrder(state, time);
    if (!order) throw this.singular(`at t = ${showTime(time)}`);
    const ordinary = reduction.ordinary(this.system, order);
    const changed = ordinary !== this.ordinary;
    if (changed) {
      this.release();
      this.ordinary = ordinary;
      this.inner = this.shared.method.create(ordinary, widenSettings(this.settings, state.length), clock);
    }
    const residue = before.residue.map((value, j) => (state[j] === before.state[j] ? value : A.zero));
    this.stepper.start({ state, residue }, manifold.constants, memory);
    this.limits = reduction.stages.flatMap((stage) => manifold.read(stage, state, time).noise());
    this.pivots = this.pivotSizes();
    if (changed) this.highest = [...this.pivots];
    this.unchecked = 0;
    this.shared.underlying = () => ({ system: ordinary, state: this.stepper.point().state });
  }
}

/** The method for one run of a system whose last `count` variables are unknowns, with the constraints as their rates. */
export function constrained(method: Method, count: number): Method {
  const shared: Shared = { method, count, peaks: [] };
  return {
    ...method,
    piecewise: false,
    underlying: () => (shared.underlying as NonNullable<Shared['underlying']>)(),
    create: (system, settings, clock) => new ConstrainedStepper(system, settings, clock, shared),
  };
}
