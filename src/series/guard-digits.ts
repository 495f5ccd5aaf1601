/**
 * The precision in which to compute a normal form. Its terms can cancel without limit: at the Sun-Jupiter L4 point, a
 * computation in doubles has one correct digit left at degree 12. So it is done twice, and the results are compared.
 */
import { isIntervals, type Arithmetic, type RealArithmetic } from '../arithmetic/arithmetic.js';
import { bigfloat } from '../arithmetic/bigfloat-arithmetic.js';
import { MAX_DIGITS } from '../arithmetic/domain.js';
import * as Q from '../arithmetic/exact.js';
import { float64 } from '../arithmetic/float64.js';
import { interval } from '../arithmetic/interval/interval.js';
import { ArithmeticError, TaylorjetError } from '../support/errors.js';
import { converted, isExact } from './coefficients.js';
import * as G from './graded.js';
import type { Parts } from './graded.js';
import { Normalisation, type Problem } from './normalise.js';

export interface Settled<W> {
  readonly run: Normalisation<W>;
  /** The normal form of the run, less the terms that are only rounding error. */
  readonly normalForm: Parts<W>;
  /** The significant digits that were confirmed; nothing if there was no comparison. */
  readonly digits?: number;
  /** The run in fewer digits that confirmed them. */
  readonly witness?: Normalisation<unknown>;
}

/** From this many pairs of terms in a full product, long floats take over a second, and doubles are tried first. */
const LONG_WORK = 1e6;
/** What doubles must confirm of every coefficient for their result to stand. */
const LEAST_DIGITS = 8;
/** Any number near 1 with no short binary form. */
const STRETCH = 1.0123456789;
/** Two values agree by chance to this many bits once in 65,000 times. */
const CHANCE_BITS = 16;
/** Rounding errors are taken to reach this far above the last bit of the largest coefficient of their degree. */
const NOISE_BITS = 30;
const FIRST_GUARD_DIGITS = 24;
const MOST_RUNS = 7;

export function settle(problem: Problem, A: Arithmetic<unknown>, guardDigits?: number): Settled<unknown> {
  if (isExact(A) || guardDigits === 0 || (isIntervals(A) && guardDigits === undefined)) return unchecked(problem, A);
  if (guardDigits !== undefined) {
    const longer = bigfloat(Math.min(A.digits + guardDigits, MAX_DIGITS));
    return unchecked(problem, isIntervals(A) ? interval(longer) : longer);
  }
  const probe = inDoubles(problem);
  return (
    (A === float64 && probe && isLong(problem) && byStretching(problem, probe)) || byLengthening(problem, A, probe)
  );
}

function unchecked(problem: Problem, arithmetic: Arithmetic<unknown>): Settled<unknown> {
  const run = new Normalisation(problem, arithmetic);
  return { run, normalForm: run.normalForm };
}

/** Nothing if doubles lack the range, or cannot tell the model's constants apart. */
function inDoubles(problem: Problem, stretch?: number): Normalisation<number> | undefined {
  try {
    return new Normalisation(problem, float64, stretch);
  } catch (error) {
    if (error instanceof ArithmeticError) return undefined;
    throw error;
  }
}

function isLong({ hamiltonian, degree }: Problem): boolean {
  let pairs = 1;
  for (let k = 1; k <= 4 * hamiltonian.coordinates.length; k++) pairs *= (degree + k) / k;
  return pairs > LONG_WORK;
}

/** Compares two runs in doubles whose rounding errors differ. */
function byStretching(problem: Problem, run: Normalisation<number>): Settled<number> | undefined {
  const other = inDoubles(problem, STRETCH)?.normalForm;
  if (!other) return undefined;
  const { H } = run.oscillators;
  let worst = 2 ** -53;
  const normalForm = run.normalForm.map((part, d) => {
    const negligible = 2 ** (G.log2Largest(H, [part]) - 40);
    return part.map(H, (value, rank) => {
      const error = Math.abs(other[d].get(rank) / STRETCH ** d / value - 1);
      if (error > 2 ** -CHANCE_BITS && Math.abs(value) < negligible) return 0;
      worst = Math.max(worst, error);
      return value;
    });
  });
  const digits = Math.floor(-Math.log10(worst)) - 1;
  return digits >= LEAST_DIGITS ? { run, normalForm, digits } : undefined;
}

/**
 * Adds digits until each coefficient is steady or vanishing. Rounding error falls in step with the precision, so a
 * steady coefficient gains in the last run what that run has over the one before, and a vanishing one shrinks by it.
 */
function byLengthening(problem: Problem, A: Arithmetic<unknown>, probe?: Normalisation<number>): Settled<unknown> {
  type Run = Pick<Normalisation<unknown>, 'arithmetic' | 'normalForm'>;
  let witness: Normalisation<unknown> = probe ?? new Normalisation(problem, bigfloat(float64.digits));
  const earlier: Run[] = [witness];
  const valueIn = ({ arithmetic, normalForm }: Run, d: number, rank: number): Q.Exact =>
    (arithmetic as RealArithmetic<unknown>).toExact(normalForm[d]?.get(rank) ?? arithmetic.zero);
  let digits = Math.max(A.digits, float64.digits) + FIRST_GUARD_DIGITS;
  for (; earlier.length < MOST_RUNS; digits += Math.max(2 * FIRST_GUARD_DIGITS, digits - A.digits)) {
    const W = bigfloat(Math.min(digits, MAX_DIGITS));
    const run = new Normalisation(problem, W);
    const last = earlier[earlier.length - 1];
    const needed = Math.max(CHANCE_BITS, A.bits + 8 - (W.bits - last.arithmetic.bits));
    let isSettled = true;
    const normalForm = run.normalForm.map((part, d) =>
      part.map(run.oscillators.H, (value, rank) => {
        const size = W.log2Abs(value);
        if (Q.log2Abs(Q.sub(W.toExact(value), valueIn(last, d, rank))) <= size - needed) return value;
        const noise = earlier.map((other) => Q.log2Abs(valueIn(other, d, rank)) + other.arithmetic.bits - W.bits);
        isSettled &&= size <= Math.max(...noise) + CHANCE_BITS;
        return W.zero;
      }),
    );
    if (isSettled) return { run, normalForm, digits: A.digits, witness };
    witness = run;
    earlier.push({ arithmetic: W, normalForm: run.normalForm });
  }
  throw new TaylorjetError(
    'too-few-digits',
    `the normal form did not settle with ${earlier[earlier.length - 1].arithmetic.digits} digits. ` +
      'Lower the degree, or use rationals or intervals.',
  );
}

/** Drops from a result of the run the terms that are as small as rounding error, and that the witness finds otherwise. */
export function withoutNoise(
  { run, witness }: Settled<unknown>,
  parts: Parts<unknown>,
  compute: (witness: Normalisation<unknown>) => Parts<unknown>,
): Parts<unknown> {
  if (!witness) return parts;
  let other: Parts<unknown>;
  try {
    other = compute(witness);
  } catch (error) {
    if (error instanceof ArithmeticError) return parts;
    throw error;
  }
  const { arithmetic: W, oscillators } = run;
  return parts.map((part, d) => {
    const noise = G.log2Largest(oscillators.H, [part]) - W.bits + NOISE_BITS;
    return part.map(oscillators.H, (value, rank) => {
      const size = W.log2Abs(value);
      const found = other[d]?.get(rank) ?? witness.arithmetic.zero;
      if (size > noise || !(witness.arithmetic.log2Abs(found) < Infinity)) return value;
      return W.log2Abs(W.sub(value, converted(witness.arithmetic, W, found))) < size - 4 ? value : W.zero;
    });
  });
}
