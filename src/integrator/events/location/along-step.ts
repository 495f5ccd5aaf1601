import type { RealArithmetic } from '../../../arithmetic/arithmetic.js';
import type { BigFloat } from '../../../arithmetic/big-float.js';
import { bigfloat } from '../../../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../../../arithmetic/exact.js';
import { horner } from '../../../arithmetic/horner.js';
import { cached } from '../../../support/cached.js';
import { ArithmeticError, ifDefined } from '../../../support/errors.js';
import { converter } from '../../arithmetics.js';
import { Constants } from '../../constants.js';
import { SKETCH, type Instant } from '../../pulses/pulses.js';
import { log2Markov } from '../../radau-nodes.js';
import type { Piece } from '../../stepper.js';
import type { System } from '../../system.js';
import { gauge, valuesAt } from '../gauge.js';
import { Outputs } from '../outputs.js';
import { dominates, rescale } from './roots.js';

/** The series of a function of polynomials is taken so many orders past theirs. */
const EXTRA_ORDERS = 4;
/** Variables that wake one another from zero are followed through a chain of this length. */
const WAKING_ROUNDS = 8;

/** The logarithm of a linear function bends from its chord by this much over a span that is about as long as its zero is far. */
const BEND = 0.1;
/** The logarithm of an exponential, which has no zero, may bend by this part of its change. */
const EXPONENTIAL_BEND = 1 / 64;
/** A divisor within this of its rounding is at its zero, and shorter spans would show no more of it. */
const AT_ZERO = 6;

const HALF = Q.ratio(1, 2);

/** Parts of a step. */
export interface Span<T> {
  readonly low: T;
  readonly high: T;
}

const isolated = new WeakMap<System, System[]>();
const widened = new WeakMap<object, Constants<BigFloat>>();

/** The functions of events and switches along one step, by the part `s` of the step. Sizes are base-2 logarithms. */
export class AlongStep<T> {
  readonly outputs: Outputs<T>;
  readonly whole: Span<T>;
  /** Once a series has been read: whether no divisor has a zero within the step's length. A method that has them sees to it. */
  converges = true;
  private readonly stretch: T;
  private times: { start: T; length: T } | undefined;
  /** In powers of `s`. */
  private polynomials: (readonly T[])[] | undefined;
  private expansions: (readonly T[])[] | undefined;
  private readonly magnitudes: T[][] = [];
  private wholePeaks: T[] | undefined;
  private last: { s: T; slots: T[] | undefined; noise?: Float64Array } | undefined;
  private wide: AlongStep<BigFloat> | undefined;
  private departing: AlongStep<T> | undefined;

  /** The piece was computed in `origin`, and its polynomials have these `errors` beside their rounding. */
  constructor(
    readonly A: RealArithmetic<T>,
    private readonly system: System,
    private readonly constants: Constants<T>,
    private readonly piece: Piece<T>,
    private readonly origin: Pick<RealArithmetic<T>, 'bits' | 'maxExponent'> = A,
    private readonly errors?: ArrayLike<number>,
  ) {
    this.outputs = Outputs.of(system, constants);
    this.whole = { low: A.zero, high: A.one };
    this.stretch = A.fromExact(Q.div(Q.sub(piece.end, piece.start), piece.unit));
  }

  /**
   * Where an output is to be searched, and its index there. Outputs that may be singular are taken one by one, so that
   * each has its values where another has none.
   */
  isolate(output: number): { along: AlongStep<T>; output: number } {
    const { A, system, constants, piece, outputs } = this;
    if (outputs.divisors.length === 0 || outputs.slots.length === 1) return { along: this, output };
    const only = <Item>(list?: readonly Item[]): Item[] | undefined => list?.slice(output, output + 1);
    const singles = cached(isolated, system, () => system.outputs.map((one) => ({ ...system, outputs: [one] })));
    const own = { ...piece, outputs: only(piece.outputs), outputEnds: only(piece.outputEnds) };
    return { along: new AlongStep(A, singles[output], constants, own), output: 0 };
  }

