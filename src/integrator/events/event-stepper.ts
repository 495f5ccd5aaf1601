import { isReal, type RealArithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Clock } from '../../jet/clock.js';
import type { Point } from '../../jet/kernel.js';
import type { Model } from '../../model/model.js';
import type { Constants } from '../constants.js';
import { stateAt } from '../piece.js';
import type { Problem } from '../problem.js';
import type { Settings } from '../settings.js';
import { Stall, type Method, type Piece, type Stepper } from '../stepper.js';
import { systemOf, type System } from '../system.js';
import { Branches, type Branch, type Scope } from './branches.js';
import { StepCrossings } from './location/crossings.js';
import { EventNotes } from './event-notes.js';
import { Firings, type Firing } from './firing.js';
import { Jump } from './jump.js';
import { Sides, type Crossing } from './sides.js';
import { atPole, chatters } from './words.js';

/** Steppers that are kept for branches that the run may come back to. */
const KEPT = 8;

/**
 * The branches on which a method is to step a model. One that can take switches as they stand does so with fixed steps,
 * which are then the method's as published, and on a grid, where switches that read the state come at every node.
 */
export function branchesFor<T>(model: Model, method: Method, { step, arithmetic }: Settings<T>): Branches {
  const located: Scope['located'] = !method.piecewise ? 'all' : step ? 'outputs' : model.grid ? 'timed' : 'all';
  return Branches.of(systemOf(model), { located, cuts: isReal(arithmetic) });
}

/** Steps another method from event to event, and from one smooth branch of a piecewise system to the next. */
export class EventStepper<T> implements Stepper<T> {
  readonly firings: Firings<T>;
  readonly notes: EventNotes;
  /** Resets may change them. */
  constants: Constants<T>;

  private readonly A: RealArithmetic<T>;
  private readonly model: Model;
  private sides: Sides<T>;
  private readonly steppers = new Map<System, Stepper<T>>();
  private branch!: Branch;
  private inner!: Stepper<T>;
  private last!: Piece<T>;
  /** The end of a step that was cut short, and what is to be done there. */
  private cut: { state: readonly T[]; crossings: readonly Crossing[]; firings: readonly Firing<T>[] } | undefined;
  /** The state, while no stepper holds it because it has no value on the new branch. */
  private stranded: Point<T> | undefined;
  private direction = 0;
  private isFresh = true;

  constructor(
    { model, constants, jumps }: Problem<T>,
    private readonly method: Method,
    private readonly settings: Settings<T> & { arithmetic: RealArithmetic<T> },
    private readonly clock: Clock,
  ) {
    this.A = settings.arithmetic;
    this.model = model;
    this.firings = new Firings(model.events, jumps, clock, this.A.bits);
    this.notes = new EventNotes(model.events, clock);
    this.constants = constants;
    this.sides = this.sidesOn(branchesFor(model, method, settings));
  }

  /** Whether the values at the point exist. */
  get grounded(): boolean {
    return this.stranded === undefined;
  }

  /** Whether the trial step ends at a reset or a switch. */
  get isCut(): boolean {
    return this.cut !== undefined && this.cut.firings.length > 0;
  }

  start(point: Point<T>, constants: Constants<T>): void {
    this.constants = constants;
    this.sides.settle({ state: point.state, constants });
    this.orUnlocated(() => this.enter(point));
    this.sides.noteLying({ state: point.state, constants });
  }

  /** Where the run stands among the surfaces. The point does not tell this, since near a surface it is rounding noise. */
  standing(): number[] {
    return [this.direction, Number(this.grounded), ...this.sides.surfaces.flatMap((surface) => surface.memory())];
  }

  /** Starts where a run was saved. If that had other switches, their sides are found anew. */
  resume(point: Point<T>, constants: Constants<T>, standing: readonly number[], memory?: readonly number[]): void {
    const [direction = 0, grounded = 1, ...rest] = standing;
    const branches = this.notes.isUnlocated ? this.unlocated() : branchesFor(this.model, this.method, this.settings);
    if (branches !== this.sides.branches) this.sides = this.sidesOn(branches);
    const { surfaces } = this.sides;
    const fits = rest.length === surfaces.flatMap((surface) => surface.memory()).length;
    this.constants = constants;
    this.direction = direction;
    if (!fits) this.sides.settle({ state: point.state, constants });
    for (const surface of fits ? surfaces : surfaces.slice(0, this.sides.eventCount)) surface.restore(rest);
    if (grounded) this.enter(point, fits ? memory : undefined);
    else this.stranded = point;
  }

