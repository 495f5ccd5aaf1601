/**
 * Every method stops following a variable's digits somewhere: in doubles where it underflows, and some methods far sooner.
 * That is harmless while the variable stays faint. If the equations make it grow again, its error grows with it, or it
 * stays at zero when it should not. So their rate of growth is summed while it is faint. Sizes are base-2 logarithms.
 */
import { isReal } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import type { Note } from '../support/notes.js';
import { listed } from '../support/words.js';
import { showTime } from './diagnosis.js';
import { GrowthRate } from './growth-rate.js';
import type { Watched } from './stiffness.js';
import { FAINT, NARROW_RANGE } from './underflow.js';

/** No step that follows a decay takes it down by more than this, so a variable far above its floor need not be watched. */
const FALL_PER_STEP = 16;
/** Steps between looks. */
const LEAST_INTERVAL = 4;
/** The rate of growth is sampled at least once in each such part of the time, and of the steps, since the fall. */
const SAMPLES = 32;
/** A growth by this much takes three digits. */
const HARMFUL = 10;

/** A variable that is zero is unwatched until it has been above its floor, since until then others drive it. */
const [UNWATCHED, FOLLOWED, FALLEN] = [0, 1, 2];

/** The time for which some variable has been under its floor. */
interface Spell {
  readonly since: number;
  readonly sinceStep: number;
  /** By how much the fallen variables would truly be above their floor, and how much they have grown since their low. */
  height: number;
  growth: number;
  /** The point up to which that has been summed, in doubles. */
  time: number;
  step: number;
  state: readonly number[];
}

export class RegrowthWatch<T> {
  /** The step count at which to look next. */
  due = Infinity;
  note: Note | undefined;
  private readonly underflow: number;
  private readonly isIdle: boolean;
  private peaks: number[];
  private status: number[];
  private spell: Spell | undefined;
  private rate: GrowthRate<T> | undefined;

  constructor(private readonly flow: Watched<T>) {
    const { problem, settings, method } = flow;
    const A = settings.arithmetic;
    this.underflow = A.maxExponent > NARROW_RANGE ? -Infinity : FAINT - A.maxExponent;
    this.isIdle = method.underlying !== undefined || A.bits === Infinity || this.floorOf(0, 0) === -Infinity;
    this.peaks = problem.model.variables.map(() => -Infinity);
    this.status = problem.point.state.map((value) => (A.log2Abs(value) > -Infinity ? FOLLOWED : UNWATCHED));
  }

  /** To be called at the start, when a look is due, and on arrival. */
  look(hasArrived = false): void {
    const { flow, peaks, status } = this;
    const { settings, clock } = flow;
    const steps = clock.accepted;
    this.due = Infinity;
    if (this.note || this.isIdle) return;
    const { state } = flow.point();
    if (this.spell && (hasArrived || SAMPLES * (steps - this.spell.step) >= steps - this.spell.sinceStep))
      this.sum(this.spell, state);
    const sizes = state.map((value) => settings.arithmetic.log2Abs(value));
    const largest = sizes.reduce((a, b) => Math.max(a, b));
    let margin = NARROW_RANGE;
    let height = -Infinity;
    for (let i = 0; i < sizes.length; i++) {
      peaks[i] = Math.max(peaks[i], sizes[i]);
      const above = sizes[i] - this.floorOf(peaks[i], largest);
      if (above >= 0) {
        if (status[i] === FALLEN) this.judge(above);
        status[i] = FOLLOWED;
        margin = Math.min(margin, above);
      } else if (sizes[i] === -Infinity) status[i] = status[i] === FALLEN ? FALLEN : UNWATCHED;
      else if (status[i] !== UNWATCHED || sizes[i] < this.underflow) {
        // A value that has long been stuck among the least numbers says nothing of the true one.
        if (status[i] !== FALLEN || above > settings.tolerances.least) height = Math.max(height, above);
        status[i] = FALLEN;
      }
    }
    const spell = (this.spell = status.includes(FALLEN) ? (this.spell ?? this.newSpell(state)) : undefined);
    if (spell) {
      spell.height = Math.max(spell.height, height);
      this.judge(spell.height);
    }
    const fall = Math.min(FALL_PER_STEP, flow.method.fallPerStep?.(settings) ?? Infinity);
    const interval = Math.min((margin + HARMFUL) / fall, spell ? (steps - spell.sinceStep) / SAMPLES : Infinity);
    this.due = steps + Math.max(LEAST_INTERVAL, interval);
  }

