/** Where the solutions of a closed window meet their surface, and how they go on after a reset. */
import * as Q from '../../arithmetic/exact.js';
import type { Expression } from '../../model/expression.js';
import { maySwitch, required, tooWide, UnprovedStep } from '../failure.js';
import { variationalNames } from '../field.js';
import * as B from '../numbers/bounds.js';
import type { Bounds } from '../numbers/bounds.js';
import type { AffineSet } from '../set/affine-set.js';
import { breakIn } from '../set/mean-value.js';
import { named, rangesOver } from '../setup/ranges.js';
import { ifDefined } from '../../support/errors.js';
import { UNKNOWN, type Surface } from './surface.js';
import type { Window } from './watcher.js';

/** The state of all solutions from the end of a window on. */
export interface Departure {
  readonly set: AffineSet;
  /** Holds each from its reset to the end of the window. */
  readonly box: Bounds[];
  /** For each surface, bounds with the signs that its function may have. */
  readonly levels: Bounds[];
}

const PICARD_ROUNDS = 12;

/**
 * By the mean value theorem, a solution that is at x at the time of the set crosses `-g(x)/speed` later, and has then
 * moved by that time times its rates, for some speed and rates that it has within the window.
 */
export class Crossing {
  readonly surface: Surface;
  /** Holds the stepper's time at which each solution crosses. */
  readonly time: Bounds;
  /** Holds the stepper's variables there, before any reset. */
  readonly box: Bounds[];
  /** Holds them throughout the window, as if there were no reset. */
  readonly during: Bounds[];

  private readonly times: Bounds;
  private readonly set: AffineSet;
  private readonly setTime: Bounds;
  private readonly unknowns: Map<string, Bounds>;

  constructor(private readonly window: Window) {
    const { surface, parts } = window;
    const { variables, rates } = surface.scene.moving;
    const central = parts[parts.length >> 1];
    [this.surface, this.set, this.setTime] = [surface, central.set, B.exactly(B.middle(central.times))];
    const times = (this.times = B.between(window.from, window.to));
    const during = (this.during = parts.map(({ sweep }) => sweep.box).reduce(B.hullOfBoxes));
    const speed = parts.map((part) => part.speed).reduce(B.hull);
    const quick = parts.map(({ sweep }) => sweep.rates).reduce(B.hullOfBoxes);
    const precise = ifDefined(() => this.ranges(rates, during, times)) ?? quick;
    this.unknowns = new Map(variables.map((name, i) => [UNKNOWN.rate(name), B.common(quick[i], precise[i])]));
    this.unknowns.set(UNKNOWN.speed, speed);

    const landed = ifDefined(() => surface.landing.ranges(this.set, surface.setting(this.setTime, this.unknowns)));
    this.time = landed ? B.common(times, B.sum(this.setTime, landed[0])) : times;
    this.box = landed ? during.map((side, i) => B.common(side, landed[i + 1])) : during;
    const [final] = ifDefined(() => this.ranges([surface.speed], this.box, this.time)) ?? [speed];
    this.unknowns.set(UNKNOWN.finalSpeed, B.common(speed, final));
  }

  /** The derivatives of the time and then of each variable, by rows, with respect to the start of each coordinate. */
  derivative(afterResets: boolean): Bounds[][] {
    const { surface, box, time } = this;
    const { equations, moving, coordinates, bits } = surface.scene;
    let variables = named(coordinates, this.whole(box));
    if (moving.variables.length === equations.variables.length) {
      const entries = this.window.parts.map(({ sweep }) => sweep.derivative().flat()).reduce(B.hullOfBoxes);
      variables = new Map([...variables, ...named(variationalNames(equations), entries)]);
    }
    const ranges = { ...surface.setting(time, this.unknowns), variables };
    const rows = afterResets ? surface.arrivalAfterResets() : surface.arrival;
    return rows.map((row) => required(ifDefined(() => rangesOver(row, ranges, bits))));
  }

