import { isReal, type RealArithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Clock } from '../../jet/clock.js';
import type { Point } from '../../jet/kernel.js';
import type { Model, ModelEvent } from '../../model/model.js';
import { InputError } from '../../support/errors.js';
import type { Note } from '../../support/notes.js';
import type { Constants } from '../constants.js';
import { stateAt } from '../piece.js';
import type { Problem } from '../problem.js';
import type { Settings } from '../settings.js';
import { Stall, type Method, type Piece, type Stepper } from '../stepper.js';
import { systemOf, type System } from '../system.js';
import { Branches, type Branch, type Scope } from './branches.js';
import { StepCrossings } from './crossings.js';
import { Jump, type JumpRule } from './jump.js';
import { Sides, type Crossing } from './sides.js';
import { chatters, eventAtStart, eventNearEnd, notLocated, piledUp, uncertain } from './words.js';

/** What is done at an event, besides its own resets. */
export interface Action<T> {
  readonly stop?: boolean;
  /** New values of state variables or parameters. */
  readonly changes?: ReadonlyMap<string, T>;
}

/** Is told of each event, with the state before any reset. */
export type Listener<T> = (event: ModelEvent, time: Q.Exact, state: readonly T[]) => Action<T> | undefined;

/** A crossing of a switch, or of an event in its direction. */
interface Firing<T> extends Crossing, Action<T> {
  readonly event?: ModelEvent;
}