  memory(): number[] {
    const { spell } = this;
    const ofSpell = spell && [spell.since, spell.sinceStep, spell.height, spell.growth, spell.time, spell.step];
    return [this.due, ...this.peaks, ...this.status, ...(ofSpell ?? []), ...(spell?.state ?? [])];
  }

  /** With no memory, it begins at the flow's point. */
  restore(memory: readonly number[] | undefined): void {
    const { length } = this.peaks;
    this.spell = undefined;
    if (!memory) return this.look();
    this.due = memory[0];
    this.peaks = memory.slice(1, 1 + length);
    this.status = memory.slice(1 + length, 1 + 2 * length);
    const [since, sinceStep, height, growth, time, step, ...state] = memory.slice(1 + 2 * length);
    // A path sets the clock anew at each corner.
    const now = step === this.flow.clock.accepted ? Q.toDouble(this.flow.clock.now()) : time;
    if (state.length > 0) this.spell = { since, sinceStep, height, growth, time: now, step, state };
  }

  private floorOf(peak: number, largest: number): number {
    const { method, settings } = this.flow;
    return Math.max(this.underflow, settings.step ? -Infinity : (method.floor?.(peak, largest, settings) ?? -Infinity));
  }

  private newSpell(state: readonly T[]): Spell {
    const { time, step, state: doubles } = this.pointOf(state);
    return { since: time, sinceStep: step, height: -Infinity, growth: 0, time, step, state: doubles };
  }

  private pointOf(state: readonly T[]): Pick<Spell, 'time' | 'step' | 'state'> {
    const { clock, settings } = this.flow;
    const A = settings.arithmetic;
    return {
      time: Q.toDouble(clock.now()),
      step: clock.accepted,
      state: state.map((x) => (isReal(A) ? A.toNumber(x) : NaN)),
    };
  }

  /** Adds the growth up to the present, by the midpoint rule. Real variables are taken to have come on a straight line. */
  private sum(spell: Spell, state: readonly T[]): void {
    const { clock, settings, problem, constants } = this.flow;
    const A = settings.arithmetic;
    const rate = (this.rate ??= new GrowthRate(problem.model, A));
    const now = this.pointOf(state);
    const length = now.time - spell.time;
    const fallen = this.status.map((status) => status === FALLEN);
    const count = Math.min(SAMPLES, Math.ceil(SAMPLES * Math.abs(length / (now.time - spell.since))));
    for (let k = 0.5; k < count; k++) {
      const between = (from: number, to: number, otherwise: T): T =>
        Number.isFinite(to - from) ? A.fromExact(Q.fromDouble(from + (k / count) * (to - from))) : otherwise;
      const there = state.map((value, i) => between(spell.state[i], now.state[i], value));
      const speed = rate.at(constants, between(spell.time, now.time, A.zero), there, fallen, clock.direction);
      const change = (speed * Math.abs(length) * Math.LOG2E) / count;
      spell.height += change;
      spell.growth = Math.max(0, spell.growth + change);
      this.judge(spell.height);
    }
    Object.assign(spell, now);
  }

  /** Growth does harm once it brings a variable within the tolerance of its floor. */
  private judge(height: number): void {
    const { problem, settings } = this.flow;
    const { spell } = this;
    if (this.note || !spell || !(spell.growth > HARMFUL && height > settings.tolerances.least)) return;
    const fallen = problem.model.variables.filter((_, i) => this.status[i] === FALLEN);
    const [limit, advice] =
      this.floorOf(0, 0) > this.underflow
        ? [
            'what this method follows',
            'The default Taylor method, with --digits or bigfloat, follows values of any size.',
          ]
        : [`the range of ${settings.arithmetic.name}`, 'With --digits or bigfloat there is no such limit.'];
    this.note = {
      code: 'regrowth',
      message:
        `${listed(fallen)} lost digits under ${limit} from about t = ${showTime(Q.fromDouble(spell.since), 3)}, and the equations ` +
        `then magnify that loss. The result may be far less accurate than the tolerance, or have no right digit. ${advice}`,
    };
  }
}
