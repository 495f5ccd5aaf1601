/** Takes a stepper to its target through the events on the way. All times are the stepper's. */
import * as Q from '../../arithmetic/exact.js';
import type { Exact } from '../../arithmetic/exact.js';
import { UnprovedStep } from '../failure.js';
import { contains, exactly, hullOfBoxes, signOf, type Bounds } from '../numbers/bounds.js';
import { ifDefined } from '../../support/errors.js';
import { Snapshot, type ProvedStepper, type Sweep } from '../stepper.js';
import { Crossing } from './crossing.js';
import type { Surface } from './surface.js';
import { Watcher, type Doubt, type Window } from './watcher.js';

export type View = Pick<Sweep, 'box' | 'derivative'>;

/** A step, or the part of one up to an event, or the time in which a reset happens. It serves until the next is taken. */
export interface Leg {
  readonly from: Exact;
  readonly to: Exact;
  /** Whether a solution may be reset at `from` itself, so that the leg before holds only one of its states there. */
  readonly resetsAtStart?: boolean;
  /** Bounds at all times between two within the leg. */
  over(from: Exact, to: Exact): View;
}

export interface Watch {
  readonly surface: Surface;
  /** Bounds of the surface's function at the start. */
  readonly level: Bounds;
}

export function viewOf(stepper: ProvedStepper, from: Exact, to: Exact): View {
  if (Q.compare(from, to) !== 0) return stepper.over(from, to);
  const snapshot = stepper.at(from);
  return { box: snapshot.set.box(), derivative: () => snapshot.derivative() };
}

function undecided({ event }: Surface, reason: string): UnprovedStep {
  return new UnprovedStep('event-undecided', `the event ${event.name} ${reason}`, event.place);
}

function failureOf({ surface, kind }: Doubt): UnprovedStep {
  const { name, place } = surface.event;
  if (kind === 'start') return undecided(surface, 'may or may not happen, as the set lies across its surface');
  return new UnprovedStep('tangency', `the event ${name} has a possible tangency`, place);
}

export class Course {
  readonly crossings: Crossing[] = [];
  /** The crossing that ended the run, if one did. */
  stop: Crossing | undefined;

  private readonly watchers: Watcher[];
  /** The end of the last leg. The stepper runs ahead of it while a stop or a reset may be happening. */
  private mark: { readonly time: Exact; readonly state: Snapshot };
  /** The steps between the mark and the stepper's last, as if nothing happened in them. */
  private held: (Leg & { readonly view: View })[] = [];

  constructor(
    private readonly stepper: ProvedStepper,
    watches: readonly Watch[],
    private readonly direction: number,
    private readonly maxSteps: number,
  ) {
    const { time, current } = stepper;
    this.mark = { time, state: current };
    this.watchers = watches.map(({ surface, level }) => {
      const watcher = new Watcher(surface, stepper, direction);
      const [own = level] = ifDefined(() => surface.level.ranges(current.set, surface.setting(exactly(time)))) ?? [];
      watcher.begin(signOf(own) === 0 ? level : own);
      return watcher;
    });
  }

  /** The true end is between `near` and `target`. However the run ends, the stepper is left at the end of the last leg. */
  *legs(near: Exact, target: Exact): Generator<Leg> {
    const { stepper } = this;
    const start = stepper.time;
    try {
      for (let arrived = false; !arrived && !this.stop;) {
        arrived = this.step(target);
        const barrier = this.barrier();
        yield* this.release(barrier?.from ?? stepper.time);
        this.record(barrier?.from);
        if (!barrier) continue;
        if ('kind' in barrier) throw failureOf(barrier);
        this.checkAlone(barrier);
        if (barrier.closed ? this.ahead(barrier.to, near) >= 0 : arrived)
          throw undecided(barrier.surface, 'may come before or after the end');
        arrived = false;
        if (barrier.closed) yield* this.act(barrier);
        else this.hold();
      }
      if (!this.stop) this.overrun(target, Q.sub(target, start));
    } finally {
      if (stepper.current !== this.mark.state) stepper.restart(this.mark.time, this.mark.state);
    }
  }

