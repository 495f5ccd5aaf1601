/** The true solution at a table's times, with a radius that holds the reference's own error. */
import type { BigFloat } from '../../arithmetic/big-float.js';
import { bigfloat } from '../../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { showTime } from '../../integrator/diagnosis.js';
import { IntegrationError } from '../../integrator/solution.js';
import { atDigits, Cursor } from './cursor.js';
import type { Note } from '../../support/notes.js';
import { BITS_PER_DIGIT, type Precision } from './precision.js';
import type { CheckOptions } from './report.js';
import type { Subject } from './subject.js';

/** A state, in the order of the subject's names. */
export interface Reading {
  readonly values: readonly Q.Exact[];
  readonly log2Radii: readonly number[];
  /** Where they are proved. */
  readonly radii?: readonly Q.Exact[];
}

export interface Reference {
  /** The most steps of any run so far. */
  readonly steps: number;
  /** For times on one side of the start, in order away from it: a reading, or the reason why there is none. */
  read(times: readonly Q.Exact[]): Iterable<Reading | string>;
  /** What the user should know, once the last time has been read. */
  finish(): Note[];
}

type Solved = Pick<Subject, 'model' | 'names' | 'start' | 'startTime'>;

/** The finer run has this many more digits, and is trusted for all but four of them. */
export const GAP_DIGITS = 14;
const TRUSTED_BITS = 10 * BITS_PER_DIGIT;
/** Runs that differ by more than this part of the state say nothing of each other. */
const LOG2_APART = -14;
/** Between rows the runs are compared once in so many steps: they may part, and then meet again at a wrong place. */
const PROBE_STEPS = 16;
/** Runs also part on their way into a singularity, and that shows within so many steps. */
const STEPS_TO_STALL = 300;
/** A value this many bits over its radius is not zero. */
export const NONZERO_BITS = 10;
const INSIDE = Q.ratio(3, 7);

export const log2Of = (x: BigFloat): number => bigfloat(1).log2Abs(x);
export const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);

export function log2Gaps(fine: readonly BigFloat[], coarse: readonly BigFloat[]): number[] {
  return fine.map((value, i) => log2Of(bigfloat(5).sub(value, coarse[i])));
}

/** The reading of a run of `digits + GAP_DIGITS` digits, from its distance to a run of `digits`. */
export function readingOf(fine: readonly BigFloat[], gaps: readonly number[], digits: number): Reading {
  const rounding = (value: BigFloat): number => log2Of(value) - digits * BITS_PER_DIGIT;
  return {
    values: fine.map((value) => bigfloat(1).toExact(value)),
    log2Radii: fine.map((value, i) => Math.max(gaps[i], rounding(value)) - TRUSTED_BITS),
  };
}

/** log2 of each magnitude; -Infinity where the value may be zero. */
export function sizesOf({ values, log2Radii }: Reading): number[] {
  return values.map(Q.log2Abs).map((size, i) => (size > log2Radii[i] + NONZERO_BITS ? size : -Infinity));
}

/** How many of its digits the run behind a reading has lost. */
export function lostDigits({ log2Radii, radii }: Reading, log2Scale: number, digits: number): number {
  return digits + (largest(log2Radii) + (radii ? 0 : TRUSTED_BITS) - log2Scale) / BITS_PER_DIGIT;
}

export function areApart(gaps: readonly number[], log2Size: number): boolean {
  return largest(gaps) > log2Size + LOG2_APART;
}

/** Two runs of different precision and order, side by side, on one side of the start. */
class Pair {
  readonly fine: Cursor;
  /** The last time that was asked for. */
  time: Q.Exact;
  private readonly coarse: Cursor;
  private readonly digits: number;
  /** The largest differences in the fine run's present step, and the rows that it has served. */
  private gaps: number[] = [];
  private rows = 0;
  private log2Size = -Infinity;
  private ended: string | undefined;

