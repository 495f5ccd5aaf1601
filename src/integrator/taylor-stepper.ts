import * as Q from '../arithmetic/exact.js';
import type { Clock } from '../jet/clock.js';
import type { Kernel, Point } from '../jet/kernel.js';
import { leaseKernel, type Lease } from '../jet/kernels.js';
import type { Tape } from '../jet/tape.js';
import type { Constants } from './constants.js';
import { faultAt, type Scene } from './diagnosis.js';
import { pathOf } from './piece.js';
import { Pulses, SKETCH } from './pulses/pulses.js';
import type { Settings } from './settings.js';
import type { Piece, Stall, Stepper } from './stepper.js';
import { tapeOf, type System } from './system.js';
import { mayBeLast, underflowFault } from './underflow.js';

/** What the Taylor method's steppers share: a tape, and a kernel that holds the point. */
export abstract class TaylorStepper<T> implements Stepper<T> {
  protected tape!: Tape;
  protected scalars: readonly T[] = [];
  protected kernel!: Kernel<T>;
  /** The highest order of the kernel. */
  protected order = 0;

  private lease: Lease<T> | undefined;
  private constants: Constants<T> | undefined;
  private pulses: Pulses<T> | undefined;

  constructor(
    protected readonly system: System,
    protected readonly settings: Settings<T>,
    protected readonly clock: Clock,
  ) {}

  abstract start(point: Point<T>, constants: Constants<T>, memory?: readonly number[]): void;
  abstract step(): void;
  abstract memory(): number[];

  point(): Point<T> {
    return this.kernel.save();
  }

  value(index: number): T {
    return this.kernel.value(this.tape.values[index]);
  }

  piece(count?: number): Piece<T> {
    const { kernel, clock, tape } = this;
    const state = tape.rates.slice(0, count).map((_, i) => kernel.series(i));
    const outputs = tape.outputs.map((slot) => state[slot] ?? kernel.series(slot));
    const outputEnds = tape.outputs.map((slot) => kernel.value(slot));
    return { start: clock.now(), end: clock.exactEnd(), unit: kernel.unit(), state, outputs, outputEnds };
  }

  release(): void {
    this.lease?.release();
    this.lease = undefined;
  }

  /** Puts the point, at the clock's time, into a kernel of this order. */
  protected load(point: Point<T>, order: number, constants = this.constants as Constants<T>): void {
    const tape = constants === this.constants ? this.tape : tapeOf(this.system, constants.params);
    if (constants !== this.constants) {
      const { rates, variables } = this.system;
      this.scalars = constants.values(tape.scalars);
      // The step rule reads the series of every divisor and exponent, and keeps steps clear of their pulses.
      this.pulses = Pulses.of(rates, variables, constants, true);
    }
    this.constants = constants;
    if (!this.lease || tape !== this.tape || order !== this.order) {
      this.release();
      this.lease = leaseKernel(tape, this.settings.arithmetic, order);
      [this.tape, this.order, this.kernel] = [tape, order, this.lease.kernel];
    }
    this.clock.rest();
    this.kernel.load(this.scalars, point, this.clock);
    if (this.kernel.fault >= 0) throw faultAt(this.scene(point.state), this.kernel.fault);
  }

  protected expand(order: number): void {
    this.kernel.expand(order, this.clock);
    if (this.kernel.fault >= 0) throw this.faultInJet();
  }

  /** The parts inside the clock's trial step at which a pulse may stand that the jet does not show. */
  protected peaks(): Q.Exact[] {
    if (!this.pulses) return [];
    const path = pathOf(this.settings.arithmetic, this.piece());
    const parts = this.pulses.peaks(SKETCH.map(path), () => path);
    return parts.filter((part) => Q.sign(part) > 0 && Q.compare(part, Q.ONE) < 0);
  }

  protected get mayPulse(): boolean {
    return this.pulses !== undefined;
  }

  /** Refuses the attempted step if an underflow has spoilt a rate. */
  protected checkRange(): void {
    const { kernel, tape, scalars, clock } = this;
    if (!mayBeLast(this.system, clock)) return;
    const fault = underflowFault({ tape, scalars }, this.settings.arithmetic, (slot) => kernel.value(slot), clock);
    if (!fault) return;
    this.retreat();
    throw fault;
  }

  /** Takes the point back to that of the jet, and gives what a message needs. */
  protected retreat(): Scene<T> {
    this.clock.rest();
    this.kernel.attempt(this.clock);
    return this.scene(this.point().state);
  }

  private faultInJet(): Stall {
    const { fault } = this.kernel;
    return faultAt(this.scene(this.point().state), fault);
  }

  private scene(state: readonly T[]): Scene<T> {
    const { tape, scalars, settings, system, clock } = this;
    return { arithmetic: settings.arithmetic, variables: system.variables, tape, scalars, state, clock };
  }
}
