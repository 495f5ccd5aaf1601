import type { Arithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import type { Constants } from '../../integrator/constants.js';
import { Interpolation } from '../../integrator/radau-nodes.js';
import type { Problem } from '../../integrator/problem.js';
import type { Settings } from '../../integrator/settings.js';
import type { Piece } from '../../integrator/stepper.js';
import { InputError } from '../../support/errors.js';
import { expandHistory } from './history.js';
import { Kinks } from './kinks.js';
import { delaysOf, type Term } from './terms.js';
import { Track, type Arc } from './track.js';

/** A span ahead over which each delayed value is one polynomial. Steps are free within it. */
export interface Window<T> {
  readonly end: Q.Exact;
  readonly atKink: boolean;
  /** For each term. */
  readonly arcs: readonly Arc<T>[];
}

/** In powers, an interpolant's rounding errors grow by 5.83 with each degree, so it has under 0.39 degrees a bit. */
const DEGREE_PER_BIT = 0.36;
const LEAST_DEGREE = 8;
const MOST_DEGREE = 160;
/** With more bits for each degree, an interpolant would span no more than a step does. */
const MOST_BITS_PER_DEGREE = 4.5;
/** log2 of the cut in a window's length after a failed fit. */
const CUT = 0.6;

/** What a run with delays remembers, and the kinks that this has in store. */
export class Past<T> {
  readonly delays: readonly Q.Exact[];
  /** That of the interpolants. */
  readonly degree: number;
  /** By the variable's place in the state. */
  readonly tracks = new Map<number, { track: Track<T>; span: Q.Exact }>();

  private readonly A: Arithmetic<T>;
  private readonly kinks: Kinks;
  readonly shortest: Q.Exact;
  private readonly bits: number;
  private readonly fits: boolean;
  private constants: Constants<T>;
  /** log2 of the length to try for the next fit. */
  private wanted = Infinity;

  constructor(
    readonly terms: readonly Term[],
    { model, start, constants }: Omit<Problem<T>, 'point'>,
    settings: Settings<T>,
  ) {
    const A = (this.A = settings.arithmetic);
    const { relative, absolute, least } = settings.tolerances;
    const delays = (this.delays = delaysOf(terms, (this.constants = constants), A));
    const rising = delays.toSorted(Q.compare);
    this.shortest = rising[0];
    this.bits = Math.min(-least, A.bits);
    this.fits = A.bits < Infinity && this.bits <= MOST_DEGREE * MOST_BITS_PER_DEGREE;
    this.degree = this.fits
      ? Math.min(MOST_DEGREE, Math.max(LEAST_DEGREE, Math.ceil(DEGREE_PER_BIT * this.bits)))
      : LEAST_DEGREE;
    this.kinks = new Kinks(delays, this.fits ? this.degree : Infinity);
    for (const { name, source } of terms) {
      if (this.tracks.has(source)) continue;
      const own = delays.filter((_, k) => terms[k].source === source).sort(Q.compare);
      const span = own[own.length - 1];
      const track = new Track(A, { relative: relative[source], absolute: absolute[source] });
      const { arcs, switches } = expandHistory(model, name, [Q.sub(start, span), start], constants, settings);
      for (const arc of arcs) track.add(arc);
      for (const time of switches.flatMap((at) => own.map((delay) => Q.add(at, delay))))
        if (Q.compare(time, start) > 0) this.kinks.add(time, 1);
      this.tracks.set(source, { track, span });
    }
  }

  /** The value of each term just after a time. */
  valuesAt(now: Q.Exact): T[] {
    return this.terms.map((_, k) => this.trackOf(k).shifted(Q.sub(now, this.delays[k]), this.shortest).coefficients[0]);
  }

  add({ start, end, unit, state }: Piece<T>): void {
    for (const [source, { track }] of this.tracks) track.add({ start, end, unit, coefficients: state[source] });
  }

  /** The run sets out afresh from this time, perhaps with a jump. */
  restart(now: Q.Exact, constants: Constants<T>): void {
    if (constants !== this.constants) {
      const changed = delaysOf(this.terms, constants, this.A).findIndex(
        (delay, k) => Q.compare(delay, this.delays[k]) !== 0,
      );
      if (changed >= 0) throw changingDelay(this.terms[changed]);
      this.constants = constants;
    }
    for (const { track } of this.tracks.values()) track.endAt(now);
    this.kinks.add(now, 0);
  }

  /** The longest window from the present time. It ends at the next kink, and within the shortest delay, at the latest. */
  window(now: Q.Exact): Window<T> {
    const { terms, delays, kinks } = this;
    const atKink = kinks.reach(now);
    for (const { track, span } of this.tracks.values()) track.dropBefore(Q.sub(now, span));
    const least = (lengths: Q.Exact[]): Q.Exact => lengths.reduce((a, b) => (Q.compare(a, b) <= 0 ? a : b));
    const limit = kinks.next ? least([this.shortest, Q.sub(kinks.next, now)]) : this.shortest;
    const starts = delays.map((delay) => Q.sub(now, delay));
    // So far, each term stays within one step of the past and needs no fit.
    const reaches = starts.map((start, k) => Q.sub(this.trackOf(k).arcAt(start).end, start));
    const safe = least([limit, ...reaches]);
    for (;;) {
      let length = safe;
      if (this.fits && this.wanted > Q.log2Abs(safe))
        length = this.wanted >= Q.log2Abs(limit) ? limit : roughly(this.wanted);
      if (Q.compare(length, safe) < 0) length = safe;
      const arcs: Arc<T>[] = [];
      let degree = 0;
      for (let k = 0; k < terms.length; k++) {
        const within = Q.compare(length, reaches[k]) <= 0;
        const arc = within
          ? this.trackOf(k).shifted(starts[k], length)
          : this.trackOf(k).fitted(starts[k], length, Interpolation.of(this.A, this.degree));
        if (!arc) break;
        arcs.push(arc);
        if (!within) degree = Math.max(degree, arc.coefficients.length - 1);
      }
      if (arcs.length < terms.length) {
        this.wanted = Q.log2Abs(length) - CUT;
        continue;
      }
      // A fit of lower degree than is allowed could have been longer.
      const growth = Math.min(1, this.bits * (1 / degree - 1 / (this.degree - 1)));
      const next = Q.log2Abs(length) + growth;
      this.wanted = length === limit || length === safe ? Math.max(this.wanted, next) : next;
      return { end: Q.add(now, length), atKink, arcs };
    }
  }

  private trackOf(term: number): Track<T> {
    return this.tracks.get(this.terms[term].source)!.track;
  }
}

/** A short number a little under 2^log2. */
function roughly(log2: number): Q.Exact {
  const exponent = Math.floor(log2) - 6;
  return Q.dyadic(BigInt(Math.floor(2 ** (log2 - exponent))), exponent);
}

export function changingDelay({ name, place }: Term): InputError {
  return new InputError(
    'not-supported',
    `the delay of ${name} cannot change during a run. Start a new run with the new delay.`,
    place,
  );
}
