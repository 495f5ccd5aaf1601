/** Taylor series with a proved remainder, in any arithmetic that encloses. docs/enclosure-theory.md has the argument. */
import type { EnclosingArithmetic } from '../../arithmetic/arithmetic.js';
import * as Q from '../../arithmetic/exact.js';
import { horner } from '../../arithmetic/horner.js';
import type { Constants } from '../../integrator/constants.js';
import { showTime } from '../../integrator/diagnosis.js';
import { sizeOf } from '../../integrator/sizes.js';
import { Stall } from '../../integrator/stepper.js';
import { recurrencesOf, type System } from '../../integrator/system.js';
import type { Recurrences } from '../../jet/recurrences.js';
import type { Tape } from '../../jet/tape.js';
import { ArithmeticError } from '../../support/errors.js';

/** Guesses at the remainder, before a step is given up. */
const GUESSES = 4;
/** A term that is this many bits above those of low order, and above 1, shows a step to be too long. */
const GROWTH_BITS = 8;
/** Faults that come of too wide a box, and so may go away on a shorter step. */
const OF_THE_BOX = ['domain', 'division-by-zero', 'overflow'];

export class ProvedSeries<T> {
  readonly tape: Tape;
  readonly recurrences: Recurrences<T>;

  constructor(
    private readonly A: EnclosingArithmetic<T>,
    system: System,
    constants: Constants<T>,
  ) {
    this.recurrences = recurrencesOf(system, constants);
    this.tape = this.recurrences.tape;
  }

  /**
   * For each variable, a polynomial in `s` that holds it at the time `time + s unit`, for all `s` from `first` to 1.
   * Its term of degree `order + 1` is the remainder. Undefined if that cannot be proved.
   */
  over(state: readonly T[], time: Q.Exact, unit: Q.Exact, order: number, first = Q.ZERO): T[][] | undefined {
    const { A } = this;
    const [now, scale, span] = [A.fromExact(time), A.fromExact(unit), A.between(first, Q.ONE)];
    const during = A.add(now, A.mul(scale, span));
    const widening = A.between(Q.ratio(-2), Q.ratio(2));
    const series = this.jet(state, now, scale, order);
    if (!series) return undefined;
    const sizeOfTerms = (from: number, to?: number): number =>
      sizeOf(
        A,
        series.flatMap((terms) => terms.slice(from, to)),
      );
    // A series that diverges is given up early, since a type with no overflow would follow it to vast sizes.
    const most = Math.max(sizeOfTerms(0, 2 + (order >> 1)), 0) + GROWTH_BITS;
    if (sizeOfTerms(0) > most) return undefined;
    const ending = (last: readonly T[]): T[][] => series.map((terms, i) => [...terms, last[i]]);
    let guess = state.map(() => A.zero);
    for (let round = 0; round < GUESSES; round++) {
      const box = ending(guess).map((terms) => horner(A, terms, span));
      const remainder = this.jet(box, during, scale, order + 1)?.map((terms) => terms[order + 1]);
      if (!remainder || sizeOf(A, remainder) > most) return undefined;
      if (remainder.every((term, i) => A.contains(guess[i], term))) return ending(remainder);
      guess = remainder.map((term) => A.mul(widening, term));
    }
    return undefined;
  }

  /** From the state at a time that has a doubt, the state at every time within that doubt. */
  about(state: readonly T[], time: Q.Exact): readonly T[] {
    if (!time.doubt) return state;
    const { A } = this;
    const first = Q.neg(Q.ONE);
    const series = this.over(state, time, time.doubt, 1, first);
    if (series) return series.map((terms) => horner(A, terms, A.between(first, Q.ONE)));
    throw new Stall('domain', `intervals cannot prove that the equations are smooth about t = ${showTime(time)}.`);
  }

  /** The value of each slot of the tape, at every time within the time's doubt. */
  slotsAbout(state: readonly T[], time: Q.Exact): T[] {
    return this.recurrences.values(this.about(state, time), () => this.A.fromExact(time));
  }

  private jet(state: readonly T[], time: T, unit: T, order: number): T[][] | undefined {
    const { A, recurrences, tape } = this;
    try {
      const values = recurrences.values(state, () => time);
      if (this.mayJump(values)) return undefined;
      recurrences.expand(values, order, unit);
    } catch (error) {
      if (error instanceof ArithmeticError && OF_THE_BOX.includes(error.code)) return undefined;
      throw error;
    }
    const series = recurrences.series.slice(0, tape.states);
    return series.every((terms) => terms.every((term) => A.log2Abs(term) < Infinity)) ? series : undefined;
  }

  /** Only `atan2` has derivatives where it is not continuous. Across its cut it reaches from -pi to pi. */
  private mayJump(values: readonly T[]): boolean {
    const { A, tape } = this;
    const reaches = (angle: T, n: number): boolean => A.sureSign(A.sub(angle, A.fromInteger(n))) === 0;
    return tape.operations.slice(0, tape.seriesCount).some((operation, i) => {
      const angle = values[tape.states + i];
      return operation.kind === 'chain' && operation.name === 'atan2' && reaches(angle, -3) && reaches(angle, 3);
    });
  }
}
