import { isReal, type Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { Clock } from '../jet/clock.js';
import type { Point } from '../jet/kernel.js';
import { ModelError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import type { Constants } from './constants.js';
import { showTime } from './diagnosis.js';
import { Drift, vanishingInvariants } from './drift.js';
import { branchesFor, EventStepper } from './events/event-stepper.js';
import type { Listener } from './events/firing.js';
import type { Problem } from './problem.js';
import { RegrowthWatch } from './regrowth.js';
import type { Settings } from './settings.js';
import { Stall, type Method, type Piece, type Stepper } from './stepper.js';
import { StiffnessWatch } from './stiffness.js';
import { systemOf } from './system.js';

/** Is shown the steps that it asks for. */
export interface Observer<T> {
  /** The steps that end at or past this time, times the direction, are shown, as are those that an event ends. -Infinity asks for all. */
  readonly due: number;
  onStep(piece: Piece<T>): void;
}

/** All that a flow's future depends on, besides its model and settings. */
export interface Snapshot<T> {
  readonly origin: Q.Exact;
  readonly elapsed: number;
  readonly epoch: Q.Exact;
  readonly steps: number;
  readonly point: Point<T>;
  readonly constants: Constants<T>;
  /** Without it the run goes on as accurately, but in other steps. */
  readonly memory?: readonly number[];
  /** Among the surfaces of its events and switches. */
  readonly standing: readonly number[];
  readonly invariants: readonly T[];
  readonly stoppedBy?: string;
  /** Of the watch on faint variables. */
  readonly faint?: readonly number[];
  /** Each under what it is about. */
  readonly notes: ReadonlyMap<string, Note>;
}

const LONG_BUDGET = 1_000_000;
const REGROWTH = 'regrowth';

/** A solution on its way through time: the one stepping loop, for every method and feature. */
export class Flow<T> {
  readonly clock: Clock;
  readonly arithmetic: Arithmetic<T>;
  drift: Drift<T>;
  /** Whether the clock's target, or an event that stops the run, has been reached. */
  arrived = true;

  private readonly stepper: Stepper<T>;
  private readonly events: EventStepper<T> | undefined;
  private given: Constants<T>;
  /** The step count at which the budget is spent. */
  private budget = 0;
  /** The step count at which to look at the budget, and for stiffness. */
  private review = 0;
  private readonly stiffness: StiffnessWatch<T>;
  private readonly regrowth: RegrowthWatch<T>;

  constructor(
    readonly problem: Problem<T>,
    readonly settings: Settings<T>,
    readonly method: Method,
  ) {
    const { model } = problem;
    const A = (this.arithmetic = settings.arithmetic);
    const system = systemOf(model);
    const [firstSwitch] = branchesFor(model, method, settings).switches;
    this.clock = new Clock(problem.start);
    this.given = problem.constants;
    this.stiffness = new StiffnessWatch(this);
    this.regrowth = new RegrowthWatch(this);
    this.drift = new Drift(A, []);
    if (model.events.length > 0 || firstSwitch) {
      const { place } = model.events[0] ?? firstSwitch;
      if (!isReal(A))
        throw new ModelError(
          'not-supported',
          `events and switches need real numbers, so they have no meaning in ${A.name}.`,
          place,
        );
      this.events = new EventStepper(problem, method, { ...settings, arithmetic: A }, this.clock);
    }
    this.stepper = this.events ?? method.create(system, settings, this.clock);
  }

  get constants(): Constants<T> {
    return this.events?.constants ?? this.given;
  }

  /** The event that ended the last step, if it stops the run. */
  get stoppedBy(): string | undefined {
    return this.events?.firings.stoppedBy;
  }

  /** What the user must know about the steps so far. */
  notes(): Map<string, Note> {
    const notes = new Map(this.events?.notes.byKey);
    return this.regrowth.note ? notes.set(REGROWTH, this.regrowth.note) : notes;
  }

  listen(listener: Listener<T> | undefined): void {
    if (this.events) this.events.firings.listener = listener;
  }

  /** Sets the state and the parameters at the present time. Invariants are measured from here. */
  start(point: Point<T> = this.problem.point, constants: Constants<T> = this.problem.constants): void {
    this.given = constants;
    this.stepper.start(point, constants);
    const { model } = this.problem;
    const zero = vanishingInvariants(model, constants, () => this.point().state, this.clock.now());
    const values = model.invariants.map((_, i) => (zero[i] ? this.arithmetic.zero : this.stepper.value(i)));
    this.drift = Drift.starting(this.arithmetic, values);
    this.regrowth.look();
  }

  point(): Point<T> {
    return this.stepper.point();
  }

  /** Sets the time to go to. With `renew` it is a new run, whose budget of steps is counted from here. */
  aim(target: Q.Exact, renew = true): void {
    this.clock.aim(target);
    this.arrived = Q.sign(this.clock.remaining()) === 0;
    if (!renew) return;
    this.budget = this.clock.accepted + this.settings.maxSteps;
    this.review = Math.min(this.budget, this.stiffness.begin());
    if (this.events) this.events.firings.stoppedBy = undefined;
  }

  /** Takes steps until it has arrived, or has taken `count`. A failure leaves it at the last good point. */
  advance(count: number, observer?: Observer<T>): void {
    const { clock, stepper, events, drift, regrowth } = this;
    const watching = drift.values.length > 0;
    for (let taken = 0; taken < count && !this.arrived; taken++) {
      if (clock.accepted >= this.review) this.takeStock();
      stepper.step();
      const isShown = observer && (clock.direction * clock.end >= observer.due || events?.isCut);
      const piece = isShown ? stepper.piece() : undefined;
      this.arrived = clock.lands;
      clock.accept();
      if (piece) observer?.onStep(piece);
      if (events) {
        events.complete();
        this.arrived ||= events.firings.stoppedBy !== undefined;
        if (!events.grounded) continue;
      }
      if (watching) drift.note(stepper);
      if (clock.accepted >= regrowth.due || this.arrived) regrowth.look(this.arrived);
    }
  }

  /** Whether the implicit method would take far fewer steps. */
  isStiff(): boolean {
    return this.stiffness.holdsSteps();
  }

  save(): Snapshot<T> {
    const { clock, constants, stepper } = this;
    const progress = { ...clock.save(), epoch: clock.epoch, steps: clock.accepted };
    return {
      ...progress,
      point: stepper.point(),
      constants,
      memory: stepper.memory(),
      standing: this.events?.standing() ?? [],
      invariants: this.drift.values.slice(),
      stoppedBy: this.stoppedBy,
      faint: this.regrowth.memory(),
      notes: this.notes(),
    };
  }

  restore(snapshot: Snapshot<T>): void {
    const { clock } = this;
    clock.restore(snapshot);
    [clock.epoch, clock.accepted, this.given] = [snapshot.epoch, snapshot.steps, snapshot.constants];
    const { point, constants, standing, memory } = snapshot;
    if (this.events) this.events.notes.byKey = new Map([...snapshot.notes].filter(([key]) => key !== REGROWTH));
    if (this.events) this.events.resume(point, constants, standing, memory);
    else this.stepper.start(point, constants, memory);
    this.drift = new Drift(this.arithmetic, snapshot.invariants.slice());
    if (this.events) this.events.firings.stoppedBy = snapshot.stoppedBy;
    this.regrowth.note = snapshot.notes.get(REGROWTH);
    this.regrowth.restore(snapshot.faint);
  }

  /** Gives the kernels back for other runs. The flow is not used again. */
  release(): void {
    this.stepper.release();
  }

  private takeStock(): void {
    this.foreseeFixedSteps();
    if (this.clock.accepted >= this.budget) throw this.stiffness.blame() ?? this.spent();
    this.review = Math.min(this.budget, this.stiffness.look(this.budget));
  }

  /** A fixed step tells at once whether the budget will last. A short budget is simply spent, which gives output. */
  private foreseeFixedSteps(): void {
    const { clock, settings } = this;
    const step = settings.step ?? settings.maxStep;
    const left = this.budget - clock.accepted;
    if (!step || left < LONG_BUDGET || this.problem.model.events.length > 0) return;
    const needed = Q.abs(Q.div(clock.remaining(), step));
    if (!(Q.toDouble(needed) > left + 1)) return;
    throw new Stall(
      'step-budget',
      `steps of ${showTime(step, 6)} need ${showTime(needed, 3)} more to reach t = ${showTime(Q.add(clock.now(), clock.remaining()))}, ` +
        `and the budget is ${settings.maxSteps}. Lengthen the step, or raise --max-steps or the option maxSteps.`,
    );
  }

  private spent(): Stall {
    const { clock, settings } = this;
    const target = Q.add(clock.now(), clock.remaining());
    return new Stall(
      'step-budget',
      `the budget of ${settings.maxSteps} steps is spent at t = ${showTime(clock.now())}, short of t = ${showTime(target)}. ` +
        'Raise it with --max-steps or the option maxSteps.',
    );
  }
}
