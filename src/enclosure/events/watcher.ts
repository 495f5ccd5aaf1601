/** Finds every time at which the solutions from a set may cross one surface. */
import * as Q from '../../arithmetic/exact.js';
import type { Exact } from '../../arithmetic/exact.js';
import * as B from '../numbers/bounds.js';
import type { Bounds } from '../numbers/bounds.js';
import type { AffineSet } from '../set/affine-set.js';
import { named, rangesOver } from '../setup/ranges.js';
import { ifDefined } from '../../support/errors.js';
import type { ProvedStepper, Sweep } from '../stepper.js';
import type { Surface } from './surface.js';

/** A window's share of one step. All its bounds hold throughout its times. */
export interface Part {
  readonly times: Bounds;
  readonly sweep: Sweep;
  readonly speed: Bounds;
  /** At the middle of the times. */
  readonly set: AffineSet;
}

/** Times over which the function is monotone along every solution. Once it is closed, each has crossed in it once. */
export interface Window {
  readonly surface: Surface;
  /** In the order of the run, with no gaps. */
  readonly parts: Part[];
  readonly from: Exact;
  to: Exact;
  closed: boolean;
}

/** From this time on, the watcher knows nothing. */
export interface Doubt {
  readonly surface: Surface;
  readonly from: Exact;
  readonly kind: 'tangency' | 'start';
}

/** Over these times the function has the sign `side`, or else its rate is within `speed`, which excludes zero, or neither. */
interface Segment {
  readonly from: Exact;
  to: Exact;
  readonly side: number;
  speed?: Bounds;
}

/** Halvings of a step after which the bounds in doubles are joined by those in full precision. */
const QUICK_DEPTH = 3;
const MAX_DEPTH = 300;
const TESTS_PER_DEPTH = 12;
const MAX_NEWTON_STEPS = 400;

export class Watcher {
  /** Those in the wanted direction, until they are taken away. */
  windows: Window[] = [];
  doubt: Doubt | undefined;
  /** The signs of the least and the greatest value that the function may have now. */
  private signs: readonly number[] = [];

  constructor(
    readonly surface: Surface,
    private readonly stepper: ProvedStepper,
    private readonly direction: number,
  ) {}

  /** A solution that starts on the surface does not cross it there. */
  begin(level: Bounds): void {
    [this.signs, this.windows, this.doubt] = [level.map(Q.sign), [], undefined];
  }

  /** Goes through the stepper's last step. */
  scan(): void {
    const segments = this.segments();
    for (const [k, segment] of segments.entries()) {
      if (this.doubt) return;
      if (segment.side !== 0) this.settle(segment.side);
      else if (segment.speed)
        this.follow(segment, segment.speed, segments[k + 1]?.side || B.signOf(this.levelAt(segment.to)));
      else this.doubt = { surface: this.surface, from: segment.from, kind: 'tangency' };
    }
  }

  private get open(): Window | undefined {
    return this.windows.find(({ closed }) => !closed);
  }

  /** All solutions are found to be on one side, so all or none of them have crossed in the open window. */
  private settle(side: number): void {
    const { open } = this;
    if (open && side === B.signOf(open.parts[0].speed) * this.direction) open.closed = true;
    else if (open) this.windows.pop();
    this.signs = [side, side];
  }

  private follow({ from, to }: Segment, speed: Bounds, sideAfter: number): void {
    const { surface, open, direction } = this;
    const slope = B.signOf(speed);
    const beyond = slope * direction;
    if (!open && !this.signs.includes(-beyond)) return this.settle(beyond);
    if (sideAfter === -beyond) return this.settle(sideAfter);
    if (surface.wants(slope)) {
      if (!open && this.signs[0] !== this.signs[1]) {
        this.doubt = { surface, from, kind: 'start' };
        return;
      }
      const joints = [...(open ? [from] : []), ...(sideAfter === 0 ? [to] : [])].map(B.exactly);
      const zeros = this.narrow(B.between(from, to), speed);
      const times = [...joints, ...(zeros ? [zeros] : [])].reduce(B.hull);
      const [first, last] = direction > 0 ? times : [times[1], times[0]];
      const window = open ?? { surface, parts: [], from: first, to: last, closed: false };
      if (!open) this.windows.push(window);
      window.to = last;
      window.parts.push({ times, ...this.over(times, speed), set: this.stepper.at(B.middle(times)).set });
    }
    if (sideAfter === 0) this.signs = [-1, 1];
    else this.settle(sideAfter);
  }