  /** An output's Taylor series in `s`, if it has one. */
  series(output: number): readonly T[] | undefined {
    const { A, piece } = this;
    if (piece.outputs) this.expansions ??= piece.outputs.map((series) => rescale(A, series, this.stretch));
    else if (!this.expansions) {
      const order = piece.state[0].length - 1 + EXTRA_ORDERS;
      const made = ifDefined(() => this.outputs.compose(this.state(), this.span().start, this.span().length, order));
      this.expansions = made?.outputs ?? [];
      this.converges = made?.divisors.every((series) => dominates(series.map((c) => A.log2Abs(c)))) ?? false;
    }
    return this.expansions[output];
  }

  /** Whether an output's series shows at a glance that it keeps to a side, as it does in most steps. */
  keepsSide(output: number, side: number): boolean {
    const { A, piece, outputs } = this;
    const series = piece.outputs?.[output] ?? this.series(output);
    if (!series || !(side * A.compare(series[0], A.zero) > 0)) return false;
    const stretch = piece.outputs ? this.stretch : A.one;
    const [sizes, log2Stretch] = [series.map((c) => A.log2Abs(c)), A.log2Abs(stretch)];
    for (let n = 1; n < sizes.length; n++) sizes[n] += n * log2Stretch;
    if (outputs.linear[output]) return dominates(sizes);
    const end = piece.outputEnds?.[output] ?? this.value(output, A.one);
    const gap = end === undefined ? Infinity : A.log2Abs(A.sub(end, horner(A, series, stretch)));
    return this.converges && dominates(sizes, gap + 2) && this.peaks().length === 0;
  }

  /**
   * Whether the outputs are singular in a span or near it, as far as their divisors at these parts of it show. The last
   * terms of a polynomial say nothing of its error there: `sqrt(x^2 + 1e-9)` looks like a line until x is almost 0.
   */
  isNearSingularity(span: Span<T>, parts: readonly T[]): boolean {
    const { A, outputs } = this;
    if (outputs.divisors.length === 0) return false;
    const places = parts.map((part) => this.within(span, part));
    const samples = places.map((s) => this.visit(s).slots);
    if (!samples.every((slots) => slots !== undefined)) return true;
    return outputs.divisors.some((slot) => {
      const sizes = samples.map((slots) => A.log2Abs(slots[slot]));
      const change = sizes[sizes.length - 1] - sizes[0];
      const allowed = BEND + Math.abs(change) * EXPONENTIAL_BEND;
      const sign = A.compare(samples[0][slot], A.zero);
      const isSmooth = (size: number, k: number): boolean =>
        Math.abs(size - sizes[0] - change * A.toNumber(parts[k])) <= allowed &&
        sign * A.compare(samples[k][slot], A.zero) > 0;
      if (sizes.every(isSmooth)) return false;
      const isPlain = (k: number): boolean =>
        sizes[k] > outputs.noise(samples[k], this.scales(places[k]))[slot] + AT_ZERO;
      return [Math.max(...sizes), Math.min(...sizes)].some((size) => isPlain(sizes.indexOf(size)));
    });
  }

  /** Whether an output's change of sign is at a pole: it falls on both sides. `width` is log2 of the doubt in the place. */
  hasPole(output: number, s: T, width: number): boolean {
    const { A } = this;
    const near = Math.ceil(Math.max(width, A.log2Abs(s) - A.bits)) + 4;
    if (this.outputs.divisors.length === 0 || !(near > -Infinity && near + 8 < 0)) return false;
    const sizeAt = (side: bigint, distance: number): number =>
      A.log2Abs(this.value(output, A.add(s, A.fromExact(Q.dyadic(side, distance)))) ?? A.zero);
    return [-1n, 1n].every(
      (side) => sizeAt(side, near) > sizeAt(side, near + 8) + 1 && sizeAt(side, near + 8) > -Infinity,
    );
  }

  /** The place at a part of a span. */
  within({ low, high }: Span<T>, part: T): T {
    const { A } = this;
    return A.compare(part, A.one) === 0 ? high : A.add(low, A.mul(part, A.sub(high, low)));
  }

  middle(span: Span<T>): T {
    return this.within(span, this.A.fromExact(HALF));
  }

