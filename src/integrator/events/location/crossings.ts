/** The crossings of all the surfaces that are watched in one step. */
import type { RealArithmetic } from '../../../arithmetic/arithmetic.js';
import * as Q from '../../../arithmetic/exact.js';
import type { Clock } from '../../../jet/clock.js';
import type { Constants } from '../../constants.js';
import { largestTerm } from '../../control/terms.js';
import type { Piece } from '../../stepper.js';
import { NARROW_RANGE } from '../../underflow.js';
import { AlongStep } from './along-step.js';
import type { Branch } from '../branches.js';
import { scan, scanOfFlat, signBeyond, type Resolution, type Scan } from './search.js';
import type { Crossing, Sides } from '../sides.js';

/** The times of a run are good to 2^this roundings of the time that has passed. */
const TIME_NOISE = 2;
/** A step that is retaken because its interpolant has lost half its digits ends 2^this times as far as its cut. */
const OVERSHOOT = 1 / 8;
/** A variable that grows by more than 2^this after a cut has cost the part before it a digit. */
const OUTGROWN = 3;
/** A sound root stands clear of an interpolant's error within 2^this of the step. */
const WIGGLE = -5;

export interface SurfaceScan<T> extends Scan {
  /** An index into the surfaces. */
  readonly surface: number;
  /** Its function. */
  readonly along: AlongStep<T>;
  readonly output: number;
}

export class StepCrossings<T> {
  readonly scans: SurfaceScan<T>[] = [];
  /** The part of the step at which it must end though nothing happens there, since the scans hold no farther. */
  until: Q.Exact | undefined;
  /** The first switch that sets out on another side than the branch has. The scans stop there. */
  readonly stray: SurfaceScan<T> | undefined;
  readonly along: AlongStep<T>;

  /** `tolerance` is log2 of the relative error of a step. A fresh step is the first on its branch, or after a reset. */
  constructor(
    private readonly A: RealArithmetic<T>,
    private readonly sides: Sides<T>,
    branch: Branch,
    constants: Constants<T>,
    readonly piece: Piece<T>,
    private readonly clock: Clock,
    private readonly tolerance: number,
    isFresh: boolean,
  ) {
    this.along = new AlongStep(A, branch.system, constants, piece);
    const watched = sides.watched(branch);
    const { eventCount } = sides;
    let resolution: Resolution | undefined;
    // The branch holds only up to the first switch, so the switches come first, and nothing after it is sought.
    let until = Q.ONE;
    for (let k = 0; k < watched.length; k++) {
      const index = (eventCount + k) % watched.length;
      const surface = watched[index];
      const state = sides.surfaces[surface];
      const isSwitch = surface >= eventCount;
      if (!state.onIt && this.along.keepsSide(index, state.side)) {
        this.scans.push({ first: state.side, roots: [], surface, along: this.along, output: index });
        continue;
      }
      resolution ??= { instant: this.instantAt(piece.start), lag: this.lagAt(piece.start), tolerance };
      const { along, output } = this.along.isolate(index);
      let found = scan(along, output, state, resolution, { until, one: isSwitch });
      // A function that a step shows nothing of is zero until the equations change, unless it has just set out flatly.
      if (found.first === 0 && isFresh && sides.isAbrupt(surface)) found = scanOfFlat(along, output);
      if (found.first === 0 && isFresh && hasUnderflowed(along, output))
        found = { ...found, doubt: { from: Q.ZERO, s: Q.ZERO, width: 0 } };
      this.scans.push({ ...found, surface, along, output });
      if (isSwitch && found.first !== 0 && found.first !== state.side) {
        this.stray = this.scans.at(-1);
        return;
      }
      if (found.until && Q.compare(found.until, this.until ?? Q.ONE) < 0) this.until = found.until;
      const [root] = isSwitch ? found.roots : [];
      const reach = root ? Q.add(root.s, Q.fromLog2(Math.max(root.spread + 2, -1024))) : until;
      until = [until, reach, this.until ?? until].reduce((a, b) => (Q.compare(a, b) <= 0 ? a : b));
    }
  }

  private get log2Length(): number {
    return Q.log2Abs(Q.sub(this.piece.end, this.piece.start));
  }

  /** In the order of the run. On a step that lands, what cannot be told from its end is on its end. */
  crossings(): Crossing[] {
    const { until, clock } = this;
    const instant = clock.lands && !until && this.A.bits < Infinity ? this.instantAt(this.piece.end) : undefined;
    const found = this.scans.flatMap(({ surface, along, output, first, roots }): Crossing[] => {
      const crossings = roots.map((root) => ({ ...root, surface }));
      if (instant === undefined) return crossings;
      const last = crossings.at(-1);
      if (last && Q.sign(last.s) > 0 && Q.log2Abs(Q.sub(Q.ONE, last.s)) <= Math.max(instant, last.spread + 2))
        return [...crossings.slice(0, -1), { ...last, s: Q.ONE }];
      const side = last?.side ?? first;
      if (surface >= this.sides.eventCount || side === 0 || signBeyond(along, output, instant) !== -side)
        return crossings;
      const size = this.A.log2Abs(along.value(output, this.A.one) ?? this.A.zero);
      return [...crossings, { surface, s: Q.ONE, side: -side, spread: instant, noise: size }];
    });
    return found
      .filter(({ s }) => !until || Q.compare(s, until) <= 0)
      .sort((a, b) => Q.compare(a.s, b.s) || a.surface - b.surface);
  }