  memory(): number[] {
    return this.grounded ? this.inner.memory() : [];
  }

  point(): Point<T> {
    return this.stranded ?? this.inner.point();
  }

  value(index: number): T {
    return this.inner.value(index);
  }

  piece(): Piece<T> {
    return this.last;
  }

  release(): void {
    for (const stepper of this.steppers.values()) stepper.release();
  }

  step(): void {
    this.firings.stoppedBy = undefined;
    this.orUnlocated(() => this.endAtFirstAction(this.stepOnRightBranch()));
  }

  /** Passes the crossings of a trial step, and cuts it short at the first where something is to be done. */
  private endAtFirstAction(step: StepCrossings<T>): void {
    const { piece, until } = step;
    const crossings = step.crossings();
    const length = Q.sub(piece.end, piece.start);
    let passed = 0;
    const passTo = (s: number): void => {
      for (const surface of this.sides.surfaces) surface.pass((s - passed) * Math.abs(Q.toDouble(length)));
      passed = s;
    };
    while (crossings.length > 0) {
      const [first] = crossings;
      const together = ({ surface, s, spread }: Crossing): boolean =>
        surface !== first.surface && Q.log2Abs(Q.sub(s, first.s)) <= Math.max(first.spread, spread) + 1;
      const count = crossings.findIndex((other) => other !== first && !together(other));
      const group = crossings.splice(0, count < 0 ? crossings.length : count).sort((a, b) => a.surface - b.surface);
      const time = this.timeAt(first.s, length);
      const state = stateAt(this.A, piece, time);
      passTo(Q.toDouble(first.s));
      const firings = this.cross(group, time, state);
      if (firings.length === 0) continue;
      this.cut = { state, crossings: group, firings };
      this.last = { ...piece, end: time, leeway: step.leeway(first, time) };
      this.review(step, first.s);
      return this.clock.proposeEnd(time);
    }
    passTo(until ? Q.toDouble(until) : 1);
    this.review(step, until ?? Q.ONE);
    if (!until) return;
    const end = this.timeAt(until, length);
    const pole = step.scans.find((scan) => scan.endsAtPole && scan.until === until);
    if (pole) {
      this.retreat();
      throw atPole(this.model.events.at(pole.surface) ?? this.sides.switchOf(pole.surface), end);
    }
    this.cut = { state: stateAt(this.A, piece, end), crossings: [], firings: [] };
    this.last = { ...piece, end };
    this.clock.proposeEnd(end);
  }

  /** To be called once the clock has accepted the step. Carries out the resets and switches at its end. */
  complete(): void {
    const { cut, sides, firings } = this;
    if (!cut) return;
    this.cut = undefined;
    if (cut.firings.length === 0) return this.orUnlocated(() => this.enter(this.pointOf(cut.state)));
    this.stranded = this.pointOf(cut.state);
    const jump = new Jump(this.branch.system.variables, cut.state, this.constants, this.clock.now());
    firings.carryOut(sides, cut.crossings, cut.firings, jump);
    this.constants = jump.constants;
    try {
      this.orUnlocated(() => this.enter(this.pointOf(jump.state)));
    } catch (error) {
      // A run may be stopped just where its equations end.
      if (!(error instanceof Stall) || firings.stoppedBy === undefined) throw error;
    }
  }