  /** The places inside a span, in rising order, at which a narrow pulse may stand in some output. */
  peaks(span = this.whole): T[] {
    const { A } = this;
    // A method that has the outputs' series has kept the step clear of the pulses that those show.
    const pulses = this.piece.outputs ? this.outputs.powerPulses : this.outputs.pulses;
    if (!pulses) return [];
    if (span === this.whole && this.wholePeaks) return this.wholePeaks;
    const placeOf = (part: Q.Exact): T => this.within(span, A.fromExact(part));
    const path = (part: Q.Exact): Instant<T> => this.instant(placeOf(part));
    const places = pulses.peaks(SKETCH.map(path), () => path).map(placeOf);
    const inside = places.filter((s, k) => A.compare(places[k - 1] ?? span.low, s) < 0 && A.compare(s, span.high) < 0);
    if (span === this.whole) this.wholePeaks = inside;
    return inside;
  }

  /** Undefined where some output has no value. */
  value(output: number, s: T): T | undefined {
    const value = this.visit(s).slots?.[this.outputs.slots[output]];
    return value !== undefined && this.A.log2Abs(value) < Infinity ? value : undefined;
  }

  /** Why some output has no value at the end of the step. A method that has their series has seen to that. */
  faultAtEnd(): ArithmeticError | undefined {
    const { A, outputs } = this;
    if (this.piece.outputs || outputs.linear.every(Boolean) || this.visit(A.one).slots) return undefined;
    try {
      const { time, state } = this.instant(A.one);
      valuesAt(this.system.outputs, this.system.variables, this.constants, state, A.toExact(time));
    } catch (error) {
      if (error instanceof ArithmeticError) return error;
      throw error;
    }
    return undefined;
  }

  /** How far rounding may have moved an output's value. */
  noise(output: number, s: T): number {
    const point = this.visit(s);
    if (!point.slots) return -Infinity;
    point.noise ??= this.outputs.noise(point.slots, this.scales(s));
    return point.noise[this.outputs.slots[output]];
  }

  /** An output's sign; 0 if rounding hides it, or it has no value. */
  sign(output: number, s: T): number {
    const { A } = this;
    const value = this.value(output, s);
    return value !== undefined && A.log2Abs(value) > this.noise(output, s) + 1
      ? Math.sign(A.compare(value, A.zero))
      : 0;
  }

  /** The largest part of its own size, up to 1, by which the slope of an output's operand would move it over the step. */
  pace(output: number): number {
    const { A, outputs } = this;
    const moving = outputs.used.map((i) => this.state()[i]);
    if (outputs.readsTime[output]) moving.push([this.span().start, this.span().length]);
    const paceOf = ([value, slope = A.zero]: readonly T[]): number => Math.min(0, A.log2Abs(slope) - A.log2Abs(value));
    return moving.map(paceOf).reduce((most, pace) => (pace > most ? pace : most), -Infinity);
  }

  /** What the polynomials' errors, apart from all rounding, do to an output over the step. */
  inheritedError(output: number): number {
    const { A, outputs, errors } = this;
    const { slots } = this.visit(A.zero);
    if (!errors || !slots) return -Infinity;
    // The bound is linear in them, so they are magnified until no rounding shows beside them.
    const scales = Array.from(errors, (_, i) => this.errorOf(i, 0) + 3 * A.bits);
    return outputs.noise(slots, scales)[outputs.slots[output]] - 2 * A.bits;
  }

  /** The part of the polynomials' errors that a place has. With the true value and slope at the start, Markov's inequality bounds it. */
  errorShare(log2Part: number): number {
    return this.errors ? 2 * Math.min(0, log2Part + log2Markov(this.piece.state[0].length - 1)) : -Infinity;
  }

  /** The same with twice the digits and no limit of range, which rids the functions of their own rounding, but not the state. */
  widened(): AlongStep<BigFloat> | undefined {
    const { A, piece, constants } = this;
    if (this.origin !== A || A.bits === Infinity) return undefined;
    const W = bigfloat(1).withDigits(2 * Math.ceil(A.digits) + 10);
    const convert = converter(A, W);
    return (this.wide ??= new AlongStep(
      W,
      this.system,
      cached(widened, constants, () => new Constants(W, constants.params, new Map(), constants.names)),
      { start: piece.start, end: piece.end, unit: piece.unit, state: piece.state.map((c) => c.map(convert)) },
      A,
      this.errors,
    ));
  }

