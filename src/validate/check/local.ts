/** Local errors: each row against the solution that starts from its neighbour. */
import type { BigFloat } from '../../arithmetic/big-float.js';
import { bigfloat } from '../../arithmetic/bigfloat-arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { kindsOf } from '../../model/kinds.js';
import type { Note } from '../../support/notes.js';
import { counted } from '../../support/words.js';
import { quotedList } from '../../table/table.js';
import type { TrajectoryRow } from '../../table/trajectory.js';
import { deviationOf, Largest, log2Shown, SETTLED_BITS, type Deviation } from './deviation.js';
import { BITS_PER_DIGIT, GUARD_DIGITS } from './precision.js';
import { areApart, GAP_DIGITS, largest, log2Gaps, log2Of, readingOf, type Reading } from './reference.js';
import type { CheckOptions } from './report.js';
import { Restarts, type Leg } from './restarts.js';
import { changesParams, stateColumns, type Subject } from './subject.js';

/** Restarts from wild rows may be slow without end, so after this many have failed no more are tried. */
const MOST_FAILURES = 10;
/** A single step needs no second run to tell its error. */
const ONE_STEP_LOSS_DIGITS = 1;

/** Why a row is not enough to restart from, if it is not. */
export function obstacleToRestart(subject: Subject): string | undefined {
  const { model } = subject;
  const [kind] = kindsOf(model).keys();
  if (kind) return `the model has ${kind}`;
  if (changesParams(model)) return 'events change parameters';
  const columns = stateColumns(subject);
  const missing = model.variables.filter((_, i) => columns[i] < 0);
  return missing.length > 0 ? `the table lacks ${quotedList(missing)}` : undefined;
}

export class LocalErrors {
  /** For each of the table's variables. */
  readonly largest: Largest[];
  private readonly columns: number[];
  private readonly restarts: Restarts;
  private previous: TrajectoryRow | undefined;
  private readonly failures: TrajectoryRow[] = [];
  private count = 0;

  constructor(
    private readonly subject: Subject,
    options: CheckOptions<unknown>,
    /** That of the global reference, which is enough unless the table strays somewhere harder. */
    private readonly referenceDigits: number,
  ) {
    this.restarts = new Restarts(subject, options);
    this.columns = stateColumns(subject);
    this.largest = subject.places.map(() => new Largest());
  }

  /**
   * Takes the rows in the table's order, and gives log2 of the largest local error between this one and the last.
   * The run goes away from the start, as the solver's did, however the rows are listed.
   */
  add(row: TrajectoryRow, referenceSteps: number): number | undefined {
    const { previous, columns, subject } = this;
    this.previous = row;
    if (!previous?.t || !row.t || this.failures.length >= MOST_FAILURES) return undefined;
    const { direction, startTime } = subject;
    const sides = [previous.t, row.t].map((t) => Q.compare(t, startTime));
    if (Q.compare(row.t, previous.t) !== direction || sides[0] * sides[1] < 0) return undefined;
    const [from, to] = Math.sign(sides[0] + sides[1]) === direction ? [previous, row] : [row, previous];
    if (columns.some((column) => !from.values[column] || !to.values[column])) return undefined;

    const allowance = 20 * (++this.count + referenceSteps) - this.restarts.steps;
    const deviations = this.measure(from, to, 1000 + Math.max(0, Math.min(10 * referenceSteps, allowance)));
    if (!deviations || allowance < -20_000) this.failures.push(from);
    deviations?.forEach((deviation, i) => this.largest[columns[i]].offer(deviation, to));
    return deviations && largest(deviations.map(log2Shown));
  }

  finish(): Note[] {
    this.restarts.release();
    const { length, 0: first } = this.failures;
    if (length === 0) return [];
    const rest = length >= MOST_FAILURES ? `, and after row ${this.failures[length - 1].row} none was tried` : '';
    const message = `local errors lack ${counted(length, 'restart')} that failed, the first from row ${first.row}${rest}.`;
    return [{ code: 'restart-failed', message }];
  }

  private measure(from: TrajectoryRow, to: TrajectoryRow, budget: number): Deviation[] | undefined {
    const { columns, subject, restarts } = this;
    const leg = { from: from.t, to: to.t, state: columns.map((column) => from.values[column]) } as Leg;
    const sizeBefore = largest(leg.state.map(Q.log2Abs));
    const sizeWith = (state: readonly BigFloat[]): number => Math.max(sizeBefore, largest(state.map(log2Of)));
    const settle = (reading: Reading, log2Size: number): Deviation[] | undefined => {
      const deviations = columns.map((column, i) => deviationOf(to.values[column] as Q.Exact, reading, i));
      const floor = log2Size - (subject.digits + GUARD_DIGITS + 4) * BITS_PER_DIGIT;
      // An error that is no record needs only the few digits that a plot shows.
      const settled = ({ log2Size: error, log2Radius }: Deviation, i: number): boolean =>
        log2Radius <= Math.max(floor, Math.max(error, this.largest[columns[i]].log2) - SETTLED_BITS);
      return deviations.every(settled) ? deviations : undefined;
    };

    const least = subject.digits + GUARD_DIGITS;
    const near = restarts.inOneStep(leg, least);
    if (near) {
      const size = sizeWith(near);
      const log2Radii = near.map(() => size - (least - ONE_STEP_LOSS_DIGITS) * BITS_PER_DIGIT);
      const deviations = settle({ values: near.map((x) => bigfloat(1).toExact(x)), log2Radii }, size);
      if (deviations) return deviations;
    }
    for (let digits = least; digits <= 4 * Math.max(least, this.referenceDigits); digits *= 2) {
      const coarse = (digits === least && near) || restarts.run(leg, digits, budget);
      const fine = coarse && restarts.run(leg, digits + GAP_DIGITS, budget);
      if (!coarse || !fine) return undefined;
      const [gaps, size] = [log2Gaps(fine, coarse), sizeWith(fine)];
      const deviations = !areApart(gaps, size) && settle(readingOf(fine, gaps, digits), size);
      if (deviations) return deviations;
    }
    return undefined;
  }
}
