import type { RealArithmetic } from '../../arithmetic/arithmetic.js';
import type { Clock } from '../../jet/clock.js';
import type { Expression } from '../../model/expression.js';
import type { Constants } from '../constants.js';
import type { System } from '../system.js';
import type { Branch, Branches } from './branches.js';
import { gauge, onSurfaces } from './gauge.js';
import type { Root } from './location/search.js';
import { Surface } from './surface.js';

export interface Crossing extends Root {
  /** An index into the surfaces. */
  readonly surface: number;
}

const CONTINUOUS = new Set(['abs', 'min', 'max']);

export interface Situation<T> {
  readonly state: readonly T[];
  readonly constants: Constants<T>;
}

/** On which side of each surface a run is, and so on which branch. The surfaces are the events', and then the switches'. */
export class Sides<T> {
  readonly surfaces: Surface[];

  /** The system's outputs are the events' functions. */
  constructor(
    private readonly A: RealArithmetic<T>,
    private readonly system: System,
    readonly branches: Branches,
    private readonly clock: Clock,
  ) {
    this.surfaces = Array.from({ length: system.outputs.length + branches.switches.length }, () => new Surface());
  }

  get eventCount(): number {
    return this.system.outputs.length;
  }

  /** The node of a surface that is a switch. */
  switchOf(surface: number): Expression {
    return this.branches.switches[surface - this.eventCount];
  }

  /** Whether a surface is that of a switch at which a value jumps, and not only its slope. */
  isAbrupt(surface: number): boolean {
    return surface >= this.eventCount && !CONTINUOUS.has(this.switchOf(surface).op);
  }

  branch(): Branch {
    const signs = this.surfaces.slice(this.system.outputs.length).map(({ side }) => side);
    return this.branches.branch(signs);
  }

  /** The surface of each output of a branch. */
  watched({ active }: Branch): number[] {
    const { outputs } = this.system;
    return [...outputs.keys(), ...active.map((k) => outputs.length + k)];
  }

  /** The function of each surface that is watched on a branch, where it has a value. */
  readings({ state, constants }: Situation<T>, branch: Branch): Map<number, T> {
    const values = gauge(branch.system, constants, state, this.clock.now());
    return new Map(
      this.watched(branch).flatMap((k, output) => (values[output] === undefined ? [] : [[k, values[output]]])),
    );
  }

  /** Notes the events on whose surfaces the run lies, to working precision. */
  noteLying({ state, constants }: Situation<T>): void {
    const count = this.system.outputs.length;
    if (count === 0) return;
    const lying = onSurfaces(this.branch().system, count, constants, state, this.clock.now());
    lying.forEach((onIt, k) => (this.surfaces[k].onIt ||= onIt));
  }

  /** Finds the side of each surface after a jump. One whose function has not moved keeps the side that it had. */
  settle(now: Situation<T>, before: ReadonlyMap<number, T> = new Map(), crossed: readonly Crossing[] = []): void {
    const { A, surfaces } = this;
    const held = surfaces.map(({ side, onIt }) => ({ side, onIt }));
    const noises = new Map(crossed.map(({ surface, noise }) => [surface, noise]));
    let last: System | undefined;
    // Each round settles the switches one level further out.
    for (let rounds = surfaces.length + 1, branch = this.branch(); rounds > 0 && branch.system !== last; rounds--) {
      for (const [k, value] of this.readings(now, branch)) {
        const [old, noise] = [before.get(k), noises.get(k)];
        const sign = Math.sign(A.compare(value, A.zero));
        let place = { side: sign, onIt: sign === 0 };
        if (old !== undefined && noise !== undefined && A.log2Abs(value) <= Math.max(A.log2Abs(old), noise) + 2)
          place = { side: held[k].side, onIt: true };
        else if (old !== undefined && A.compare(value, old) === 0) place = held[k];
        Object.assign(surfaces[k], place);
      }
      [last, branch] = [branch.system, this.branch()];
    }
  }
}