  /**
   * For a function that sets out from zero. The error of an interpolant would pass for a root of it, so that error
   * counts as noise, and the true slopes keep it from hiding a short flight.
   */
  leaving(): AlongStep<T> {
    const { A, piece } = this;
    if (this.departing || !piece.departure) return this.departing ?? this;
    const { slopes, errors } = piece.departure();
    const state = piece.state.map((polynomial, i) => {
      const [value, slope, bend = A.zero, ...rest] = polynomial;
      const excess = A.sub(slope, slopes[i]);
      // The rate of a stiff variable is far noisier than its polynomial's slope.
      const agrees = A.log2Abs(excess) <= errors[i] + log2Markov(polynomial.length) + 1;
      return agrees ? [value, slopes[i], A.add(bend, excess), ...rest] : polynomial;
    });
    return (this.departing = new AlongStep(A, this.system, this.constants, { ...piece, state }, A, errors));
  }

  /**
   * The sign that an output is about to have, where variables are still zero for all that their polynomials show.
   * They are given the signs and rough sizes that their rates imply, as in Picard's iteration.
   */
  incipientSign(output: number, part: Q.Exact): number {
    const { A, piece, constants } = this;
    const { variables, rates } = this.system;
    const elapsed = Q.mul(part, Q.sub(piece.end, piece.start));
    const [s, step, time] = [A.fromExact(part), A.fromExact(elapsed), Q.add(piece.start, elapsed)];
    const state = this.state().map((polynomial) => horner(A, polynomial, s));
    const isAsleep = (i: number): boolean =>
      A.log2Abs(piece.state[i][0]) === -Infinity && A.log2Abs(state[i]) <= this.errorOf(i, A.log2Abs(s));
    let asleep = [...state.keys()].filter(isAsleep);
    for (const i of asleep) state[i] = A.zero;
    for (let round = 0, count = Infinity; round < WAKING_ROUNDS && asleep.length < count; round++) {
      const slopes = gauge({ variables, rates, outputs: rates, values: [] }, constants, state, time);
      for (const i of asleep) state[i] = A.mul(step, slopes[i] ?? A.zero);
      count = asleep.length;
      asleep = asleep.filter((i) => A.log2Abs(state[i]) === -Infinity);
    }
    const slots = ifDefined(() => this.outputs.slotsAt(state, A.fromExact(time)));
    if (!slots) return 0;
    const slot = this.outputs.slots[output];
    const scales = state.map((value) => A.log2Abs(value) + A.bits - this.origin.bits);
    const isPlain = A.log2Abs(slots[slot]) > this.outputs.noise(slots, scales)[slot] + 1;
    return isPlain ? Math.sign(A.compare(slots[slot], A.zero)) : 0;
  }

  private span(): { start: T; length: T } {
    const { A, piece } = this;
    return (this.times ??= { start: A.fromExact(piece.start), length: A.fromExact(Q.sub(piece.end, piece.start)) });
  }

  private instant(s: T): Instant<T> & { state: T[] } {
    const { A } = this;
    const polynomials = this.state();
    const state = polynomials.map(([value]) => value);
    for (const i of this.outputs.used) state[i] = horner(A, polynomials[i], s);
    return { time: A.add(this.span().start, A.mul(s, this.span().length)), state };
  }

  private state(): (readonly T[])[] {
    return (this.polynomials ??= this.piece.state.map((c) => rescale(this.A, c, this.stretch)));
  }

  private visit(s: T): NonNullable<AlongStep<T>['last']> {
    if (this.last?.s === s) return this.last;
    const { state, time } = this.instant(s);
    return (this.last = { s, slots: ifDefined(() => this.outputs.slotsAt(state, time)) });
  }

  private errorOf(variable: number, log2Part: number): number {
    return this.errors ? this.errors[variable] + 2 + this.errorShare(log2Part) : -Infinity;
  }

  /** For each variable, the size whose rounding in this arithmetic would be its uncertainty. */
  private scales(s: T): Float64Array {
    const { A, origin, piece } = this;
    const scales = new Float64Array(piece.state.length).fill(-Infinity);
    const log2Part = A.log2Abs(s);
    for (const i of this.outputs.used) {
      const terms = A.log2Abs(horner(A, (this.magnitudes[i] ??= this.state()[i].map((c) => A.abs(c))), s));
      scales[i] = Math.max(Math.max(terms, 3 - origin.maxExponent) - origin.bits, this.errorOf(i, log2Part)) + A.bits;
    }
    return scales;
  }
}