  /** The step, halved until each piece is clear of the surface or crosses it one way. It ends at one that is neither. */
  private segments(): Segment[] {
    const { stepper, surface } = this;
    const maxDepth = Math.min(surface.scene.bits / 2 + 8, MAX_DEPTH);
    const segments: Segment[] = [];
    const waiting = [{ from: stepper.stepStart, to: stepper.time, depth: 0 }];
    for (let next, tests = 0; (next = waiting.pop()); tests++) {
      const { from, to, depth } = next;
      const segment = this.classify(from, to, depth >= QUICK_DEPTH);
      const last = segments.at(-1);
      if (last?.speed && segment.speed) [last.to, last.speed] = [to, B.hull(last.speed, segment.speed)];
      else if (segment.side !== 0 || segment.speed) segments.push(segment);
      else if (depth >= maxDepth || tests > TESTS_PER_DEPTH * maxDepth) return [...segments, segment];
      else {
        const cut = B.middle([from, to]);
        waiting.push({ from: cut, to, depth: depth + 1 }, { from, to: cut, depth: depth + 1 });
      }
    }
    return segments;
  }

  private classify(from: Exact, to: Exact, precisely: boolean): Segment {
    const times = B.between(from, to);
    const side = B.signOf(this.stepper.watched(2 * this.surface.index, times));
    if (side !== 0) return { from, to, side };
    let speed = this.stepper.watched(2 * this.surface.index + 1, times);
    if (precisely && B.signOf(speed) === 0) ({ speed } = this.over(times, speed));
    if (B.signOf(speed) !== 0) return { from, to, side, speed };
    if (!precisely) return { from, to, side };
    const level = B.sum(this.levelAt(B.middle(times)), B.product(speed, B.around(Q.ZERO, B.radius(times))));
    return { from, to, side: B.signOf(level) };
  }

  /** Interval Newton in time. The result holds every zero within the times; undefined if there is none. */
  private narrow(times: Bounds, speed: Bounds): Bounds | undefined {
    const finest = Q.log2Abs(B.radius(times)) - this.surface.scene.bits;
    for (let round = 0; round < MAX_NEWTON_STEPS; round++) {
      const [time, before] = [B.middle(times), Q.log2Abs(B.radius(times))];
      if (round > 0) ({ speed } = this.over(times, speed));
      const zeros = B.intersection(times, B.difference(B.exactly(time), B.quotient(this.levelAt(time), speed)));
      if (!zeros) return undefined;
      times = B.common(times, B.shortened(zeros));
      const after = Q.log2Abs(B.radius(times));
      if (!(after > finest) || (round > 0 && after > before - 0.05)) break;
    }
    return times;
  }

  private levelAt(time: Exact): Bounds {
    const { stepper, surface } = this;
    const precise = ifDefined(() => surface.level.ranges(stepper.at(time).set, surface.setting(B.exactly(time)))[0]);
    return precise ?? stepper.watched(2 * surface.index, B.exactly(time));
  }

  /** `known` holds the speed already. */
  private over(times: Bounds, known: Bounds): { sweep: Sweep; speed: Bounds } {
    const { stepper, surface } = this;
    const { coordinates, bits } = surface.scene;
    const sweep = stepper.over(...times);
    const box = { ...surface.setting(times), variables: named(coordinates, stepper.withParameters(sweep.box)) };
    const precise = ifDefined(() => rangesOver([surface.speed], box, bits)) ?? [];
    return { sweep, speed: [known, stepper.watched(2 * surface.index + 1, times), ...precise].reduce(B.common) };
  }
}