  /** Takes a trial step, on another branch if the solution sets out into one. */
  private stepOnRightBranch(): StepCrossings<T> {
    const { A, clock, sides, settings } = this;
    const { surfaces } = sides;
    const { least } = settings.tolerances;
    if (this.stranded) this.enter(this.stranded);
    // A run that turns back from a surface does not cross it again.
    if (this.direction === -clock.direction) sides.noteLying({ state: this.point().state, constants: this.constants });
    this.direction = clock.direction;
    let limit: Q.Exact | undefined;
    for (const tried = new Set<System>(); ;) {
      tried.add(this.branch.system);
      if (limit) clock.shortOf(limit, () => this.inner.step(true));
      else this.inner.step();
      const piece = (this.last = this.inner.piece());
      const step = new StepCrossings(A, sides, this.branch, this.constants, piece, clock, least, this.isFresh);
      const { stray } = step;
      const shorter =
        stray || settings.step
          ? undefined
          : step.shorterEnd((surface) => this.firings.acts(surface), limit !== undefined);
      if (shorter) {
        limit = shorter;
        this.retreat();
        continue;
      }
      if (!stray) {
        for (const { surface, first } of step.scans) this.setOut(surface, first);
        this.isFresh = false;
        return step;
      }
      const here = { state: piece.state.map(([value]) => value), constants: this.constants };
      clock.rest();
      const before = sides.readings(here, this.branch);
      surfaces[stray.surface].side = stray.first;
      surfaces[stray.surface].onIt = true;
      sides.settle(here, before);
      this.enter(this.pointOf(here.state));
      if (tried.has(this.branch.system)) throw chatters(sides.switchOf(stray.surface), clock.now());
    }
  }

  /** Takes a surface's side from a step. If the step shows none, the run is still on the surface. */
  private setOut(index: number, side: number): void {
    const surface = this.sides.surfaces[index];
    if (surface.onIt && side !== 0) this.notes.leave(index, side);
    surface.onIt &&= side === 0 && surface.side !== 0;
    surface.side = side || surface.side;
  }

  /** Notes what a step leaves in doubt up to a part of it, and stops the run where an event's function has no value. */
  private review(step: StepCrossings<T>, until: Q.Exact): void {
    const fault = Q.compare(until, Q.ONE) === 0 && !this.cut ? step.along.faultAtEnd() : undefined;
    if (fault) {
      this.retreat();
      throw Object.assign(new Stall(fault.code, fault.reason), { message: fault.message, position: fault.position });
    }
    this.notes.review(step, this.sides, until);
  }

  /** Takes the point back to the start of the trial step. */
  private retreat(): void {
    this.clock.rest();
    this.enter(this.pointOf(this.last.state.map(([value]) => value)));
  }

  /** Where no smooth branch goes on, a method that can take the switches in the rates as they stand does so from then on. */
  private orUnlocated<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      const { sides, clock, constants } = this;
      const branches = error instanceof Stall && this.method.piecewise ? this.unlocated() : sides.branches;
      if (branches.switches.length === sides.branches.switches.length) throw error;
      const point = this.point();
      clock.rest();
      this.sides = this.sidesOn(branches);
      this.sides.settle({ state: point.state, constants });
      this.model.events.forEach((_, k) => this.sides.surfaces[k].restore(sides.surfaces[k].memory()));
      this.notes.stopLocating();
      this.enter(point);
      return work();
    }
  }

  private unlocated(): Branches {
    return Branches.of(systemOf(this.model), { located: 'outputs', cuts: true });
  }

  private sidesOn(branches: Branches): Sides<T> {
    return new Sides(this.A, systemOf(this.model), branches, this.clock);
  }

  private cross(group: readonly Crossing[], time: Q.Exact, state: readonly T[]): Firing<T>[] {
    try {
      return group.flatMap((crossing) => this.firings.cross(this.sides, crossing, time, state));
    } catch (error) {
      if (error instanceof Stall) this.retreat();
      throw error;
    }
  }

  /** The time at a part of the step, as short a number as the arithmetic's precision allows. */
  private timeAt(s: Q.Exact, length: Q.Exact): Q.Exact {
    const { A, last } = this;
    const time = Q.add(last.start, A.toExact(A.fromExact(Q.mul(s, length))));
    return Q.compare(s, Q.ONE) >= 0 || Q.sign(length) * Q.compare(time, last.end) > 0 ? last.end : time;
  }

  private pointOf(state: readonly T[]): Point<T> {
    return { state, residue: state.map(() => this.A.zero) };
  }

  private enter(point: Point<T>, memory?: readonly number[]): void {
    const { system } = (this.branch = this.sides.branch());
    const { steppers } = this;
    this.inner = steppers.get(system) ?? this.method.create(system, this.settings, this.clock);
    steppers.delete(system);
    steppers.set(system, this.inner);
    if (steppers.size > KEPT) {
      const [[oldest, stepper]] = steppers;
      stepper.release();
      steppers.delete(oldest);
    }
    this.isFresh = true;
    this.stranded = point;
    this.inner.start(point, this.constants, memory);
    this.stranded = undefined;
  }
}