  afterResets(): Bounds[] {
    const { surface, box } = this;
    if (surface.event.resets.length === 0) return box;
    const { equations, moving } = surface.scene;
    const { reset } = surface.maps();
    const [sides, setting] = [this.whole(box), surface.setting(this.time, this.unknowns)];
    const needsMargin = moving.variables.length > equations.variables.length && breakIn(reset.roots);
    const rows = this.smoothly(() => (needsMargin ? reset.around(sides, setting) : reset.over(sides, setting)));
    return rows.map(({ value }) => value);
  }

  /** Resets each solution at its own time, and takes them all to the end of the window. */
  depart(surfaces: readonly Surface[], direction: number): Departure {
    const { surface, set, setTime, unknowns } = this;
    const { departure } = surface.maps();
    const { box, rates } = this.smoothly(() => this.picard(this.afterResets(), direction));
    this.checkBranch(box);
    const later = surface.scene.moving.variables.map((name, i) => [UNKNOWN.laterRate(name), rates[i]] as const);
    const wait = [UNKNOWN.wait, B.difference(B.exactly(this.window.to), setTime)] as const;
    const rows = this.smoothly(() => departure.rows(set, surface.setting(setTime, [...unknowns, ...later, wait])));
    const levels = surfaces.map((other) => this.levelAfter(other, box, direction));
    return { set: required(set.map(rows, surface.scene.bits)), box, levels };
  }

  private smoothly<Result>(work: () => Result): Result {
    const result = ifDefined(work);
    if (result) return result;
    const { name, place } = this.surface.event;
    throw new UnprovedStep('domain', `the reset of ${name}, or the equations after it, may not be smooth`, place);
  }

  /** A box that Picard's operator maps into itself holds every solution from `start` for the length of the window. */
  private picard(start: readonly Bounds[], direction: number): { box: Bounds[]; rates: Bounds[] } {
    const { surface, times } = this;
    const span = B.between(Q.ZERO, Q.mul(Q.ratio(2 * direction), B.radius(times)));
    let box = [...start];
    for (let round = 0; round < PICARD_ROUNDS + start.length; round++) {
      const rows = surface.maps().rates.over(this.whole(box), surface.setting(times));
      const image = start.map((side, i) => B.sum(side, B.product(span, rows[i].value)));
      if (image.every((side, i) => B.contains(box[i], side))) return { box: image, rates: rows.map((r) => r.value) };
      box = image.map((side, i) =>
        B.contains(box[i], side) ? box[i] : B.around(B.middle(side), Q.mul(Q.ratio(9, 8), B.radius(side))),
      );
    }
    throw tooWide();
  }

  /** The stepper follows one branch of piecewise equations, so a reset must not leave it. */
  private checkBranch(box: readonly Bounds[]): void {
    for (const guard of this.surface.scene.equations.guards ?? []) {
      const [before, after] = [this.box, box].map((sides) => this.signOver(guard, sides));
      if (before === 0 || before !== after) throw maySwitch(guard.place);
    }
  }

  /** Each solution must stay clear of the surface, or be moving away from it or through it the unwanted way. */
  private levelAfter(other: Surface, box: readonly Bounds[], direction: number): Bounds {
    const level = ifDefined(() => other.level.over(this.whole(box), other.setting(this.times))[0].value);
    if (level && B.signOf(level) !== 0) return level;
    const slope = level ? this.signOver(other.speed, box) : 0;
    if (slope !== 0 && this.surface.leavesOn(other)) return B.between(Q.ZERO, Q.ratio(slope * direction));
    if (level && slope !== 0 && !other.wants(slope)) return level;
    const reason = `the event ${other.event.name} cannot be ruled out just after the reset of ${this.surface.event.name}`;
    throw new UnprovedStep('event-undecided', reason, other.event.place);
  }

  private signOver(expression: Expression, box: readonly Bounds[]): number {
    return ifDefined(() => B.signOf(this.ranges([expression], box, this.times)[0])) ?? 0;
  }

  private ranges(roots: readonly Expression[], box: readonly Bounds[], times: Bounds): Bounds[] {
    const { coordinates, bits } = this.surface.scene;
    return rangesOver(roots, { ...this.surface.setting(times), variables: named(coordinates, this.whole(box)) }, bits);
  }

  private whole(box: readonly Bounds[]): Bounds[] {
    return [...box, ...this.set.box().slice(box.length)];
  }
}