/** Steppers that are kept for branches that the run may come back to. */
const KEPT = 8;
const NOT_LOCATED = 'switches-not-located';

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
  listener: Listener<T> | undefined;
  /** The event that has ended the run. */
  stoppedBy: string | undefined;
  /** Resets may change them. */
  constants: Constants<T>;
  /** At most one of each kind for each surface. */
  notes = new Map<string, Note>();

  private readonly A: RealArithmetic<T>;
  private readonly events: readonly ModelEvent[];
  private readonly jumps: JumpRule | undefined;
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

  constructor(
    { model, constants, jumps }: Problem<T>,
    private readonly method: Method,
    private readonly settings: Settings<T> & { arithmetic: RealArithmetic<T> },
    private readonly clock: Clock,
  ) {
    this.A = settings.arithmetic;
    this.model = model;
    this.events = model.events;
    this.jumps = jumps;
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
    const branches = this.notes.has(NOT_LOCATED)
      ? this.unlocated()
      : branchesFor(this.model, this.method, this.settings);
    if (branches !== this.sides.branches) this.sides = this.sidesOn(branches);
    const { surfaces } = this.sides;
    const fits = rest.length === surfaces.flatMap((surface) => surface.memory()).length;
    this.constants = constants;
    this.direction = direction;
    if (!fits) this.sides.settle({ state: point.state, constants });
    for (const surface of fits ? surfaces : surfaces.slice(0, this.events.length)) surface.restore(rest);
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
    this.stoppedBy = undefined;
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
      const firings = group.flatMap((crossing) => this.cross(crossing, time, state));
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
    this.cut = { state: stateAt(this.A, piece, end), crossings: [], firings: [] };
    this.last = { ...piece, end };
    this.clock.proposeEnd(end);
  }

  /** To be called once the clock has accepted the step. Carries out the resets and switches at its end. */
  complete(): void {
    const { cut, sides, jumps } = this;
    if (!cut) return;
    this.cut = undefined;
    if (cut.firings.length === 0) return this.orUnlocated(() => this.enter(this.pointOf(cut.state)));
    this.stranded = this.pointOf(cut.state);
    const jump = new Jump(this.branch.system.variables, cut.state, this.constants, this.clock.now());
    // Each surface is met at a time of its own by a neighbouring solution, so derivatives cross them one by one.
    const rounds = jumps
      ? cut.firings.toSorted((a, b) => Number(a.stop) - Number(b.stop)).map((one) => [one])
      : [cut.firings];
    for (const firings of rounds) {
      const branch = sides.branch();
      const before = sides.readings(jump, branch);
      const output = sides.watched(branch).indexOf(firings[0].surface);
      const shifts = jumps !== undefined && output >= 0 && this.stoppedBy === undefined;
      if (shifts) jump.reset(jumps.arrive(branch.system, output));
      for (const firing of firings) this.fire(firing, jump);
      const held = sides.surfaces.map(({ side }) => side);
      sides.settle(jump, before, cut.crossings);
      if (firings.every(({ event, surface }) => !event && !sides.branches.onCuts.has(sides.switchOf(surface))))
        this.fireJumped(held, jump);
      if (shifts && this.stoppedBy === undefined) jump.reset(jumps.depart(sides.branch().system));
    }
    this.constants = jump.constants;
    try {
      this.orUnlocated(() => this.enter(this.pointOf(jump.state)));
    } catch (error) {
      // A run may be stopped just where its equations end.
      if (!(error instanceof Stall) || this.stoppedBy === undefined) throw error;
    }
  }

  /** Fires the events whose functions a switch has made jump from these sides to the others. */
  private fireJumped(held: readonly number[], jump: Jump<T>): void {
    const { sides } = this;
    const crossings = sides.surfaces
      .slice(0, this.events.length)
      .flatMap(({ side }, surface) =>
        side * held[surface] < 0 ? [{ surface, side, s: Q.ONE, spread: -Infinity, noise: -Infinity }] : [],
      );
    const firings = crossings.flatMap((crossing) => this.cross(crossing, this.clock.now(), jump.state.slice()));
    if (firings.length === 0) return;
    const before = sides.readings(jump, sides.branch());
    for (const firing of firings) this.fire(firing, jump);
    sides.settle(jump, before);
  }

  private fire({ event, surface, side, stop, changes }: Firing<T>, jump: Jump<T>): void {
    this.sides.surfaces[surface].side = side;
    if (!event) return;
    jump.reset(event.resets);
    if (stop) this.stoppedBy ??= event.name;
    if (!changes) return;
    jump.assign(changes);
    for (const name of this.jumps ? changes.keys() : []) {
      const resets = this.jumps?.forget(name);
      if (!resets)
        throw new InputError(
          'not-supported',
          `sensitivities cannot follow a callback that sets ${name}. Reset it in the event itself.`,
        );
      jump.reset(resets);
    }
  }

  /** Takes a trial step, on another branch if the solution sets out into one. */
  private stepOnRightBranch(): StepCrossings<T> {
    const { A, clock, sides, settings } = this;
    const { surfaces } = sides;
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
      const step = new StepCrossings(A, sides, this.branch, this.constants, piece, clock, settings.tolerances.least);
      const { stray } = step;
      const shorter = stray || settings.step ? undefined : step.shorterEnd((surface) => this.acts(surface));
      if (shorter) {
        limit = shorter;
        this.retreat();
        continue;
      }
      if (!stray) {
        for (const { surface, first } of step.scans) this.setOut(surface, first);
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
    const { clock } = this;
    const surface = this.sides.surfaces[index];
    const event = this.events.at(index);
    if (event && surface.onIt && side !== 0 && clock.accepted === 0 && this.firesOn(event, side))
      this.tell(index, eventAtStart(event, clock.now()));
    surface.onIt &&= side === 0 && surface.side !== 0;
    surface.side = side || surface.side;
  }

  /** Whether the model has something to do at a surface. */
  private acts(surface: number): boolean {
    const event = this.events.at(surface);
    return !event || event.stop || event.resets.length > 0;
  }

  /** Whether an event fires when the run crosses to this side. */
  private firesOn({ direction }: ModelEvent, side: number): boolean {
    return direction !== (side * this.clock.direction > 0 ? 'falling' : 'rising');
  }

  /** Notes what a step leaves in doubt up to a part of it, and stops the run where an event's function has no value. */
  private review(step: StepCrossings<T>, until: Q.Exact): void {
    const { clock, sides } = this;
    const isWhole = Q.compare(until, Q.ONE) === 0;
    const fault = isWhole && !this.cut ? step.along.faultAtEnd() : undefined;
    if (fault) {
      this.retreat();
      throw Object.assign(new Stall(fault.code, fault.reason), { message: fault.message, position: fault.position });
    }
    for (const scan of step.scans) {
      const event = this.events.at(scan.surface);
      const doubt = event || sides.isAbrupt(scan.surface) ? step.doubtOf(scan, until) : undefined;
      if (doubt) this.tell(scan.surface, uncertain(event ?? sides.switchOf(scan.surface), doubt.time, doubt.log2Width));
      if (!event) continue;
      if (this.notes.size > 0) this.notes.delete(`event-near-end ${scan.surface}`);
      const side = isWhole && clock.lands ? step.imminentSide(scan) : 0;
      if (side !== 0 && this.firesOn(event, side)) this.tell(scan.surface, eventNearEnd(event, step.piece.end));
    }
  }

  private tell(surface: number, note: Note): void {
    const key = `${note.code} ${surface}`;
    if (!this.notes.has(key)) this.notes.set(key, note);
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
      this.events.forEach((_, k) => this.sides.surfaces[k].restore(sides.surfaces[k].memory()));
      this.notes.set(NOT_LOCATED, notLocated(clock.now()));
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

  /** Notes a crossing, and gives it back if the step must end there. */
  private cross(crossing: Crossing, time: Q.Exact, state: readonly T[]): Firing<T>[] {
    const surface = this.sides.surfaces[crossing.surface];
    const event = this.events[crossing.surface] as ModelEvent | undefined;
    if (event) surface.side = crossing.side;
    if (event && !this.firesOn(event, crossing.side)) return [];
    if (surface.pilesUp(this.A.bits)) {
      this.retreat();
      throw event ? piledUp(event, time) : chatters(this.sides.switchOf(crossing.surface), this.clock.now());
    }
    if (!event) return [{ ...crossing, stop: false }];
    const action = this.listener?.(event, time, state);
    const stop = event.stop || action?.stop === true;
    return stop || event.resets.length > 0 || action?.changes
      ? [{ ...crossing, event, stop, changes: action?.changes }]
      : [];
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
    this.stranded = point;
    this.inner.start(point, this.constants, memory);
    this.stranded = undefined;
  }
}