  /**
   * An interpolant errs everywhere by what happens anywhere in the step. So a step that is cut must be taken again, to the
   * time that this gives, if some variable is far larger in the part that is dropped, or if the branch is not smooth there.
   */
  shorterEnd(cuts: (surface: number) => boolean, isRetaken: boolean): Q.Exact | undefined {
    const { A, piece } = this;
    if (!piece.departure) return undefined;
    const places = this.scans
      .flatMap(({ surface, roots }) => (cuts(surface) ? roots.slice(0, 1) : []))
      .map(({ s }) => Q.log2Abs(s));
    const cut = Math.min(...places, Q.log2Abs(this.until ?? Q.ONE));
    if (!(cut < -OVERSHOOT && cut > this.instantAt(piece.start))) return undefined;
    const endAt = (part: number): Q.Exact => Q.add(piece.start, Q.mul(Q.fromLog2(part), Q.sub(piece.end, piece.start)));
    const sizes = piece.state.map((polynomial) => polynomial.map((c) => A.log2Abs(c)));
    if (cut < -2 && sizes.some((terms) => largestTerm(terms, 0) > largestTerm(terms, cut + 1) + OUTGROWN))
      return endAt(cut + 1);
    if (isRetaken) return undefined;
    const size = sizes.reduce((most, terms) => Math.max(most, largestTerm(terms, 0)), -Infinity);
    const isRough = Array.from(piece.departure().errors).some((error) => error > size + this.tolerance / 2);
    return isRough ? endAt(cut + OVERSHOOT) : undefined;
  }

  /** The side to which an event's function would cross within the run's tolerance past the end of the step; 0 if none. */
  imminentSide({ surface, along, output }: SurfaceScan<T>): number {
    const { side } = this.sides.surfaces[surface];
    const excess = this.tolerance + this.A.bits;
    if (!(excess > 1) || !along.outputs.readsState[output]) return 0;
    const distance = Math.min(0, this.instantAt(this.piece.end) + excess);
    return signBeyond(along, output, distance) === -side ? -side : 0;
  }

  /** log2 of the time by which rounding may have moved a crossing. */
  leeway({ spread }: Crossing, time: Q.Exact): number {
    return this.log2Length + Math.max(spread + 2, this.instantAt(time));
  }

  /** The span in which a function's sign is hidden, if it takes far more digits of a time than the tolerance does. */
  doubtOf(found: SurfaceScan<T>, until: Q.Exact): { time: Q.Exact; log2Width: number } | undefined {
    const wiggle = this.wiggleOf(found);
    const doubt = wiggle ?? found.doubt;
    if (!doubt || Q.compare(doubt.from, until) > 0) return undefined;
    const { start, end } = this.piece;
    const time = Q.add(start, Q.mul(doubt.s, Q.sub(end, start)));
    // What lies past a cut is not of this run, and may have no value.
    const isOwn = wiggle || found.roots.some(({ s }) => Q.compare(s, until) === 0);
    const log2Width = Math.min(doubt.width, isOwn ? 0 : Q.log2Abs(Q.sub(until, doubt.from))) + this.log2Length;
    const scale = Math.max(Q.log2Abs(Q.sub(time, this.clock.epoch)), this.log2Length);
    return log2Width > scale + Math.max(this.tolerance, (-2 / 3) * this.A.bits) ? { time, log2Width } : undefined;
  }

  /** A root about which the function stays within the error of an interpolant may be no more than that error. */
  private wiggleOf({ along, output, roots }: SurfaceScan<T>): Scan['doubt'] {
    const { A } = this;
    const reach = Q.dyadic(1n, WIGGLE);
    const isHidden = (s: Q.Exact): boolean =>
      Q.sign(s) > 0 &&
      Q.compare(s, Q.ONE) < 0 &&
      along.value(output, A.fromExact(s)) !== undefined &&
      along.leaving().sign(output, A.fromExact(s)) === 0;
    const root = this.piece.departure && roots.find(({ s }) => [Q.sub(s, reach), Q.add(s, reach)].some(isHidden));
    return root && { from: root.s, s: root.s, width: WIGGLE };
  }

  /** log2 of the time that rounding may add to a time, or take from it, in steps. */
  private lagAt(time: Q.Exact): number {
    return Q.log2Abs(Q.sub(time, this.clock.epoch)) + TIME_NOISE - this.A.bits - this.log2Length;
  }

  /** The same, but no more than the step. */
  private instantAt(time: Q.Exact): number {
    return Math.min(0, this.lagAt(time));
  }
}

/** Whether an output is zero at the start of the step only by underflow. */
function hasUnderflowed<T>(along: AlongStep<T>, output: number): boolean {
  const { maxExponent } = along.A;
  const wide = maxExponent > NARROW_RANGE ? undefined : along.widened();
  if (!wide || wide.sign(output, wide.A.zero) === 0) return false;
  return wide.A.log2Abs(wide.value(output, wide.A.zero) ?? wide.A.one) < -maxExponent;
}
