import { encloses, type Arithmetic } from '../arithmetic/arithmetic.js';
import * as Q from '../arithmetic/exact.js';
import { Clock } from '../jet/clock.js';
import { Recurrences } from '../jet/recurrences.js';
import { ArithmeticError } from '../support/errors.js';
import type { Note } from '../support/notes.js';
import { byName } from '../support/records.js';
import { rootTest } from './control/terms.js';
import { faultAt } from './diagnosis.js';
import { branchAt } from './events/start-branch.js';
import { inLocalTime, lateStartNotes } from './local-time.js';
import type { Problem } from './problem.js';
import { nearestSingularity, singularityOf, within, type Singularity } from './singularities/nearest.js';
import { tapeOf } from './system.js';

export interface Jet<T> {
  /** What the user must know about this result. */
  readonly notes: Note[];
  readonly t: T;
  /** Each variable's Taylor coefficients, from order 0. */
  readonly coefficients: Record<string, T[]>;
  /** The distance to the singularity, or without one the root test's rough estimate; null if the last terms vanish, as a polynomial's do. */
  readonly radius: T | null;
  /** The nearest singularity. Null if none fits the series, as none does if the solution is entire. */
  readonly singularity: Singularity<T> | null;
}

function nearest<T>(
  { model, constants, start }: Problem<T>,
  series: readonly T[][],
): Pick<Jet<T>, 'radius' | 'singularity'> {
  const A = constants.arithmetic;
  // Both are estimates, which an interval would pass off as bounds.
  if (encloses(A)) return { radius: null, singularity: null };
  const seen = nearestSingularity(A, series);
  if (seen)
    return {
      radius: A.fromExact(within(seen.radius, seen.log2Error)),
      singularity: singularityOf(A, seen, start, model.variables),
    };
  const root = series.reduce((least, terms) => Math.min(least, rootTest(terms.map((c) => A.log2Abs(c)))), Infinity);
  return { radius: root < Infinity ? A.fromExact(within(Q.fromLog2(root), root - 1)) : null, singularity: null };
}

export function jetOf<T>(problem: Problem<T>, order: number): Jet<T> {
  const local = inLocalTime(problem);
  const { model, constants, start } = problem;
  const { point } = local;
  const A = constants.arithmetic;
  const tape = tapeOf(branchAt(local), constants.params);
  const recurrences = new Recurrences(tape, A);
  const scalars = (recurrences.scalars = constants.values(tape.scalars));
  try {
    recurrences.expand(
      recurrences.values(point.state, () => A.fromExact(start)),
      order,
    );
  } catch (error) {
    if (!(error instanceof ArithmeticError)) throw error;
    if (error.code === 'irrational' || error.code === 'size-limit')
      throw new ArithmeticError(error.code, error.reason, tape.operations[recurrences.slot - tape.states]?.place);
    const scene = {
      arithmetic: A,
      variables: model.variables,
      tape,
      scalars,
      state: point.state,
      clock: new Clock(start),
    };
    throw faultAt(scene, recurrences.slot);
  }
  const series = recurrences.series.slice(0, model.variables.length);
  checkRange(A, series);
  const notes = encloses(A) ? [] : lateStartNotes(local, -A.bits);
  return { t: A.fromExact(start), coefficients: byName(model.variables, series), ...nearest(problem, series), notes };
}

/** A jet is not scaled, so in a type of bounded range its high orders may not fit. */
function checkRange<T>(A: Arithmetic<T>, series: readonly T[][]): void {
  if (A.maxExponent === Infinity) return;
  if (encloses(A) && series.flat().every((c) => A.log2Abs(c) < Infinity)) return;
  const unfit = (c: T): boolean =>
    !(A.log2Abs(c) < Infinity) || (A.log2Abs(c) > -Infinity && A.log2Abs(c) < 2 - A.maxExponent);
  // Terms that fall steeply leap over the subnormal numbers, and would pass for the end of a polynomial.
  const vanishing = (terms: readonly T[]): number => {
    const seen = terms.flatMap((c, n) => (A.log2Abs(c) > -Infinity ? [{ n, size: A.log2Abs(c) }] : []));
    if (seen.length < 4) return -1;
    const [before, last] = seen.slice(-2);
    const next = 2 * last.n - before.n;
    return next < terms.length && 2 * last.size - before.size < 2 - A.maxExponent ? next : -1;
  };
  const orders = series.flatMap((terms) => [terms.findIndex((c, n) => n > 0 && unfit(c)), vanishing(terms)]);
  const first = orders.reduce((least, n) => (n < 0 ? least : Math.min(least, n)), Infinity);
  if (first < Infinity)
    throw new ArithmeticError(
      'overflow',
      `the coefficients leave the range of ${A.name} at order ${first}. With --digits or bigfloat there is no such limit.`,
    );
}
