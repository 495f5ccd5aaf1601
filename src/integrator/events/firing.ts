/** What happens where a run crosses a surface: which events fire, and what they and the switches do to the state. */
import * as Q from '../../arithmetic/exact.js';
import type { Clock } from '../../jet/clock.js';
import type { ModelEvent } from '../../model/model.js';
import { InputError } from '../../support/errors.js';
import type { Jump, JumpRule } from './jump.js';
import type { Crossing, Sides } from './sides.js';
import { chatters, piledUp } from './words.js';

/** What is done at an event, besides its own resets. */
export interface Action<T> {
  readonly stop?: boolean;
  /** New values of state variables or parameters. */
  readonly changes?: ReadonlyMap<string, T>;
}

/** Is told of each event, with the state before any reset. */
export type Listener<T> = (event: ModelEvent, time: Q.Exact, state: readonly T[]) => Action<T> | undefined;

/** A crossing of a switch, or of an event in its direction. */
export interface Firing<T> extends Crossing, Action<T> {
  readonly event?: ModelEvent;
}

/** Whether an event fires when a run in this direction of time crosses to this side. */
export function firesOn(event: ModelEvent, side: number, direction: number): boolean {
  return event.direction !== (side * direction > 0 ? 'falling' : 'rising');
}

export class Firings<T> {
  listener: Listener<T> | undefined;
  /** The event that has ended the run. */
  stoppedBy: string | undefined;

  constructor(
    private readonly events: readonly ModelEvent[],
    private readonly jumps: JumpRule | undefined,
    private readonly clock: Clock,
    private readonly bits: number,
  ) {}

  /** Whether the model has something to do at a surface. */
  acts(surface: number): boolean {
    const event = this.events.at(surface);
    return !event || event.stop || event.resets.length > 0;
  }

  /** Notes a crossing, and gives it back if the step must end there. */
  cross(sides: Sides<T>, crossing: Crossing, time: Q.Exact, state: readonly T[]): Firing<T>[] {
    const { clock } = this;
    const surface = sides.surfaces[crossing.surface];
    const event = this.events.at(crossing.surface);
    if (event) surface.side = crossing.side;
    if (event && !firesOn(event, crossing.side, clock.direction)) return [];
    if (surface.pilesUp(this.bits))
      throw event ? piledUp(event, time) : chatters(sides.switchOf(crossing.surface), clock.now());
    if (!event) return [{ ...crossing, stop: false }];
    const action = this.listener?.(event, time, state);
    const stop = event.stop || action?.stop === true;
    return stop || event.resets.length > 0 || action?.changes
      ? [{ ...crossing, event, stop, changes: action?.changes }]
      : [];
  }

  /** Carries out the firings among the crossings of one instant, and finds the sides after them. */
  carryOut(sides: Sides<T>, crossings: readonly Crossing[], firings: readonly Firing<T>[], jump: Jump<T>): void {
    const { jumps } = this;
    // Each surface is met at a time of its own by a neighbouring solution, so derivatives cross them one by one.
    const rounds = jumps ? firings.toSorted((a, b) => Number(a.stop) - Number(b.stop)).map((one) => [one]) : [firings];
    for (const round of rounds) {
      const branch = sides.branch();
      const before = sides.readings(jump, branch);
      const output = sides.watched(branch).indexOf(round[0].surface);
      const shifts = jumps !== undefined && output >= 0 && this.stoppedBy === undefined;
      if (shifts) jump.reset(jumps.arrive(branch.system, output));
      for (const firing of round) this.fire(sides, firing, jump);
      const held = sides.surfaces.map(({ side }) => side);
      sides.settle(jump, before, crossings);
      if (round.every(({ event, surface }) => !event && !sides.branches.onCuts.has(sides.switchOf(surface))))
        this.fireJumped(sides, held, jump);
      if (shifts && this.stoppedBy === undefined) jump.reset(jumps.depart(sides.branch().system));
    }
  }

  /** Fires the events whose functions a switch has made jump from these sides to the others. */
  private fireJumped(sides: Sides<T>, held: readonly number[], jump: Jump<T>): void {
    const crossings = sides.surfaces
      .slice(0, this.events.length)
      .flatMap(({ side }, surface) =>
        side * held[surface] < 0 ? [{ surface, side, s: Q.ONE, spread: -Infinity, noise: -Infinity }] : [],
      );
    const firings = crossings.flatMap((crossing) => this.cross(sides, crossing, this.clock.now(), jump.state.slice()));
    if (firings.length === 0) return;
    const before = sides.readings(jump, sides.branch());
    for (const firing of firings) this.fire(sides, firing, jump);
    sides.settle(jump, before);
  }

  private fire(sides: Sides<T>, { event, surface, side, stop, changes }: Firing<T>, jump: Jump<T>): void {
    sides.surfaces[surface].side = side;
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
}