  constructor(
    { model, names, start, startTime }: Solved,
    { method, maxSteps }: CheckOptions<unknown>,
    private readonly precision: Precision,
    private readonly end: Q.Exact,
    private readonly onStep: (time: Q.Exact) => void,
  ) {
    [this.digits, this.time] = [precision.digits, startTime];
    [this.coarse, this.fine] = [this.digits, this.digits + GAP_DIGITS].map(
      (digits) => new Cursor(model, names, { ...start, method, maxSteps, ...atDigits(model, digits) }, end),
    );
  }

  read(time: Q.Exact): Reading | string {
    this.time = time;
    try {
      return this.ended ?? this.reach(time);
    } catch (error) {
      if (!(error instanceof IntegrationError) || ['step-budget', 'stiff'].includes(error.code)) throw error;
      this.precision.stalls(bigfloat(1).toExact(error.t as BigFloat));
      return (this.ended = error.reason.split('\n')[0]);
    }
  }

  release(): void {
    this.fine.release();
    this.coarse.release();
  }

  private reach(time: Q.Exact): Reading | string {
    const { fine } = this;
    while (fine.isShortOf(time)) {
      fine.step(time);
      [this.gaps, this.rows] = [[], 0];
      const { piece } = fine;
      if (!piece || fine.steps % PROBE_STEPS !== 1) continue;
      const inside = Q.add(piece.start, Q.mul(Q.sub(piece.end, piece.start), INSIDE));
      const state = fine.at(inside);
      this.log2Size = Math.max(this.log2Size, largest(state.map(log2Of)));
      if (fine.isShortOf(time) && !this.agree(inside, state)) return this.part(inside);
      this.onStep(inside);
    }
    const state = fine.at(time);
    // Errors change little within a step, so of many rows in one, few need the second run.
    const row = ++this.rows;
    if ((row & (row - 1)) === 0 && !this.agree(time, state)) return this.part(time);
    return readingOf(state, this.gaps, this.digits);
  }

  private agree(time: Q.Exact, state: readonly BigFloat[]): boolean {
    const { coarse } = this;
    while (coarse.isShortOf(time)) coarse.step(time);
    this.gaps = log2Gaps(state, coarse.at(time)).map((gap, i) => Math.max(gap, this.gaps[i] ?? gap));
    this.log2Size = Math.max(this.log2Size, largest(state.map(log2Of)));
    return !areApart(this.gaps, this.log2Size);
  }

  private part(time: Q.Exact): string {
    const { coarse, precision, end } = this;
    for (let k = 0; k < STEPS_TO_STALL && coarse.isShortOf(end); k++) coarse.step(end);
    precision.lacks(0, time, this.digits);
    return (this.ended = `from t = ${showTime(time, 6)} on, ${precision.limit}`);
  }
}

/** Its radii are estimates. A time behind the last starts the runs again, so nothing is kept. */
export class EstimatedReference implements Reference {
  steps = 0;
  private readonly pairs = new Map<number, Pair>();
  private readonly stops = new Set<string>();

  constructor(
    private readonly subject: Solved,
    private readonly options: CheckOptions<unknown>,
    private readonly precision: Precision,
    private readonly onStep: (time: Q.Exact) => void = () => {},
  ) {}

  *read(times: readonly Q.Exact[]): Generator<Reading | string> {
    const { subject, precision, pairs } = this;
    const last = times[times.length - 1];
    const side = Q.compare(last, subject.startTime) || 1;
    let pair = pairs.get(side);
    if (!pair || side * Q.compare(times[0], pair.time) < 0) {
      pair?.release();
      pairs.delete(side);
      pairs.set(side, (pair = new Pair(subject, this.options, precision, precision.endBeyond(last), this.onStep)));
    }
    for (const time of times) {
      const reading = pair.read(time);
      this.steps = Math.max(this.steps, pair.fine.steps);
      yield reading;
    }
    const { stop } = pair.fine;
    if (stop)
      this.stops.add(
        `the event ${stop.name} stops the solution at t = ${showTime(stop.time)}. ` +
          'Later rows were compared with its continuation.',
      );
  }

  finish(): Note[] {
    for (const pair of this.pairs.values()) pair.release();
    this.pairs.clear();
    return [...this.stops].map((message) => ({ code: 'past-stop', message }));
  }
}