  private ahead(a: Exact, b: Exact): number {
    return this.direction * Q.compare(a, b);
  }

  private step(target: Exact): boolean {
    const { stepper, maxSteps } = this;
    if (stepper.steps >= maxSteps) throw new UnprovedStep('step-budget', `the budget of ${maxSteps} steps is spent`);
    const arrived = stepper.step(target);
    for (const watcher of this.watchers) watcher.scan();
    return arrived;
  }

  /** In the order of their beginnings. */
  private findings(): (Window | Doubt)[] {
    const all = this.watchers.flatMap(({ windows, doubt }) => (doubt ? [...windows, doubt] : windows));
    return all.sort((a, b) => this.ahead(a.from, b.from));
  }

  /** The first thing past which the stepper's solutions may not be the model's. */
  private barrier(): Window | Doubt | undefined {
    return this.findings().find((finding) => 'kind' in finding || finding.surface.acts);
  }

  private *release(to: Exact): Generator<Leg> {
    const { stepper } = this;
    const { stepStart } = stepper;
    if (this.ahead(to, stepStart) < 0) return;
    const from = this.ahead(this.mark.time, stepStart) > 0 ? this.mark.time : stepStart;
    const state = stepper.at(to);
    yield* this.held.splice(0);
    if (this.ahead(to, from) > 0) yield { from, to, over: (a, b) => viewOf(stepper, a, b) };
    this.mark = { time: to, state };
  }

  private hold(): void {
    const { stepper, mark } = this;
    const from = this.ahead(mark.time, stepper.stepStart) > 0 ? mark.time : stepper.stepStart;
    const view = stepper.over(from, stepper.time);
    if (this.ahead(stepper.time, from) > 0) this.held.push({ from, to: stepper.time, view, over: () => view });
  }

  /** Takes the closed windows that end before a time. */
  private record(before?: Exact, wanted: (window: Window) => boolean = () => true): void {
    const isDue = (window: Window): boolean =>
      window.closed && !window.surface.acts && (!before || this.ahead(window.to, before) < 0) && wanted(window);
    for (const finding of this.findings())
      if ('parts' in finding && isDue(finding)) this.crossings.push(new Crossing(finding));
    for (const watcher of this.watchers) watcher.windows = watcher.windows.filter((window) => !isDue(window));
  }

  private checkAlone(window: Window): void {
    const other = this.findings().find((finding) => finding !== window && this.ahead(finding.from, window.to) <= 0);
    if (!other) return;
    if ('kind' in other) throw failureOf(other);
    throw undecided(window.surface, `may come before or after ${other.surface.event.name}`);
  }

  private *act(window: Window): Generator<Leg> {
    const crossing = new Crossing(window);
    if (window.surface.event.stop) {
      this.crossings.push((this.stop = crossing));
      return;
    }
    const surfaces = this.watchers.map(({ surface }) => surface);
    const { set, box, levels } = crossing.depart(surfaces, this.direction);
    const boxes = [box, crossing.during, ...this.held.splice(0).map(({ view }) => view.box)];
    const view = { box: boxes.reduce(hullOfBoxes), derivative: () => [] };
    const from = this.mark.time;
    this.crossings.push(crossing);
    this.mark = { time: window.to, state: new Snapshot(set, []) };
    this.stepper.restart(this.mark.time, this.mark.state);
    this.watchers.forEach((watcher, k) => watcher.begin(levels[k]));
    yield { from, to: window.to, resetsAtStart: contains(crossing.time, exactly(from)), over: () => view };
  }

  /** Follows to their end the crossings that are under way at the end of the run, so that none is missed. */
  private overrun(end: Exact, length: Exact): void {
    const isBegun = ({ from }: Window | Doubt): boolean => this.ahead(from, end) <= 0;
    const limit = Q.add(end, length);
    for (let arrived = false, open; (open = this.findings().find(isBegun));) {
      if (arrived || this.barrier()) throw undecided(open.surface, 'may come before or after the end');
      arrived = this.step(limit);
      this.record(this.barrier()?.from, isBegun);
    }
  }
}
